"""The problems that have no known operating solution, so that failing on them is no fault."""

from collections.abc import Iterable, Mapping

from pfbench.driver.outcome import Status
from pfbench.runs.record import Record
from pfbench.spec.description import Dimension, remarkable
from pfbench.wording import listed

_OF_THE_EQUATIONS: tuple[Dimension, ...] = (
    "case",
    "change",
    "rx",
    "loading",
    "q_limits",
    "scenarios",
)
# Why a cell was not run, if it is a batch or if its start is drawn around the solution.
_NOT_RUN = ("no operating solution was found for any scenario", "no solution was found to perturb")
_OPENINGS = {
    True: "It is proved that there is no solution for",
    False: "No operating solution was found for",
}
_Problem = tuple[str, ...]


def lacks_solution(record: Record) -> bool:
    """Whether the judge found no operating solution, or the method proved that there is none."""
    if record.status is Status.NOT_APPLICABLE and record.verdict.detail in _NOT_RUN:
        # A hard start is drawn on the case as it is in its file, which is another problem.
        return record.verdict.detail == _NOT_RUN[0] or not record.problem.start.hard
    return not record.problem.scenarios and (
        _proves(record) or record.facts.solution_found is False
    )


def _proves(record: Record) -> bool:
    return record.status is Status.SINGULAR and bool(record.findings.served_is_limit)


class Unsolvable:
    """Gathers what the judge, and any method of a run, found out about each problem."""

    def __init__(self) -> None:
        self._none_found: set[_Problem] = set()
        self._proved: set[_Problem] = set()
        self._solved: set[_Problem] = set()

    def add(self, record: Record) -> None:
        if not lacks_solution(record):
            return
        found = self._solved if record.status is Status.CONVERGED else self._none_found
        found.add(problem := _problem(record.description.labels))
        if _proves(record):
            self._proved.add(problem)

    def notes(self, cells: Iterable[Mapping[Dimension, str]]) -> list[str]:
        """What to say under a table of the cells with these labels."""
        if not (unsolved := self._none_found - self._solved):
            return []
        problems = list(dict.fromkeys(map(_problem, cells)))
        found: dict[bool, list[str]] = {True: [], False: []}
        for problem in filter(unsolved.__contains__, problems):
            found[problem in self._proved].append(_in_words(problem, problems))
        return [
            f"{_OPENINGS[proved]} {listed(own, most=4)}." for proved, own in found.items() if own
        ]


def _problem(labels: Mapping[Dimension, str]) -> _Problem:
    return tuple(labels[name] for name in _OF_THE_EQUATIONS)


def _in_words(problem: _Problem, problems: list[_Problem]) -> str:
    """Even a usual condition, such as 100 % load, is named if the case is also shown without it.

    A batch's scenarios take many words, so they are named only then.
    """
    of_its_case = zip(*(other for other in problems if other[0] == problem[0]), strict=True)
    case, *conditions = (
        label
        for name, label, shown in zip(_OF_THE_EQUATIONS, problem, of_its_case, strict=True)
        if (name != "scenarios" and remarkable({name: label})) or len(set(shown)) > 1
    )
    return f"{case} ({', '.join(conditions)})" if conditions else case
