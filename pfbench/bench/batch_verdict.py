"""Judges a batch's answers as they arrive, and sums them up as the verdict of one cell."""

from collections import Counter
from itertools import count

import numpy as np

from pfbench.arrays import Mask, Phasors, Vector
from pfbench.bench.batch_scenarios import Batch
from pfbench.bench.batch_statistics import ScenarioFigures
from pfbench.driver.batch_mode import BatchAnswer, Chunk
from pfbench.driver.outcome import Status
from pfbench.equations.balance import largest_mismatches
from pfbench.grid.scenarios import ScenarioRows
from pfbench.judge.approximation import errors_of
from pfbench.judge.scenarios import magnitude_range
from pfbench.judge.verdict import Verdict

# The worst first.
_WORDS = {
    Status.DIVERGED: "without a finite answer",
    Status.MAX_ITERATIONS: "not solved",
    Status.WRONG_SOLUTION: "at a wrong solution",
    Status.UNDECIDED: "undecided",
}


class BatchJudge:
    """Keeps none of the voltages, but only the counts and a few figures of each scenario."""

    def __init__(
        self, batch: Batch, tolerance: float, is_approximate: bool, figures: ScenarioFigures
    ) -> None:
        self._batch, self._tolerance, self._figures = batch, tolerance, figures
        self._is_approximate, self._ends = is_approximate, Counter[Status]()
        self._whole, self._worst = Verdict(Status.CONVERGED), dict[str, float]()
        self._done, self._note, self._chunks = 0, "", count()

    def add(self, chunk: Chunk, answer: BatchAnswer) -> None:
        batch, whole = self._batch, self._whole
        batch.tell(self._done, batch.count - batch.left_out)
        scenarios = chunk.scenarios
        references = batch.references(next(self._chunks))
        self._done, self._note = self._done + len(scenarios), answer.note or self._note
        score = self._approximations if self._is_approximate else self._solutions
        counted, figures = score(scenarios, answer, references)
        if not counted.any():
            return
        if answer.iterations is not None:
            self._figures.add("iterations", answer.iterations[counted])
        for name, values in figures.items():
            self._figures.add(name, values[counted])
            self._worst[name] = max(self._worst.get(name, 0), float(values[counted].max()))
        whole.vm_min = _lowest(whole.vm_min, answer.voltages, counted)
        whole.reference_vm_min = _lowest(whole.reference_vm_min, references, counted)

    def verdict(self) -> Verdict:
        """The cell has converged if every scenario that has a solution is at its operating one."""
        batch, ends, whole, worst = self._batch, self._ends, self._whole, self._worst
        well = Status.APPROXIMATE if self._is_approximate else Status.CONVERGED
        whole.status = next((status for status in _WORDS if ends[status]), well)
        whole.scenarios_solved, whole.statistics = ends[well], self._figures.statistics()
        whole.scenarios_wrong = ends[Status.WRONG_SOLUTION] + ends[Status.UNDECIDED]
        whole.mismatch, whole.distance = worst.get("mismatch"), worst.get("distance")
        whole.magnitude_error = worst.get("voltage_error")
        whole.angle_error_deg = worst.get("angle_error_deg")
        whole.flow_error_mw = worst.get("flow_error_mw")
        others = [f"{ends[end]} {words}" for end, words in _WORDS.items() if ends[end]]
        if batch.left_out:
            others.append(f"{batch.left_out} left out, as no operating solution was found")
        elif batch.unsolvable:
            others.append(f"{batch.unsolvable} kept, for which no operating solution was found")
        counts = f"of {batch.count} scenarios, {', '.join(others)}" if others else ""
        whole.detail = "; ".join(filter(None, (counts, self._note)))
        return whole

    def _solutions(
        self, scenarios: ScenarioRows, answer: BatchAnswer, references: Phasors
    ) -> tuple[Mask, dict[str, Vector]]:
        """Count how the scenarios ended. Return those that met the tolerance, and their figures."""
        judge, solved = self._batch.judge, ~np.isnan(references[:, 0])
        given = scenarios, answer.voltages, references, self._tolerance
        if (rule := self._batch.q_rule) and answer.last_rounds:
            verdicts = judge.verdicts_within_limits(*given, rule, answer.last_rounds)
        else:
            verdicts = judge.verdicts(*given)
        self._ends[Status.CONVERGED] += len(references) - len(verdicts.others)
        for row, verdict in verdicts.others.items():
            failed = verdict.status in (Status.MAX_ITERATIONS, Status.ERROR)
            if solved[row] or not failed:  # to fail on an unsolvable scenario is right
                self._ends[Status.MAX_ITERATIONS if failed else verdict.status] += 1
            solved[row] &= not failed
        return solved, {"mismatch": verdicts.mismatch, "distance": verdicts.distance}

    def _approximations(
        self, scenarios: ScenarioRows, answer: BatchAnswer, references: Phasors
    ) -> tuple[Mask, dict[str, Vector]]:
        """Do the same for approximations, each of which counts if it has a solution to go by."""
        network, v = self._batch.problem.network, answer.voltages
        with np.errstate(all="ignore"):
            figures = errors_of(
                network, v, references, answer.dc_angles, scenarios.outages
            )._asdict()
            figures["distance"] = np.abs(v - references).max(axis=1)
        figures["mismatch"] = largest_mismatches(network, scenarios, v)
        solvable, finite = ~np.isnan(references[:, 0]), np.isfinite(sum(figures.values()))
        self._ends[Status.APPROXIMATE] += int(np.sum(solvable & finite))
        self._ends[Status.DIVERGED] += int(np.sum(solvable & ~finite))
        return solvable & finite, figures


def _lowest(so_far: float | None, voltages: Phasors, rows: Mask) -> float:
    """Return the lowest magnitude in these rows, or `so_far` if that is lower."""
    lowest = float(magnitude_range(np.require(voltages, complex, ("C", "W")))[rows, 0].min())
    return lowest if so_far is None else min(so_far, lowest)
