"""Runs the cells of an experiment that its folder does not already hold."""

from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from pathlib import Path

from pfbench.bench.cells import Plan
from pfbench.bench.commits import commits_of
from pfbench.bench.data_sets import write_data_sets
from pfbench.bench.execution.local import run_locally
from pfbench.bench.extension import controls, drift_note
from pfbench.bench.files_read import installed_folders, path_from
from pfbench.bench.keys import code_digest
from pfbench.bench.machine import describe_machine, library_versions, listed_versions
from pfbench.bench.progress import Progress
from pfbench.bench.reuse import CellIndex, Ledger
from pfbench.errors import InputError, ToolError
from pfbench.files.digest import file_digest
from pfbench.files.locate import bundled
from pfbench.runs.manifest import Manifest, Standard
from pfbench.runs.store import Store
from pfbench.runs.store_writer import PREVIOUS, StoreWriter, writing
from pfbench.spec.load import Experiment


@dataclass(frozen=True)
class RunOptions:
    jobs: int = 1
    scheduler: str | None = None
    resume: bool = True
    extend: bool = False

    def __post_init__(self) -> None:
        if self.extend and not self.resume:
            raise InputError("a run cannot be both fresh and extended")
        if self.jobs < 1 or (self.jobs > 1 and self.scheduler):
            raise InputError("jobs must be at least 1, and a scheduler sets its own number")


def run_experiment(
    experiment: Experiment,
    out: Path,
    options: RunOptions,
    progress: Progress,
    summarise: Callable[[Store], None],
    standard: Standard | None = None,
) -> Store:
    """Run an experiment into `out`. It is finished once `summarise` has written its tables."""
    plan = Plan(experiment)
    index = CellIndex(plan, library_versions())
    methods = [method for part in experiment.parts for method in part.methods]
    plugins = [plugin.path for method in methods for plugin in method.plugins]
    manifest = Manifest(
        name=experiment.name,
        cells=len(plan),
        key=index.key_of_run(),
        code=code_digest(),
        machine=describe_machine(),
        versions=library_versions(),
        notes=experiment.notes,
        spec=experiment.resolved(),
        source=_way_to(experiment.path, out),
        repeats=experiment.repeats,
        inputs=_own_files(experiment),
        plugin_defaults={method.shown_as: method.unstated() for method in methods if method.file},
        standard=standard,
        commits=commits_of([experiment.path, *plugins]),
    )

    def goes_on(found: Store) -> bool:
        same = options.resume and not found.finished and found.manifest.key == manifest.key
        return same and all(index.is_current(record, found) for record in found.records())

    execute = run_locally(options.jobs, progress)
    if options.scheduler:
        from pfbench.bench.execution.cluster import Cluster

        execute = Cluster(options.scheduler, progress).run
    with _saying_how_to_resume(out), writing(out, manifest, goes_on) as writer:
        for note in experiment.notes:
            progress.note(note)
        ledger = Ledger(index, writer.store.records(), writer.add)
        extended = _take_over(ledger, index, writer, options, progress)
        if kept := ledger.done.count(True):
            verb = "extending" if extended else "resuming"
            progress.note(f"{verb}: {kept} of {len(plan)} cells were already measured")
        again = controls(writer.store.records(), plan, ledger.done) if extended else {}
        skipped, pairs, added = ledger.needing_no_solve(), [], False
        for number in again:
            skipped[number] = False
        progress.begin(skipped.count(False))
        try:
            with closing(execute(plan, plan.bundles(skipped))) as records:
                for record in records:
                    record.provenance.parallel = options.jobs > 1 or bool(options.scheduler)
                    if record.provenance.libraries not in ("", listed_versions()):
                        _warn(writer, f"Cluster workers ran with {record.provenance.libraries}.")
                    if record.cell in again:
                        pairs.append((again[record.cell], record))
                    else:
                        added |= bool(record.cost.samples)
                    ledger.enter(record)
                    progress.advance(record.problem.case)
        except KeyboardInterrupt:
            _note_files_read(writer, experiment)
            summarise(writer.store)
            raise
        if extended and kept and added:
            words, drifted = drift_note(pairs)
            progress.note(words)
            if drifted:
                _warn(writer, words)
        _note_files_read(writer, experiment)
        try:
            write_data_sets(plan, out, progress)
        finally:
            summarise(writer.store)
        writer.finish()
        return writer.store


@contextmanager
def _saying_how_to_resume(folder: Path) -> Iterator[None]:
    try:
        yield
    except (KeyboardInterrupt, OSError, ToolError) as error:
        error.add_note(f"The cells that finished are kept in {folder}; the same command resumes.")
        raise


def _note_files_read(writer: StoreWriter, experiment: Experiment) -> None:
    """Add the files that plug-ins read, such as trained weights, to the run's inputs."""
    if any(method.plugins for part in experiment.parts for method in part.methods):
        read, rewritten = dict[str, str](), set[str]()
        for record in writer.store.records():
            read |= record.provenance.files_read
            rewritten.update(record.provenance.files_rewritten)
        left = {path: file_digest(experiment.path.parent / path) for path in rewritten}
        modules = (experiment.path.parent / path for path in read if path.endswith(".py"))
        writer.describe(
            inputs=read | writer.store.manifest.inputs | left,
            commits=commits_of(modules, writer.store.manifest.commits),
        )


def _warn(writer: StoreWriter, words: str) -> None:
    """Store a warning that is printed under every table of the run."""
    if words not in (earlier := writer.store.manifest.warnings):
        writer.describe(warnings=[*earlier, words])


def _take_over(
    ledger: Ledger, index: CellIndex, writer: StoreWriter, options: RunOptions, progress: Progress
) -> bool:
    """Copy the cells of an interrupted or an extended run. Return whether it is the latter."""
    earlier = writer.earlier
    if earlier:
        progress.note(f"the earlier run in this folder was moved to {earlier.path}")
    if earlier and options.extend:
        writer.describe(extends=earlier.path.name, warnings=earlier.manifest.warnings)
    manifest = writer.store.manifest
    if extending := manifest.extends:  # also when an extension was itself interrupted
        earlier = Store.open(writer.store.path / PREVIOUS / extending)
        if (versions := earlier.manifest.versions) != manifest.versions:
            index = CellIndex(index.plan, versions)
        if changed := [k for k in versions if versions[k] != manifest.versions.get(k)]:
            _warn(writer, f"This run was extended after {', '.join(changed)} changed.")
    if earlier and (extending or (options.resume and not earlier.finished)):
        left = sum(not ledger.take_over(r, earlier, index) for r in earlier.records() if r.was_run)
        if left:
            progress.note(
                f"{left} of its cells are not kept: the spec dropped them, or their case, "
                "settings, code, data files, machine or pfbench's version changed"
            )
    return bool(extending)


def _own_files(experiment: Experiment) -> dict[str, str]:
    """A hash of each of the user's files that the spec names, by its path from the spec."""
    installed = installed_folders()
    return {
        path_from(experiment.path.parent, file): file_digest(file)
        for file in dict.fromkeys(experiment.files)
        if not str(file.absolute()).startswith(installed)
    }


def _way_to(spec: Path, out: Path) -> str | None:
    """The path from a run's folder to its spec, or None if it has no file that a user edits."""
    if spec.resolve().parent == bundled("experiments") or not spec.is_file():
        return None
    return path_from(out, spec)
