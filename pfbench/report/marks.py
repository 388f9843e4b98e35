"""The words and signs that say how a cell ended."""

from pfbench.driver.outcome import Status
from pfbench.runs.record import Record

FAILURES = {
    Status.DIVERGED: "diverge",
    Status.MAX_ITERATIONS: "fail",
    Status.SINGULAR: "fail",
    Status.TIMEOUT: "timeout",
    Status.ERROR: "error",
    Status.NO_DATA: "no data",
    Status.NOT_APPLICABLE: "n/a",
}
BATCH_NOTE = "The time and iterations of a batch are sums over the scenarios it was given."

LOW, OTHER, UNDECIDED, LOOSE, APPROXIMATE, RESTARTED, WRONG_SIDE = "†", "‡", "§", "¶", "≈", "↺", "±"
NOISY = "?"
FOOTNOTES = {
    LOW: "Met the tolerance at a low-voltage solution, not the operating one.",
    OTHER: "Met the tolerance at a solution other than the operating one.",
    UNDECIDED: "Met the tolerance, but at which solution is undecided; not counted as solved.",
    LOOSE: "Stopped by its own test, with the mismatch still above the tolerance.",
    APPROXIMATE: "An approximation, not an AC solution.",
    RESTARTED: "Gave up the start that it was given for one of its own.",
    WRONG_SIDE: "A generator at a Q limit has its voltage on the wrong side of its set-point.",
    NOISY: "A noisy time: its 95 % interval is wider than a fifth of it.",
}
# What the marks mean in a run whose verdicts were by distance, as in the first release.
_BY_DISTANCE = FOOTNOTES | {
    LOW: "Met the tolerance at a low-voltage solution, over 0.1 p.u. from the high-voltage one.",
    OTHER: "Met the tolerance over 0.1 p.u. from the high-voltage solution.",
    UNDECIDED: "Met the tolerance, but no exact solution was found to check it against.",
}


def footnotes_of(record: Record) -> dict[str, str]:
    """The marks of an answer, each with its meaning."""
    meanings = _BY_DISTANCE if record.provenance.judged_by == "distance" else FOOTNOTES
    marks = [mark_of(record)]
    if record.verdict.wrong_side and record.status is Status.CONVERGED:
        marks.append(WRONG_SIDE)
    return {mark: meanings[mark] for mark in marks if mark}


def mark_of(record: Record) -> str:
    if record.status is Status.APPROXIMATE:
        return APPROXIMATE
    loose = (record.verdict.mismatch or 0) > record.problem.tolerance
    if record.status is Status.WRONG_SOLUTION:
        lower = (record.verdict.reference_vm_min or 0) - (record.verdict.vm_min or 0)
        return (
            LOW if not loose and lower > min(0.01, (record.verdict.distance or 0) / 10) else OTHER
        )
    if record.status is Status.UNDECIDED or record.verdict.reference_vm_min is None:
        return UNDECIDED
    return LOOSE if loose else ""
