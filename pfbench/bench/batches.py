"""A batch of scenarios as one cell. Each of its answers is judged as a single one is."""

from collections import Counter
from collections.abc import Callable, Iterator

from pfbench.arrays import Phasors
from pfbench.bench.cells import Cell
from pfbench.driver.batch_mode import BatchJob, set_up
from pfbench.driver.outcome import CannotRunError, Outcome, Status
from pfbench.grid.starts import with_set_points
from pfbench.judge.problem import Problem
from pfbench.judge.verdict import Verdict
from pfbench.judge.verify import verify

# The worst first.
_WORDS = {
    Status.MAX_ITERATIONS: "not solved",
    Status.WRONG_SOLUTION: "at a wrong solution",
    Status.UNDECIDED: "undecided",
}

Tell = Callable[[int, int], None]
"""Is told how many scenarios are done, of how many."""


class Batch:
    """A scenario with no operating solution is left out: its failure would be most of the time."""

    def __init__(self, problem: Problem, injections: Phasors, tell: Tell) -> None:
        self._problem, self._tell, self._given = problem, tell, len(injections)
        scenarios = [problem.with_injections(row) for row in injections]
        kept = [k for k, one in enumerate(self._told(scenarios)) if one.reference() is not None]
        if not kept:
            raise CannotRunError(Status.NOT_APPLICABLE, "no scenario has an operating solution")
        self._scenarios, self._injections = [scenarios[k] for k in kept], injections[kept]

    def bound_solve(self, cell: Cell, start: Phasors) -> Callable[[], Outcome]:
        """Its outcome has a row of voltages for each scenario, and only claims to be converged."""
        network, scenarios = self._problem.network, cell.problem.scenarios
        series = bool(scenarios and scenarios.file)
        start = with_set_points(network, start)
        run = set_up(BatchJob(network, self._injections, start, cell.limits, series), cell.solver)

        def solve() -> Outcome:
            voltages, iterations, seconds = run()
            return Outcome(Status.CONVERGED, network, voltages, iterations, [], seconds=seconds)

        return solve

    def judge(self, voltages: Phasors, tolerance: float) -> Verdict:
        """The cell has converged if every scenario is at its operating solution."""
        ends, whole = Counter[Status](), Verdict(Status.CONVERGED)
        for problem, v in zip(self._told(self._scenarios), voltages, strict=True):
            claim = Outcome(Status.CONVERGED, problem.network, v, None, [])
            verdict = verify(claim, problem, tolerance, None)
            if verdict.status is Status.ERROR:  # the mismatch refutes the claim
                ends[Status.MAX_ITERATIONS] += 1
                continue
            ends[verdict.status] += 1
            whole.mismatch = max(whole.mismatch or 0, verdict.mismatch or 0)
            whole.distance = max(whole.distance or 0, verdict.distance or 0)
            whole.vm_min = _least(whole.vm_min, verdict.vm_min)
            whole.reference_vm_min = _least(whole.reference_vm_min, verdict.reference_vm_min)
        whole.status = next((status for status in _WORDS if ends[status]), Status.CONVERGED)
        whole.scenarios_solved = ends[Status.CONVERGED]
        others = [f"{ends[end]} {words}" for end, words in _WORDS.items() if ends[end]]
        if left_out := self._given - len(self._scenarios):
            others.append(f"{left_out} left out, with no operating solution")
        if others:
            whole.detail = f"of {self._given} scenarios, {', '.join(others)}"
        return whole

    def _told(self, scenarios: list[Problem]) -> Iterator[Problem]:
        for done, scenario in enumerate(scenarios):
            self._tell(done, len(scenarios))
            yield scenario
        self._tell(0, 0)


def _least(*values: float | None) -> float | None:
    return min((value for value in values if value is not None), default=None)
