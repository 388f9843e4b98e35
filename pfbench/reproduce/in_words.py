"""Whether a paper was reproduced, in plain sentences. Run times are told apart from the rest."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping

from pfbench.reproduce.papers import Paper
from pfbench.reproduce.printed import WRONG_MARK
from pfbench.reproduce.verdicts import (
    AGREEING,
    CLOSE,
    CRASHED,
    DIFFERS,
    EXACT,
    NO_DATA,
    REPEAT,
    Doubt,
    Score,
    gravest,
)
from pfbench.wording import counted, for_count, listed

# The least share of the testable values that must match or be close, for each answer.
_ANSWERS = {"reproduced": 1.0, "mostly reproduced": 0.75, "partly reproduced": 0.25}
_DOUBTFUL = {
    Doubt.WRONG: "wrong solutions",
    Doubt.UNDECIDED: "undecided solutions",
    Doubt.STOPPED_EARLY: "runs that stop early",
}
_ENDING = {
    Doubt.WRONG: "at a wrong solution",
    Doubt.UNDECIDED: "at an undecided solution",
    Doubt.STOPPED_EARLY: "in a run that stops early",
}
ANSWER_RULE = (
    '"Reproduced" means that every value that we could test matches or is close. "Mostly" means at '
    'least three quarters of them, and "partly" at least a quarter. A count is close if it is off '
    "by at most 1, or by at most 10 %. Run times are not counted, nor is a value that repeats "
    "another run."
)
NOT_TESTED = "not tested"
UNKNOWN_CAUSE = "The cause is unknown."
_MOST_SHOWN = 3


def without_times(scores: Iterable[Score]) -> list[Score]:
    return [score for score in scores if not score.is_time]


def counted_once(scores: Iterable[Score]) -> list[Score]:
    """The values that enter the totals."""
    return [score for score in without_times(scores) if not score.repeat_of]


def time_ratios(scores: Iterable[Score]) -> Counter[str]:
    """How many ratios of times are close, and how many differ."""
    times = (score for score in scores if score.is_time and not score.repeat_of)
    return Counter(score.verdict for score in times if score.verdict in (CLOSE, DIFFERS))


def agreements(scores: Iterable[Score]) -> list[Score]:
    return [score for score in counted_once(scores) if score.verdict in AGREEING]


def answer(scores: list[Score]) -> str:
    """The verdict on some tables. It is never plain while an agreement rests on a doubtful run."""
    agreeing = agreements(scores)
    differing = sum(score.verdict == DIFFERS for score in counted_once(scores))
    if not (tested := len(agreeing) + differing):
        return NOT_TESTED
    reached = (word for word, least in _ANSWERS.items() if len(agreeing) >= least * tested)
    if not (word := next(reached, None)):
        return "not reproduced"
    doubts = {score.doubt for score in agreeing}
    if doubts == {Doubt.WRONG}:
        return f"{word.replace('reproduced', 'matched')}, but only by wrong solutions"
    return f"{word}, but with {_DOUBTFUL[worst]}" if (worst := gravest(doubts)) else word


def headings(scores: Iterable[Score]) -> Counter[str]:
    """How many values stand under each heading of the totals."""
    return Counter(score.counted_under for score in without_times(scores))


def tally(scores: list[Score]) -> str:
    """A sentence such as: Of the paper's 32 values, 15 match exactly, 4 are close and 13 differ."""
    count = headings(scores)
    verbs: dict[str, tuple[str, str]] = {
        EXACT: ("matches exactly", "match exactly"),
        CLOSE: ("is close", "are close"),
        **{doubt: (f"agrees {words}", f"agree {words}") for doubt, words in _ENDING.items()},
        DIFFERS: ("differs", "differ"),
        NO_DATA: ("could not be tested", "could not be tested"),
        REPEAT: ("only repeats another run", "only repeat another run"),
    }
    parts = [f"{count[v]} {for_count(count[v], *verbs[v])}" for v in verbs if count[v]]
    return f"Of the paper's {counted(count.total(), 'value')}, {listed(parts)}." if parts else ""


def worth(scores: list[Score]) -> str:
    """How many of the agreements were predictions, and how many were not."""
    agreeing = [score for score in counted_once(scores) if score.verdict in AGREEING]
    count, parts = Counter(score.evidence for score in agreeing), []
    if not agreeing:
        return ""
    if predicted := count["predicted"]:
        parts.append(f"{predicted} {for_count(predicted, 'was', 'were')} predicted")
    if chosen := count["fitted"] + count["selected"]:
        rest = for_count(chosen, "rests", "rest")
        parts.append(f"{chosen} {rest} on something that was fitted or selected to give the value")
    if given := count["given"]:
        parts.append(f"{given} {for_count(given, 'follows', 'follow')} from the set-up alone")
    if shared := count["incidental"]:
        failures = for_count(shared, "is a failure", "are failures")
        parts.append(f"{shared} {failures} of a method that otherwise differs")
    words = f"Of the {len(agreeing)} that agree, {listed(parts)}."
    if predicted == len(agreeing):
        words = "None of those that agree is declared as fitted or selected."
    marked = (s for s in agreeing if s.record and s.cell.printed.endswith(WRONG_MARK))
    if wrong := sum(1 for _ in marked):
        words += f" In {wrong} of them, the paper itself reports a wrong solution."
    return words


def tables_named(scores: Iterable[Score]) -> str:
    names = list(dict.fromkeys(score.cell.table.called for score in scores))
    numbers = [name.removeprefix("Table ") for name in names if name.startswith("Table ")]
    if len(numbers) < 2:
        return listed(names)
    others = [name for name in names if not name.startswith("Table ")]
    return f"Tables {listed([*numbers, *others])}"


def sentences(*texts: str) -> str:
    return " ".join(filter(None, texts))


def run_against_paper(paper: Paper, scores: list[Score]) -> str:
    """One sentence on the published tables that a single run stands for."""
    scores = without_times(scores)
    one = len({score.cell.table.number for score in scores}) == 1
    tables = f"{tables_named(scores)} is" if one else "The tables are"
    share = f" ({_share(scores)})" if answer(scores) != NOT_TESTED else ""
    return f"{tables} {answer(scores)}{share}; see `pfbench reproduce {paper.key}`."


def _share(scores: list[Score]) -> str:
    agreeing = len(agreements(scores))
    tested = sum(score.verdict != NO_DATA for score in counted_once(scores))
    return f"{agreeing} of {counted(tested, 'value')} {for_count(agreeing, 'agrees', 'agree')}"


def closing_words(by_paper: Mapping[str, list[Score]]) -> str:
    """The verdict on one paper or on several, in about three lines."""
    by_answer: dict[str, list[str]] = {}
    for key, scores in by_paper.items():
        by_answer.setdefault(answer(scores), []).append(key)
    words = [
        f"{listed(keys)} {for_count(len(keys), 'is', 'are')} {found}."
        for found, keys in by_answer.items()
    ]
    every = [score for scores in by_paper.values() for score in scores]
    if len(by_paper) == 1:
        words = [f"The paper's tables are {answer(every)}."]
    if len(by_paper) == 1 and NOT_TESTED not in by_answer:
        wrong = headings(every)[Doubt.WRONG]
        of_them = f", {wrong} of them at a wrong solution" if wrong else ""
        words.append(f"In all, {_share(every)}{of_them}.")
    if errors := sum(score.ours == CRASHED for score in every):
        words.append(f"For {counted(errors, 'value')}, the method ends in an error.")
    if lacking := sum(score.unexplained for score in every) - errors:
        words.append(f"No cause is recorded for {counted(lacking, 'difference')}.")
    return sentences(*words)


def matching_tables(scores: list[Score]) -> Iterator[str]:
    """Sentences on which tables, and which methods, agree in every value that was tested."""
    tested = [score for score in without_times(scores) if score.verdict != NO_DATA]
    by_table: dict[str, list[Score]] = {}
    for score in tested:
        by_table.setdefault(score.cell.table.called, []).append(score)
    kinds = ("matches exactly", [{EXACT}]), ("matches or is close", [{CLOSE}, {EXACT, CLOSE}])
    sound = [table for table in by_table.values() if not any(score.doubt for score in table)]
    for words, verdicts in kinds:
        whole = [table for table in sound if {score.verdict for score in table} in verdicts]
        if whole:
            yield f"Every tested value {words} in {tables_named(table[0] for table in whole)}."
    differing = [score for score in tested if score.verdict == DIFFERS]
    if not differing:
        return
    counts = Counter(score.cell.table.called for score in differing)
    shares = (f"{name} ({k} of {len(by_table[name])})" for name, k in counts.items())
    repeats = ", repeats included" if any(score.repeat_of for score in differing) else ""
    yield f"Some values differ in {listed(shares)}{repeats}."
    methods = dict.fromkeys(score.cell.method for score in tested if score.cell.method)
    if spared := [m for m in methods if all(score.cell.method != m for score in differing)]:
        yield f"None differs for {listed(spared)}."


def _by_cause(scores: list[Score], verdict: str) -> dict[str | None, list[Score]]:
    by_cause: dict[str | None, list[Score]] = {}
    for score in without_times(scores):
        if score.verdict == verdict:
            by_cause.setdefault(score.cause, []).append(score)
    return by_cause


def differences(scores: list[Score]) -> Iterator[str]:
    """An item for each cause. Values with no recorded cause are all named."""
    for cause, group in _by_cause(scores, DIFFERS).items():
        shown = group[:_MOST_SHOWN] if cause else group
        values = "; ".join(
            f"{s.cell.place}: ours {s.ours}{f' {_ENDING[s.doubt]}' if s.doubt else ''}, "
            f"published {s.theirs.replace('e-?', ' (exponent illegible)')}"
            for s in shown
        )
        if rest := group[len(shown) :]:
            values += f"; and {len(rest)} more in {tables_named(rest)}"
        yield f"{cause or 'The cause is unknown, and not recorded.'} ({values}.)"


def doubts(scores: list[Score]) -> Iterator[str]:
    """An item for each kind of doubt about the agreements, with the judge's words on one run."""
    for doubt in Doubt:
        if group := [score for score in without_times(scores) if score.counted_under == doubt]:
            methods = listed(dict.fromkeys(score.cell.method for score in group))
            verb = for_count(len(group), "agrees", "agree")
            words = f"{counted(len(group), 'value')} of {methods} {verb} {_ENDING[doubt]}."
            record = group[0].record
            detail = f": {record.verdict.detail}" if record and record.verdict.detail else ""
            yield f"{words} ({'First in ' if group[1:] else ''}{group[0].cell.place}{detail}.)"


def untested(scores: list[Score]) -> Iterator[str]:
    for cause, group in _by_cause(scores, NO_DATA).items():
        yield f"{cause} ({counted(len(group), 'value')} in {tables_named(group)}.)"


def run_times(scores: list[Score]) -> str:
    count = time_ratios(scores)
    wrong = sum(score.is_time and score.counted_under == Doubt.WRONG for score in scores)
    lacking = sum(score.is_time and score.verdict == NO_DATA for score in scores)
    untested = f"{counted(lacking, 'time')} could not be compared." if lacking else ""
    if not count.total():
        return untested and f"{untested} The scorecard says why."
    return sentences(
        "Run times depend on the machine, so we compare only ratios between methods. We timed each "
        f"method on several linear solvers. Of {counted(count.total(), 'ratio')} in the paper, "
        f"{count[CLOSE]} {for_count(count[CLOSE], 'lies', 'lie')} within the range that they give, "
        "allowing for rounding and noise.",
        f"In {wrong} of them, a run of ours ends at a wrong solution." if wrong else "",
        "That count varies from run to run.",
        untested,
    )
