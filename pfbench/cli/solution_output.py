"""A solution as text, JSON or CSV."""

import json
import math
from collections.abc import Iterator

from pfbench.api.solving import Solution


def _buses(solution: Solution) -> Iterator[tuple[int, float, float]]:
    columns = solution.bus_ids, solution.vm, solution.va_deg
    return zip(*(column.tolist() for column in columns), strict=True)


def _text(solution: Solution) -> str:
    mismatch = "not finite" if solution.mismatch is None else f"{solution.mismatch:.2e} p.u."
    lines = [
        f"{solution.case}, {solution.method}: {solution.status}",
        *([solution.detail] if solution.detail else []),
        f"iterations      {solution.iterations}",
        f"factorisations  {solution.factorizations}",
        f"mismatch        {mismatch}",
    ]
    if solution.loss_mw is not None:
        lines += [f"losses          {solution.loss_mw:.4f} MW", ""]
        lines += [f"{'bus':>8} {'|V| p.u.':>10} {'angle deg':>11}"]
        lines += [f"{bus:>8} {vm:>10.5f} {va:>11.4f}" for bus, vm, va in _buses(solution)]
    return "\n".join(lines)


def _json(solution: Solution) -> str:
    def finite(value: float) -> float | None:
        return value if math.isfinite(value) else None

    keys = "case method status detail iterations factorizations mismatch loss_mw notes"
    buses = [
        {"id": bus, "vm": finite(vm), "va_deg": finite(va)} for bus, vm, va in _buses(solution)
    ]
    return json.dumps({key: getattr(solution, key) for key in keys.split()} | {"buses": buses})


def _csv(solution: Solution) -> str:
    return "\n".join(["id,vm,va_deg", *(f"{bus},{vm},{va}" for bus, vm, va in _buses(solution))])


STYLES = {"text": _text, "json": _json, "csv": _csv}
