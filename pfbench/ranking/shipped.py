"""The results of the built-in methods and peers on the standard problems, which ship as data.

`make leaderboard` remakes the two files. docs/ranking.md describes them.
"""

import csv
import io
import json
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from pfbench.driver.outcome import Status
from pfbench.files.atomic import replace_text
from pfbench.files.locate import bundled
from pfbench.files.text import read_text
from pfbench.ranking.entrants import Entrant, Result
from pfbench.spec.standard import NAME

_COLUMNS = ("method", "problem", "status", "factorizations", "restarted", "time_ratio")


@dataclass(frozen=True)
class Shipped:
    entrants: list[Entrant]
    problems: dict[str, dict[str, Any]]
    """By name: each problem's `key`, its `case_digest`, and whether it is in the `quick`
    subset and `turns_on_rounding`."""
    digests: dict[str, str]
    """The digests of the `whole` set, and of its `quick` subset."""
    measured: dict[str, Any]
    """The `date`, the `machine` and the `versions` of the libraries."""

    @property
    def quick(self) -> list[str]:
        """The names of the problems in the quick subset."""
        return [name for name, facts in self.problems.items() if facts["quick"]]


def folder() -> Path:
    return bundled("leaderboard")


@cache
def shipped() -> Shipped:
    facts = json.loads(read_text(folder() / f"{NAME}.json"))
    entrants = {each["name"]: Entrant(**each, shipped=True) for each in facts.pop("methods")}
    rows = csv.reader(io.StringIO(read_text(folder() / f"{NAME}.csv")))
    for method, problem, status, count, restarted, ratio in list(rows)[1:]:
        entrants[method].results[problem] = Result(
            Status(status),
            int(count) if count else None,
            restarted == "1",
            float(ratio or 0) or None,
        )
    return Shipped(list(entrants.values()), **facts)


def write(results: Shipped, target: Path) -> None:
    """Write the files that `shipped` reads. Each method and each problem has a line of its own."""
    described = ("name", "label", "entry", "ignores_the_start")
    methods = (json.dumps({key: vars(e)[key] for key in described}) for e in results.entrants)
    problems = (f"{json.dumps(name)}: {json.dumps(p)}" for name, p in results.problems.items())
    members = [
        f'"digests": {json.dumps(results.digests)}',
        f'"measured": {json.dumps(results.measured)}',
        '"methods": [\n' + ",\n".join(methods) + "\n]",
        '"problems": {\n' + ",\n".join(problems) + "\n}",
    ]
    replace_text(target / f"{NAME}.json", "{\n" + ",\n".join(members) + "\n}\n")
    writer = csv.writer(text := io.StringIO(), lineterminator="\n")
    writer.writerow(_COLUMNS)
    for entrant in results.entrants:
        for problem, (status, count, restarted, ratio, _) in entrant.results.items():
            shown = f"{ratio:.3g}" if ratio else ""
            writer.writerow([entrant.name, problem, status, count, int(restarted), shown])
    replace_text(target / f"{NAME}.csv", text.getvalue())
