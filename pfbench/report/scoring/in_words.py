"""Whether a paper was reproduced, in plain sentences. Run times are told apart from the rest."""

from collections import Counter
from collections.abc import Iterable, Iterator

from pfbench.report.scoring.papers import Paper
from pfbench.report.scoring.score import CLOSE, DIFFERS, EXACT, NO_DATA, Score
from pfbench.report.wording import counted, for_count, listed

# The least share of the testable values that must match or be close, for each answer.
_ANSWERS = {"reproduced": 1.0, "mostly reproduced": 0.75, "partly reproduced": 0.25}
ANSWER_RULE = (
    '"Reproduced" means that every value that we could test matches or is close. "Mostly" means at '
    'least three quarters of them, and "partly" at least a quarter. A count is close if it is off '
    "by at most 1, or by at most 10 %. Run times are not counted."
)
_MOST_SHOWN = 3
_AGREEING = [{CLOSE}, {EXACT, CLOSE}]
UNRECORDED = "The cause is unknown, and not recorded."


def without_times(scores: Iterable[Score]) -> list[Score]:
    return [score for score in scores if score.cell.quantity != "time"]


def answer(scores: list[Score]) -> str:
    count = Counter(score.verdict for score in without_times(scores))
    agreeing = count[EXACT] + count[CLOSE]
    if not (tested := agreeing + count[DIFFERS]):
        return "not tested"
    reached = (word for word, least in _ANSWERS.items() if agreeing >= least * tested)
    return next(reached, "not reproduced")


def tally(scores: list[Score], whose: str = "its") -> str:
    """A sentence such as: Of its 32 values, 15 match exactly, 4 are close and 13 differ."""
    count = Counter(score.verdict for score in without_times(scores))
    verbs = {
        EXACT: ("matches exactly", "match exactly"),
        CLOSE: ("is close", "are close"),
        DIFFERS: ("differs", "differ"),
        NO_DATA: ("needs data that we lack", "need data that we lack"),
    }
    parts = [f"{count[v]} {for_count(count[v], *verbs[v])}" for v in verbs if count[v]]
    return f"Of {whose} {counted(count.total(), 'value')}, {listed(parts)}."


def worth(scores: list[Score]) -> str:
    """How many of the agreements were not predictions. It is empty if all of them were."""
    count = Counter(score.evidence for score in without_times(scores) if score.evidence)
    parts = []
    if chosen := count["fitted"] + count["selected"]:
        rest = for_count(chosen, "rests", "rest")
        parts.append(f"{chosen} {rest} on something that we fitted or selected to give the value")
    if given := count["given"]:
        parts.append(f"{given} {for_count(given, 'follows', 'follow')} from the set-up alone")
    return f"Of the {count.total()} that agree, {listed(parts)}." if parts else ""


def tables_named(scores: Iterable[Score]) -> str:
    numbers = list(dict.fromkeys(score.cell.table.number for score in scores))
    return f"{for_count(len(numbers), 'Table', 'Tables')} {listed(numbers)}"


def run_against_paper(paper: Paper, scores: list[Score]) -> str:
    """One paragraph on the published tables that a single run stands for."""
    scores = without_times(scores)
    one = len({score.cell.table.number for score in scores}) == 1
    return (
        f"{tables_named(scores)} of {paper.key}, {paper.name}, {'is' if one else 'are'} "
        f"{answer(scores)}. {tally(scores, 'its' if one else 'their')} {worth(scores)} "
        "Run times are not counted. "
        f"To see what differs and why, run: pfbench reproduce {paper.key}"
    ).replace("  ", " ")


def matching_tables(scores: list[Score]) -> Iterator[str]:
    """Sentences on which tables, and which methods, agree in every value that was tested."""
    tested = [score for score in without_times(scores) if score.verdict != NO_DATA]
    by_table: dict[str, list[Score]] = {}
    for score in tested:
        by_table.setdefault(score.cell.table.number, []).append(score)
    for words, verdicts in ("matches exactly", [{EXACT}]), ("matches or is close", _AGREEING):
        whole = [table for table in by_table.values() if {s.verdict for s in table} in verdicts]
        if whole:
            yield f"Every tested value {words} in {tables_named(table[0] for table in whole)}."
    differing = [score for score in tested if score.verdict == DIFFERS]
    if not differing:
        return
    counts = Counter(score.cell.table.number for score in differing)
    shares = (f"Table {number} ({k} of {len(by_table[number])})" for number, k in counts.items())
    yield f"Some values differ in {listed(shares)}."
    methods = dict.fromkeys(score.cell.method for score in tested)
    if sound := [m for m in methods if all(score.cell.method != m for score in differing)]:
        yield f"None differs for {listed(sound)}."


def differences(scores: list[Score]) -> Iterator[str]:
    """An item for each cause. Values with no recorded cause are all named."""
    by_cause: dict[str | None, list[Score]] = {}
    for score in without_times(scores):
        if score.verdict == DIFFERS:
            by_cause.setdefault(score.cause, []).append(score)
    for cause, group in by_cause.items():
        shown = group[:_MOST_SHOWN] if cause else group
        values = "; ".join(
            f"Table {s.cell.table.number}, {s.cell.row}, {s.cell.column}: "
            f"ours {s.ours}, published {s.theirs.replace('e-?', ' (exponent illegible)')}"
            for s in shown
        )
        if rest := group[len(shown) :]:
            values += f"; and {len(rest)} more in {tables_named(rest)}"
        yield f"{cause or UNRECORDED} ({values}.)"


def untested(scores: list[Score]) -> Iterator[str]:
    lacking = [score for score in without_times(scores) if score.verdict == NO_DATA]
    illegible = [score for score in lacking if score.cell.printed == "?" and score.ours]
    if absent := [score for score in lacking if score not in illegible]:
        cases = dict.fromkeys(str(s.cell.selector.get("case", s.cell.column)) for s in absent)
        yield (
            f"{counted(len(absent), 'value')} in {tables_named(absent)}: we lack the network "
            f"data of {listed(cases)}."
        )
    if illegible:
        values = counted(len(illegible), "value")
        yield f"{values} in {tables_named(illegible)}: illegible in our copy."


def run_times(scores: list[Score]) -> str:
    count = Counter(score.verdict for score in scores if score.cell.quantity == "time")
    if not (compared := count[CLOSE] + count[DIFFERS]):
        return ""
    return (
        "Run times depend on the machine, so we compare only ratios between methods. We timed "
        f"each method on several linear solvers, and {count[CLOSE]} of the paper's {compared} "
        "ratios lie within the range that they give. That count varies from run to run."
    )
