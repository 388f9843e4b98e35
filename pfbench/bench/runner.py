"""Runs every cell of an experiment into a store."""

from pathlib import Path

from threadpoolctl import threadpool_limits

from pfbench.bench.cells import cells_of
from pfbench.bench.machine import describe_machine, library_versions
from pfbench.bench.measure import measure
from pfbench.bench.preparer import Preparer
from pfbench.bench.progress import Progress
from pfbench.bench.spec.load import Experiment
from pfbench.bench.store import Store
from pfbench.bench.store_writer import StoreWriter
from pfbench.bench.warm_up import warm_up


def run_experiment(experiment: Experiment, out: Path, progress: Progress) -> Store:
    description = {
        "name": experiment.name,
        "cells": experiment.cell_count(),
        "machine": describe_machine(),
        "versions": library_versions(),
        "notes": experiment.notes,
        "spec": experiment.resolved(),
    }
    with StoreWriter(out, description) as writer:
        if writer.moved_to:
            progress.note(f"the earlier run in this folder was moved to {writer.moved_to}")
        for note in experiment.notes:
            progress.note(note)
        progress.begin(experiment.cell_count())
        for part in experiment.parts:
            for entry in part.methods:
                progress.working_on(f"compiling {entry.name}")
                warm_up(entry.solver)
        preparer = Preparer(experiment.cases, experiment.starts)
        with threadpool_limits(1):
            for record in measure(cells_of(experiment.parts), preparer):
                writer.add(record)
                progress.working_on(record.case)
                progress.advance()
        return writer.finish()
