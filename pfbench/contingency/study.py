"""A whole N-1 analysis as one cell of an experiment, to be timed and counted like a method."""

import math
from dataclasses import replace
from typing import Literal
from weakref import WeakKeyDictionary

from pfbench.arrays import Phasors
from pfbench.contingency.ac import AcModel
from pfbench.contingency.analysis import BATCH, Analysis, ContingencyResult
from pfbench.contingency.changes import Elements
from pfbench.contingency.dc import DcModel
from pfbench.contingency.model import Model, Update
from pfbench.driver.external import timed
from pfbench.driver.method import declare
from pfbench.driver.options import Count, NonNegativeCount
from pfbench.driver.outcome import CannotRunError, Outcome, Status
from pfbench.driver.settings import Limits
from pfbench.driver.solve import solve_network
from pfbench.equations.counts import Counts, Findings
from pfbench.grid.network import Network
from pfbench.methods.newton import NEWTON

ModelName = Literal["dc", "ac"]
# The full analysis's count of overloading outages. A screened one needs it once, not per repeat.
_COMPLETE: WeakKeyDictionary[Network, dict[tuple[ModelName, float], int]] = WeakKeyDictionary()


@declare("n1", "N-1", kind="study", takes_q_limits=False)
def n1(
    network: Network,
    start: Phasors,
    limits: Limits,
    *,
    model: ModelName = "ac",
    update: Update = "compensation",
    batch: Count = BATCH,
    screen: NonNegativeCount = 0,
) -> Outcome:
    """A study, not a solver: every single outage, from a base case whose solve is not timed."""
    tolerance = limits.tolerance
    base = solve_network(network, start, NEWTON, replace(limits, timeout=math.inf))
    if base.status is not Status.CONVERGED:
        raise CannotRunError(base.status, "Newton did not solve the base case")

    def study(update: Update, screen: int) -> tuple[Model, list[ContingencyResult]]:
        built = build_model(model, network, Elements.of(network), base.voltages, tolerance, update)
        analysis = Analysis(built, batch)
        if screen:
            return built, analysis.screen(analysis.index_changes(), screen)
        return built, analysis.check(analysis.single_outages())

    (used, results), seconds = timed(study, update, screen)
    found = _overloading(results)
    complete = _COMPLETE.setdefault(network, {})
    if screen and (model, tolerance) not in complete:
        complete[model, tolerance] = _overloading(study("compensation", 0)[1])
    counts = Counts(
        factorizations=used.workspace.tally.factorizations,
        fallbacks=sum(result.full_solve for result in results),
    )
    summary = Findings(
        outages=sum(f.status not in ("islanding", "unchecked") for f in results),
        overloading=found,
        missed=complete[model, tolerance] - found if screen else 0,
    )
    return Outcome(
        base.status, network, base.voltages, None, [], "", counts, summary, seconds=seconds
    )


def build_model(
    name: ModelName,
    network: Network,
    elements: Elements,
    v: Phasors,
    tolerance: float,
    update: Update = "compensation",
) -> Model:
    if name == "dc":
        return DcModel(network, elements, update)
    return AcModel(network, elements, update, v, tolerance)


def _overloading(results: list[ContingencyResult]) -> int:
    return sum(bool(result.new_overloads) for result in results)
