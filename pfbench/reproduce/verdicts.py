"""What is said of one published value."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from enum import StrEnum

from pfbench.reproduce.paper_format import Evidence
from pfbench.reproduce.papers import Cell
from pfbench.runs.record import Record

EXACT, CLOSE, DIFFERS, NO_DATA, BASE = "exact", "close", "differs", "no data", "base"
CRASHED = "error"
"""What stands for our value if the method ended in an error."""
REPEAT = "repeat"
AGREEING = (EXACT, CLOSE)


class Doubt(StrEnum):
    """Why a run that met its test is not known to have solved the problem, the gravest first."""

    WRONG = "wrong"
    UNDECIDED = "undecided"
    STOPPED_EARLY = "stopped early"


def gravest(doubts: Iterable[Doubt | None]) -> Doubt | None:
    found = set(doubts)
    return next((doubt for doubt in Doubt if doubt in found), None)


@dataclass(kw_only=True)
class Score:
    """Our value and the published one, with how well they agree and what that is worth."""

    cell: Cell
    verdict: str
    ours: str = ""
    theirs: str = ""
    """The published value. It is empty where we measured nothing to show it beside."""
    mark: str = ""
    doubt: Doubt | None = None
    """What is amiss with the runs behind our value, unless the paper says the same of its own."""
    by_solver: dict[str, str] = field(default_factory=dict)
    """Our ratio of times on each linear solver."""
    cause: str | None = None
    """Why the value differs, or why it could not be tested."""
    evidence: Evidence | None = None
    why: str = ""
    """Why the agreement is not a prediction."""
    repeat_of: str = ""
    """The place of an earlier value from the same run, which is counted in place of this one."""
    record: Record | None = field(default=None, repr=False)
    runs: list[Record] = field(default_factory=list, repr=False)
    """The runs behind a value that is read from several: a ratio of times, or a success rate."""

    @property
    def is_time(self) -> bool:
        return self.cell.quantity == "time"

    @property
    def counted_under(self) -> str:
        """Its heading in the totals. An agreement that is in doubt is neither exact nor close."""
        if self.repeat_of:
            return REPEAT
        return self.doubt if self.doubt and self.verdict in AGREEING else self.verdict

    @property
    def unexplained(self) -> bool:
        """Whether it fails the reproduction. Times depend on the machine, so they never do."""
        if self.ours == CRASHED:
            return True
        return self.verdict == DIFFERS and self.cause is None and not self.is_time
