"""A whole N-1 analysis as one cell of an experiment, to be timed and counted like a method."""

from typing import Literal
from weakref import WeakKeyDictionary

from pfbench.arrays import Phasors
from pfbench.equations.workspace import Workspace
from pfbench.grid.network import Network
from pfbench.grid.susceptance import ZeroReactanceError
from pfbench.methods.external import Answer, Job, timed
from pfbench.methods.loop import iterate
from pfbench.methods.options import Count, NonNegativeCount
from pfbench.methods.outcome import CannotRunError, Status
from pfbench.methods.registry import declare, find_method
from pfbench.methods.settings import Limits, Solver
from pfbench.security.ac import AcModel
from pfbench.security.analysis import BATCH, Analysis, Finding
from pfbench.security.changes import Elements
from pfbench.security.dc import DcModel
from pfbench.security.model import Model, Update

ModelName = Literal["dc", "ac"]
# What the full analysis finds. A screened one needs that count once, not at every repeat.
_COMPLETE: WeakKeyDictionary[Network, dict[tuple[ModelName, float], int]] = WeakKeyDictionary()


@declare("n1", "N-1", kind="peer", takes_q_limits=False)
def n1(
    job: Job,
    *,
    model: ModelName = "ac",
    update: Update = "compensation",
    batch: Count = BATCH,
    screen: NonNegativeCount = 0,
) -> Answer:
    """Not a solver: every single outage, from a base case that is solved first and not timed."""
    network, tolerance = job.network, job.problem.tolerance
    limits, newton = (
        Limits(tolerance, job.problem.max_iterations),
        Solver(find_method("nr"), "polar"),
    )
    base = iterate(network, job.problem.v0, newton, limits, Workspace(network), float("inf"))
    if base.status is not Status.CONVERGED:
        raise CannotRunError(base.status, "Newton did not solve the base case")

    def study(update: Update, screen: int) -> tuple[Model, list[Finding]]:
        built = build_model(model, network, Elements.of(network), base.voltages, tolerance, update)
        analysis = Analysis(built, batch)
        if screen:
            return built, analysis.screen(analysis.index_changes(), screen)
        return built, analysis.check(analysis.single_outages())

    try:
        (used, findings), seconds = timed(study, update, screen)
    except ZeroReactanceError as reason:
        raise CannotRunError(Status.NOT_APPLICABLE, str(reason)) from None
    found = _overloading(findings)
    complete = _COMPLETE.setdefault(network, {})
    if screen and (model, tolerance) not in complete:
        complete[model, tolerance] = _overloading(study("compensation", 0)[1])
    counts = {
        "factorizations": used.workspace.counts.factorizations,
        "fallbacks": sum(finding.full_solve for finding in findings),
        "outages": sum(f.status not in ("islanding", "unchecked") for f in findings),
        "overloading": found,
        "missed": complete[model, tolerance] - found if screen else 0,
    }
    return Answer(base.voltages, seconds, None, counts)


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


def _overloading(findings: list[Finding]) -> int:
    return sum(bool(finding.new_overloads) for finding in findings)
