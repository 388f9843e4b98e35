"""The fields of a case that hold what MATPOWER's three tables cannot. docs/cases.md lists them."""

import numpy as np

from pfbench.arrays import Vector

LOADS = "voltage_dependent_loads"
"""Rows of a bus, and the shares of its Pd and Qd that are constant current, then impedance."""
REMOTE = "remote_control"
"""Rows of a generators' bus, the bus that they regulate, its set-point and their share of its Q."""
SLACK_WEIGHTS = "slack_weights"
"""A row for each generator, with its part in a shared slack."""
SHARED_SLACK, ENFORCE, RELEASE = "shared_slack", "enforce_q_limits", "release_q_limits"
"""Each is 1 if the file's own tool shares the slack, enforces Q limits, or frees buses again."""

WIDTHS = {LOADS: 5, REMOTE: 4, SLACK_WEIGHTS: 1, SHARED_SLACK: 1, ENFORCE: 1, RELEASE: 1}
OF_THE_NETWORK = LOADS, REMOTE, SLACK_WEIGHTS, SHARED_SLACK
"""The fields that are part of the equations. A spec has its own rule for Q limits."""


def empty(name: str) -> Vector:
    return np.empty((0, WIDTHS[name]))
