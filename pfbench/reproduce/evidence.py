"""Decides what each agreement is worth, and which values only repeat an earlier run."""

from collections import Counter
from collections.abc import Hashable, Iterable

from pfbench.report.quantities import OF_THE_CASE
from pfbench.reproduce.counting import has_offset, names_in
from pfbench.reproduce.paper_format import COUNTS, Evidence
from pfbench.reproduce.papers import Paper, PublishedCell
from pfbench.reproduce.printed import FAILURE_WORDS
from pfbench.reproduce.same_runs import grouped, same_iterates, setting_out
from pfbench.reproduce.verdicts import AGREEING, DIFFERS, NO_DATA, Doubt, Score
from pfbench.runs.record import Record

_WEAKEST_FIRST: list[Evidence] = ["given", "incidental", "fitted", "selected", "predicted"]
_OFFSET = "The way in which the paper counts iterations was inferred from its tables."
_ONLY_FAILURES = (
    "A method whose counts mostly differ from the paper's fails where the paper's does. A wrong "
    "implementation could do that too."
)


def weigh(paper: Paper, scores: list[Score]) -> None:
    """Give each agreement its evidence, and mark the values that repeat another."""
    mostly_off = _methods_that_mostly_differ(scores)
    for score in scores:
        if score.verdict in AGREEING:
            score.evidence, score.why = _own_evidence(paper, score, mostly_off)
    measured = (score for score in scores if _runs(score) and score.verdict != NO_DATA)
    for group in grouped(measured, _what_is_read, _of_the_same_runs):
        # A repeat that differs is still counted where the first value agrees, so that no difference
        # is hidden. Likewise, the agreement that is counted is the one most in doubt.
        agreeing = [score for score in group if score.verdict in AGREEING]
        agreeing.sort(key=lambda score: [*Doubt, None].index(score.doubt))
        for alike in agreeing, [score for score in group if score.verdict == DIFFERS]:
            for score in alike[1:]:
                score.repeat_of = alike[0].cell.place
        for score in agreeing:
            score.evidence, score.why = weakest(agreeing)


def weakest(scores: Iterable[Score]) -> tuple[Evidence | None, str]:
    """The weakest evidence among some agreements, with its reason."""
    kinds = [(score.evidence, score.why) for score in scores if score.evidence]
    return min(kinds, key=lambda kind: _WEAKEST_FIRST.index(kind[0]), default=(None, ""))


def _own_evidence(paper: Paper, score: Score, mostly_off: set[str]) -> tuple[Evidence, str]:
    cell = score.cell
    assert isinstance(cell, PublishedCell)
    rule = next((rule for rule in paper.written.evidence if cell.is_among(rule)), None)
    if rule and rule.kind != "predicted":
        return rule.kind, rule.why.strip()
    if cell.printed in FAILURE_WORDS:
        return ("incidental", _ONLY_FAILURES) if cell.method in mostly_off else ("predicted", "")
    if has_offset(paper, cell):
        return "selected", _OFFSET
    return "predicted", ""


def _methods_that_mostly_differ(scores: list[Score]) -> set[str]:
    """The methods that differ more often than not, leaving aside the failures that agree."""
    balance: Counter[str] = Counter()
    for score in scores:
        if not score.is_time and score.verdict == DIFFERS:
            balance[score.cell.method] -= 1
        elif not score.is_time and score.verdict in AGREEING:
            balance[score.cell.method] += score.cell.printed not in FAILURE_WORDS
    return {method for method, lead in balance.items() if lead < 0}


def _runs(score: Score) -> list[Record]:
    return score.runs or ([score.record] if score.record else [])


def _what_is_read(score: Score) -> Hashable:
    cell, record = score.cell, _runs(score)[0]
    assert isinstance(cell, PublishedCell)
    if cell.quantity in OF_THE_CASE:
        return record.problem.case_digest, cell.quantity
    if score.runs:  # two methods may make the same iterates at different costs
        return cell.quantity, *((setting_out(r), r.problem.tolerance, r.solver) for r in score.runs)
    run, tolerance = setting_out(record), record.problem.tolerance
    if cell.step is not None:
        series = record.curves.trace.get(cell.series or "", [])
        return run, cell.quantity, cell.series, cell.step, *series[cell.step : cell.step + 1]
    if not record.met_tolerance:
        return run, "failure"
    if (counted := names_in(cell)) != {"iterations"}:
        return run, counted, tolerance
    quantity, iterations = cell.quantity, record.work.iterations
    if quantity in COUNTS and iterations and not (getattr(record.work, quantity) or 0) % iterations:
        quantity = "iterations"  # a fixed amount of work in each iteration says nothing new
    return run, quantity, cell.bus, tolerance


def _of_the_same_runs(one: Score, other: Score) -> bool:
    """A value that is read from several runs repeats another only if all of its runs do."""
    if one.cell.quantity in OF_THE_CASE:
        return True
    pairs, step = zip(_runs(one), _runs(other), strict=True), getattr(one.cell, "step", None)
    return all(same_iterates(first, second, step) for first, second in pairs)
