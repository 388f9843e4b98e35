"""The problems that have no known operating solution, so that failing on them is no fault."""

from collections.abc import Iterable, Mapping

from pfbench.driver.outcome import Status
from pfbench.runs.record import Record
from pfbench.spec.description import Dimension, remarkable

_OF_THE_EQUATIONS: tuple[Dimension, ...] = ("case", "change", "rx", "loading", "q_limits")
_MOST_NAMED = 4


class Unsolvable:
    """Gathers what the judge, and any method of a run, found out about each problem."""

    def __init__(self) -> None:
        self._none_found: set[str] = set()
        self._proved: set[str] = set()
        self._solved: set[str] = set()

    def add(self, record: Record) -> None:
        proved = record.status is Status.SINGULAR and record.findings.served_is_limit
        if record.problem.scenarios or not (proved or record.facts.solution_found is False):
            return
        found = self._solved if record.status is Status.CONVERGED else self._none_found
        found.add(problem := _in_words(record.description.labels))
        if proved:
            self._proved.add(problem)

    def notes(self, cells: Iterable[Mapping[Dimension, str]]) -> list[str]:
        """What to say under a table of the cells with these labels."""
        if not (unsolved := self._none_found - self._solved):
            return []
        problems = [p for p in dict.fromkeys(map(_in_words, cells)) if p in unsolved]
        sentences = {
            "It is proved that there is no solution for": [
                p for p in problems if p in self._proved
            ],
            "No operating solution was found for": [p for p in problems if p not in self._proved],
        }
        return [f"{opening} {_named(own)}." for opening, own in sentences.items() if own]


def _in_words(labels: Mapping[Dimension, str]) -> str:
    case, *conditions = remarkable({name: labels[name] for name in _OF_THE_EQUATIONS})
    return f"{case} with {', '.join(conditions)}" if conditions else case


def _named(problems: list[str]) -> str:
    if len(problems) > _MOST_NAMED:
        problems = [*problems[: _MOST_NAMED - 1], f"{len(problems) - _MOST_NAMED + 1} more"]
    return ", or for ".join(problems)
