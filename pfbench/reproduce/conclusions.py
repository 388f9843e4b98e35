"""Puts each of a paper's conclusions to its tests, as far as the data allow."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from pfbench.reproduce.pairs import (
    SOLVER_NAMES,
    Runs,
    Timings,
    distinct_runs,
    independent,
    paired,
    runs_of,
)
from pfbench.reproduce.paper_format import TIMED, ClaimTest, Conclusion, conditions_of
from pfbench.reproduce.papers import Paper
from pfbench.reproduce.trials import Measured, Ruling, against_bound, compared, overall
from pfbench.reproduce.values import why_crashed, why_untested
from pfbench.runs.record import Record
from pfbench.wording import listed

_CIRCULAR = (
    "Our problems were selected to give the paper's results, so a test on them would be circular."
)


class Trial(NamedTuple):
    """One test of a conclusion: under which conditions it was made, and what came out."""

    when: str
    solver: str
    """For a test of times, the linear solver's name."""
    ruling: Ruling
    measured: list[str]
    """A sentence on each pair of rivals, and on each gap in the data."""
    gaps: list[str]

    @property
    def conditions(self) -> str:
        return " ".join(filter(None, [self.when, self.solver and f"on {self.solver}"]))


class Tested(NamedTuple):
    conclusion: Conclusion
    trials: list[Trial]

    @property
    def ruling(self) -> Ruling:
        return overall(trial.ruling for trial in self.trials)

    @property
    def claim(self) -> str:
        claim, section = self.conclusion.claim.strip(), self.conclusion.section
        if not re.search(r"[.!?][\"”')]*$", claim):
            claim += "."
        if section and re.fullmatch(r"[0-9IVX]+(\.\w+)*", section):
            section = f"Section {section}"
        return f"{claim} ({section}.)" if section else claim

    @property
    def verdict(self) -> str:
        """The ruling in sentences, which name the conditions of the tests where those matter."""
        solvers: dict[Ruling, dict[str, list[str]]] = {ruling: {} for ruling in Ruling}
        for trial in self.trials:
            solvers[trial.ruling].setdefault(trial.when, []).append(trial.solver)
        sentences = []
        for ruling, by_test in solvers.items():
            conditions = [self._named(when, names) for when, names in by_test.items()]
            verb = f"is {ruling}" if ruling in (Ruling.NOT_SHOWN, Ruling.UNTESTED) else ruling
            if conditions:
                sentences.append(f"It {verb} {listed(filter(None, conditions))}".strip() + ".")
        return " ".join(sentences)

    @property
    def gaps(self) -> list[str]:
        """Why some runs could not be used."""
        return list(dict.fromkeys(gap for trial in self.trials for gap in trial.gaps))

    def _named(self, when: str, solvers: list[str]) -> str:
        if not all(solvers) or {*solvers} == {trial.solver for trial in self.trials} - {""}:
            return when
        return f"{when} on {listed(solvers)}".strip()


def tested(paper: Paper, conclusion: Conclusion, runs: Runs, timings: Timings) -> Tested:
    trials: list[Trial] = []
    for test in conclusion.tests:
        gaps, usable = _without_gaps(paper, test, runs)
        if test.quantity in TIMED and any(usable.values()):
            for solver, timed in timings.items():
                own = _without_gaps(paper, test, timed)[1]
                trials += _trials(test, SOLVER_NAMES[solver], own, gaps)
        else:
            trials += _trials(test, "", usable, gaps)
    return Tested(conclusion, trials)


def _without_gaps(paper: Paper, test: ClaimTest, runs: Runs) -> tuple[list[str], Runs]:
    """The reasons why some of a test's runs cannot be used, and the runs that can."""
    chosen = paper.written.selected_problems
    gaps: dict[str, None] = {}
    usable: dict[str, list[Record]] = {name: [] for name in test.experiments}
    for side in test.sides:
        for name, record in runs_of(test, side, runs):
            circular = chosen is not None and record.matches(conditions_of(chosen))
            gap = why_untested(record, test.quantity) or why_crashed(record)
            if gap := _CIRCULAR if circular else gap:
                gaps[gap] = None
            else:
                usable[name].append(record)
    return list(gaps), usable


def _trials(test: ClaimTest, solver: str, runs: Runs, gaps: list[str]) -> Iterator[Trial]:
    """Yield one trial if all the pairs of rivals get the same ruling, and else one for each."""
    found = list(_measurements(test, runs))
    alike = len({measured.ruling for measured in found}) <= 1
    for group in [found] if alike else [[measured] for measured in found]:
        ruling = overall(measured.ruling for measured in group)
        conditions = ["" if alike else group[0].rivals, test.when.strip()]
        # What is missing may be just what the claim rests on, so the rest cannot tell against it.
        if gaps and ruling in (Ruling.HOLDS, Ruling.IN_PART):
            conditions.append("as far as it could be tested")
        elif gaps:
            ruling = Ruling.UNTESTED
        measured = [*(f"{each.words}." for each in group), *gaps]
        yield Trial(" ".join(filter(None, conditions)), solver, ruling, measured, gaps)


def _measurements(test: ClaimTest, runs: Runs) -> Iterator[Measured]:
    if test.to is not None:
        pairings = (each for pairing in paired(test, runs) for each in independent(pairing))
        yield from (compared(test, pairing) for pairing in pairings)
        return
    by_method: dict[str, list[Record]] = {}
    for _, record in runs_of(test, test.sides[0], runs):
        by_method.setdefault(record.solver.method_label, []).append(record)
    yield from (
        against_bound(test, label, distinct_runs(runs)) for label, runs in by_method.items()
    )
