"""A whole contingency analysis as one cell of an experiment, timed and counted like a method."""

import math
from dataclasses import replace
from typing import Annotated, Literal
from weakref import WeakKeyDictionary

import numpy as np
from annotated_types import Interval
from pydantic import PlainValidator

from pfbench.arrays import Integers, Phasors
from pfbench.contingency.ac import AcModel
from pfbench.contingency.analysis import Analysis
from pfbench.contingency.changes import Elements
from pfbench.contingency.dc import DcModel
from pfbench.contingency.index import (
    HIGHEST_EXPONENT,
    PerformanceIndex,
    RankingName,
    Weights,
    checked_weights,
)
from pfbench.contingency.lists import all_outages, by_kind
from pfbench.contingency.model import BATCH, Model, Update
from pfbench.contingency.ranking import Ranking
from pfbench.contingency.results import OutageResults
from pfbench.contingency.with_terms import AcModelWithTerms
from pfbench.driver.external import timed
from pfbench.driver.method import declare
from pfbench.driver.options import Count, NonNegativeCount
from pfbench.driver.outcome import CannotRunError, Outcome, Status
from pfbench.driver.settings import Limits
from pfbench.driver.solve import solve_network
from pfbench.equations.counts import Counts, Findings
from pfbench.errors import InputError, NotApplicableError
from pfbench.grid.network import Network
from pfbench.methods.newton import NEWTON

ModelName = Literal["dc", "ac"]
# What a short cut missed. It takes an exact analysis to find, so the repeats of a cell share it.
_SHORTFALLS: WeakKeyDictionary[Network, dict[str, Findings]] = WeakKeyDictionary()


@declare("n1", "N-1", kind="study", takes_q_limits=False)
def n1(
    network: Network,
    start: Phasors,
    limits: Limits,
    *,
    model: ModelName = "ac",
    update: Update = "fastest",
    batch: Count = BATCH,
    screen: NonNegativeCount = 0,
    generators: bool = False,
    depth: Annotated[int, Interval(ge=1, le=2)] = 1,
    ranking: RankingName = "exact",
    exponent: Annotated[int, Interval(ge=2, le=HIGHEST_EXPONENT)] = 2,
    weights: Annotated[Weights, PlainValidator(checked_weights)] = None,
    series_only: bool = False,
) -> Outcome:
    """A study, not a solver: every single outage, from a base case whose solve is not timed."""
    base = solve_network(network, start, NEWTON, replace(limits, timeout=math.inf))
    if base.status is not Status.CONVERGED:
        raise CannotRunError(base.status, "Newton did not solve the base case")
    index, v, tolerance = (
        PerformanceIndex(ranking, exponent, weights),
        base.voltages,
        limits.tolerance,
    )

    def study() -> tuple[Model, OutageResults]:
        elements = Elements.of(network)
        outages = all_outages(elements, generators, depth)
        built = build_model(model, network, elements, v, tolerance, update, series_only)
        ranked = Ranking(built, index) if screen else None
        return built, Analysis(built, batch).check(outages, ranked, screen)

    try:
        (used, results), seconds = timed(study)
    except InputError as reason:
        raise NotApplicableError(str(reason)) from None
    counts = Counts(
        factorizations=used.workspace.tally.factorizations, fallbacks=int(results.full_solve.sum())
    )
    shortfall = Findings(missed=0)
    if screen or series_only:
        known = _SHORTFALLS.setdefault(network, {})
        key = repr((model, update, tolerance, screen, generators, depth, index, series_only))
        if key not in known:
            exact = build_model(model, network, used.elements, v, tolerance)
            known[key] = _shortfall(results, exact, used if series_only else None)
        shortfall = known[key]
    summary = replace(
        shortfall, outages=int(results.attempted.sum()), overloading=int(results.overloading.sum())
    )
    return Outcome(base.status, network, v, None, [], "", counts, summary, seconds=seconds)


def build_model(
    name: ModelName,
    network: Network,
    elements: Elements,
    v: Phasors,
    tolerance: float,
    update: Update = "fastest",
    series_only: bool = False,
    singly: bool = False,
) -> Model:
    if name == "ac" and network.terms is not None:
        if series_only or update != "fastest":
            raise InputError(
                "this case has voltage-dependent loads, remote control, a shared slack or "
                "asymmetric branches, for which there is no compensation"
            )
        return AcModelWithTerms(network, elements, update, v, tolerance)
    if name == "ac":
        return AcModel(network, elements, update, v, tolerance, series_only, singly)
    if series_only:
        raise InputError("series-only outages are for the AC model; DC has no line charging")
    return DcModel(network, elements, update)


def _shortfall(results: OutageResults, exact: Model, approximate: Model | None) -> Findings:
    """Compare results with the complete, exact ones. Give their model if it is an approximation."""
    truth = Analysis(exact).check(results.contingencies)
    findings = Findings(missed=int((truth.overloading & ~results.overloading).sum()))
    if approximate:
        findings.false_alarms = int((results.overloading & truth.solved & ~truth.overloading).sum())
        both = results.contingencies[results.solved & truth.solved]
        findings.voltage_error = _largest_voltage_error(both, exact, approximate)
    return findings


def _largest_voltage_error(contingencies: Integers, exact: Model, approximate: Model) -> float:
    """Solve in both models again, since results hold only the extreme voltages."""
    largest, step = 0.0, 1 if approximate.one_at_a_time else BATCH
    for _, group in by_kind(exact.elements, contingencies):
        for first in range(0, len(group), step):
            one, other = (m.after(group[first : first + step]) for m in (exact, approximate))
            assert one.vm is not None
            assert other.vm is not None
            errors = (one.vm - other.vm)[:, one.solved & other.solved]
            largest = max(largest, float(np.abs(errors).max(initial=0)))
    return largest
