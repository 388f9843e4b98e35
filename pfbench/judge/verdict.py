"""What the judge says of an answer."""

from dataclasses import dataclass, field

from pfbench.driver.outcome import Status


@dataclass
class Verdict:
    """The judge's status and measurements. docs/results.md explains them as columns."""

    status: Status
    detail: str = ""
    mismatch: float | None = None
    """The largest mismatch, recomputed from the voltages, or None if it is not finite."""
    distance: float | None = None
    vm_min: float | None = None
    reference_vm_min: float | None = None
    loss_mw: float | None = None
    magnitude_error: float | None = None
    """Tables show it as `voltage_error`."""
    angle_error_deg: float | None = None
    flow_error_mw: float | None = None
    wrong_side: int | None = None
    scenarios_solved: int | None = None
    """For a batch, how many of its scenarios ended at their operating solution."""
    scenarios_wrong: int | None = None
    """How many met the tolerance anywhere else."""
    statistics: dict[str, float] = field(default_factory=dict)
    """For a batch, figures such as `iterations_mean` and `distance_p95`, over its scenarios."""
