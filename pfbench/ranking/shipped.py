"""The results of the built-in methods and peers on the standard problems, which ship as data.

`make leaderboard` remakes the file. docs/ranking.md describes it.
"""

import json
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from pfbench.driver.outcome import Status
from pfbench.files.atomic import replace_text
from pfbench.files.locate import bundled
from pfbench.files.text import read_text
from pfbench.ranking.entrants import Entrant, Result, right_ending
from pfbench.spec.standard import NAME

_DESCRIBED = ("name", "label", "entry", "uncounted")
_COSTS = ("work", "time", "factorizations")
_LETTERS = {
    Status.CONVERGED: "c",
    Status.WRONG_SOLUTION: "w",
    Status.UNDECIDED: "u",
    Status.APPROXIMATE: "a",
    Status.DIVERGED: "d",
    Status.MAX_ITERATIONS: "m",
    Status.SINGULAR: "s",
    Status.TIMEOUT: "t",
    Status.ERROR: "e",
    Status.NO_DATA: "?",
    Status.NOT_APPLICABLE: "n",
}


@dataclass(frozen=True)
class Shipped:
    entrants: list[Entrant]
    problems: dict[str, dict[str, Any]]
    """By name: each problem's `key`, its `case_digest`, and whether it is in the `quick` subset."""
    digests: dict[str, str]
    """The digests of the `whole` set, and of its `quick` subset."""
    runs: list[dict[str, Any]]
    """For each run behind it: when it `started`, its `machine`, `versions` and `methods`."""

    @property
    def quick(self) -> list[str]:
        """The names of the problems in the quick subset."""
        return [name for name, facts in self.problems.items() if facts["quick"]]


def file() -> Path:
    return bundled("leaderboard") / f"{NAME}.json"


@cache
def shipped() -> Shipped:
    facts, entrants = json.loads(read_text(file())), []
    statuses = {letter: status for status, letter in _LETTERS.items()}
    for method in facts.pop("methods"):
        columns = [map(statuses.get, method["status"]), *(_numbers(method[c]) for c in _COSTS)]
        results = dict(zip(facts["problems"], map(Result, *columns), strict=True))
        entrants.append(
            Entrant(**{k: method[k] for k in _DESCRIBED}, results=results, shipped=True)
        )
    return Shipped(entrants, **facts)


def _numbers(text: str) -> list[float | None]:
    return [float(each) if each else None for each in text.split(",")]


def write(results: Shipped) -> None:
    """Write the file that `shipped` reads. Each run, problem and method has a line of its own."""
    problems = (f"{json.dumps(name)}: {json.dumps(p)}" for name, p in results.problems.items())
    methods = (json.dumps(_packed(each, list(results.problems))) for each in results.entrants)
    members = [
        f'"digests": {json.dumps(results.digests)}',
        '"runs": [\n' + ",\n".join(map(json.dumps, results.runs)) + "\n]",
        '"problems": {\n' + ",\n".join(problems) + "\n}",
        '"methods": [\n' + ",\n".join(methods) + "\n]",
    ]
    replace_text(file(), "{\n" + ",\n".join(members) + "\n}\n")
    shipped.cache_clear()


def _packed(entrant: Entrant, problems: list[str]) -> dict[str, Any]:
    """Costs are kept where a table shows them. Work is exact, so that a copy of a method ties."""
    results = [entrant.results[problem] for problem in problems]
    kept = [
        result if result.ending == right_ending(problem) else Result(result.status)
        for problem, result in zip(problems, results, strict=True)
    ]
    packed = {key: getattr(entrant, key) for key in _DESCRIBED}
    packed["status"] = "".join(_LETTERS[result.status] for result in results)
    for cost, digits in zip(_COSTS, (12, 3, 12), strict=True):
        values = (getattr(result, cost) for result in kept)
        packed[cost] = ",".join("" if value is None else f"{value:.{digits}g}" for value in values)
    return packed
