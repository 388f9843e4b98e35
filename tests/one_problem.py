"""Writes a single problem as the keys of a spec, so that it can be run again by itself."""

import copy
from typing import Any

from pfbench.spec.description import ProblemDescription
from pfbench.spec.starts import Start


def problem_as_part(problem: ProblemDescription, case: str | None = None) -> dict[str, Any]:
    """Return plain data that, with `methods` added, is a spec or part with just this problem.

    Keys that have their defaults are left out. One draw of a series of noisy starts becomes that
    single `draw`, which has the same voltages. A point of a `plane` cannot stand alone, and raises
    a ValueError.

    Args:
        problem: The problem, such as that of a stored record.
        case: The path of the case's file. It is needed unless the case can be found by its name.
    """
    name = case or problem.case
    labelled = {"name": name, "label": problem.case_label}
    part: dict[str, Any] = {"cases": name if problem.case_label == problem.case else labelled}
    if problem.change:
        part["changes"] = problem.change.as_json
    if problem.rx.as_json:
        part["rx_scalings"] = problem.rx.as_json
    if (level := problem.loading.level) != 1:
        part["loading_levels"] = problem.loading.as_json if level is None else level
    if problem.loading_rule != "loads":
        part["loading_rule"] = problem.loading_rule
    if problem.scenarios:
        part["scenarios"] = problem.scenarios.as_json
    if problem.q_limits.enforce:
        part["q_limits"] = problem.q_limits.as_json or True
    part |= {"starts": _single_start(problem.start, problem.draw), "tolerances": problem.tolerance}
    return copy.deepcopy(part)  # the conditions keep their `as_json`


def _single_start(start: Start, draw: int | None) -> Any:
    if start.plane:
        raise ValueError("one point of a plane cannot be written as a start of its own")
    if start.perturbed:
        return {"perturbed": start.as_json["perturbed"] | {"draw": draw}}
    return start.name or start.as_json
