"""What is kept of one cell: its description, where it was measured, and what came out.

docs/results.md explains each field. One that is added later needs a default, so that old stores
still open. `stored_form.py` lays a record out flat, for the store and for `runs.csv`.
"""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from pfbench.driver.outcome import Status
from pfbench.equations.counts import Counts, Findings
from pfbench.judge.verdict import Verdict
from pfbench.spec.description import CellDescription, ProblemDescription, SolverDescription

SOLVED = (Status.CONVERGED, Status.APPROXIMATE)
"""The statuses of a method that has done what it is for."""


@dataclass(kw_only=True)
class ProblemFacts:
    """What is found out about the problem, whichever method is run on it."""

    loading: float | None = None
    """The multiple of the file's load, also where the spec gives it as a share of the maximum."""
    hard_sigma: float | None = None
    condition_start: float | None = None
    condition: float | None = None
    # These are of the case before any scaling.
    buses: int | None = None
    branches: int | None = None
    generators: int | None = None
    load_mw: float | None = None
    load_mvar: float | None = None
    unknowns: int | None = None
    solution_found: bool | None = None
    """Whether the judge found an operating solution. It is unknown for a batch, and in old runs."""


@dataclass
class Work(Counts):
    """The counts of the solve that was judged."""

    iterations: int | None = None
    rounds: int | None = None


@dataclass(kw_only=True)
class Cost:
    """The time and memory that a solve takes."""

    samples: list[float] = field(default_factory=list)
    warm_samples: list[float] = field(default_factory=list)
    repeats: int = 0
    time_s: float | None = None
    time_mean_s: float | None = None
    time_min_s: float | None = None
    time_iqr_s: float | None = None
    time_warm_s: float | None = None
    time_to_fail_s: float | None = None
    """The median time of a solve that does not meet the tolerance, under `measure: failures`."""
    time_steps: float | None = None
    """The time by pfbench's own clock over that of a Newton step, under `measure: steps`."""
    self_timed: bool = False
    phases: dict[str, float] = field(default_factory=dict)
    peak_mb: float | None = None


@dataclass(kw_only=True)
class Curves:
    """Values along the iterations or the buses, for figures and for tables of series."""

    history: list[float | None] = field(default_factory=list)
    vm: list[float] = field(default_factory=list)
    vm_buses: list[int] = field(default_factory=list)
    """The number of each bus in `vm`. It is empty if they are 1, 2, 3 and so on."""
    trace: dict[str, list[float | None]] = field(default_factory=dict)

    def vm_at(self, bus: int) -> float | None:
        buses = self.vm_buses or range(1, len(self.vm) + 1)
        return self.vm[buses.index(bus)] if bus in buses else None


@dataclass(kw_only=True)
class NearAnswer:
    """How the method behaves near its answer. A is its last Broyden inverse, if it has one."""

    stability: float | None = None
    """The largest real part of an eigenvalue of −A·J. The flow is stable if it is negative."""
    stability_imaginary: float | None = None
    """The largest imaginary part."""
    order: float | None = None
    """The order of convergence, as the method's steps near the answer show it."""


@dataclass(kw_only=True)
class Provenance:
    """Where and how the cell was measured."""

    key: str = ""
    shared_as: int | None = None
    parallel: bool = False
    processor: str = ""
    libraries: str = ""
    judged_by: str = "identity"
    black_box: bool = False
    """Whether the method, or a link of it, has a loop of its own, and so reports its own counts."""
    files_read: dict[str, str] = field(default_factory=dict)
    """A hash of each file that a plug-in read, by its path from the spec's folder."""
    files_rewritten: list[str] = field(default_factory=list)
    """Those of them that the plug-in went on to write to."""
    # The rest is set only in a merged run.
    source_run: int | None = None
    """The number of the run that measured it, counted from 1."""
    source_runs: list[int] = field(default_factory=list)
    """The numbers of all the runs that have a result for it."""
    other_machine: bool = False
    """Whether that was on another machine than the one on whose scale the times are."""
    scaled_by: str = ""
    """The label of the method through which its times were put on that scale."""
    measured_time_s: float | None = None
    newton_time_s: float | None = None
    """The time of `nr` on the same problem, on the machine that gave `measured_time_s`."""
    conflict: str = ""
    """What any other run says against this result."""


@dataclass(kw_only=True)
class Record:
    cell: int
    part: str
    description: CellDescription
    verdict: Verdict
    facts: ProblemFacts = field(default_factory=ProblemFacts)
    work: Work = field(default_factory=Work)
    findings: Findings = field(default_factory=Findings)
    cost: Cost = field(default_factory=Cost)
    curves: Curves = field(default_factory=Curves)
    near_answer: NearAnswer = field(default_factory=NearAnswer)
    provenance: Provenance = field(default_factory=Provenance)

    @property
    def problem(self) -> ProblemDescription:
        return self.description.problem

    @property
    def solver(self) -> SolverDescription:
        return self.description.solver

    @property
    def status(self) -> Status:
        return self.verdict.status

    @property
    def was_run(self) -> bool:
        """False if the case or the tool was missing, or the method did not apply."""
        return self.status not in (Status.NOT_APPLICABLE, Status.NO_DATA)

    @property
    def attempted(self) -> bool:
        """Whether a method tried for the AC solution, so that its success or failure counts."""
        return self.was_run and self.status is not Status.APPROXIMATE

    @property
    def met_tolerance(self) -> bool:
        """Whether there is an answer to time. An approximation has no tolerance to miss."""
        return self.status in (*SOLVED, Status.WRONG_SOLUTION, Status.UNDECIDED)

    def matches(self, where: Mapping[str, Any]) -> bool:
        """Whether each column that `where` names holds its value, or one of its list."""
        for column, value in where.items():
            wanted = value if isinstance(value, list) else [value]
            own = [self.part] if column == "part" else self.description.answers_to(column)
            if not any(value in wanted for value in own):
                return False
        return True


class SeenCells:
    """Tells whether a cell that several parts share has been met before."""

    def __init__(self) -> None:
        self._shared: set[int] = set()

    def is_new(self, record: Record) -> bool:
        if (first := record.provenance.shared_as) in self._shared:
            return False
        if first is not None:
            self._shared.add(first)
        return True


def distinct(records: Iterable[Record]) -> Iterator[Record]:
    """The records, with a cell that several parts share given only once."""
    return filter(SeenCells().is_new, records)
