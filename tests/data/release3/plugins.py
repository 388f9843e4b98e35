"""A user's plug-ins: a fitted model that reads its weights, and a linearisation."""

from pathlib import Path

import numpy as np

import pfbench

WEIGHTS = np.loadtxt(Path(__file__).with_name("weights.txt"))


@pfbench.black_box("fitted", label="Fitted", approximate=True, batch=True)
def fitted(problem, *, gain=1.0):
    """Each bus's magnitude and angle, as straight lines in the total load of case14."""
    if problem.sbus.shape[1] != len(WEIGHTS):
        raise pfbench.NotApplicableError("it was fitted to another grid")
    assert problem.outage.shape == (len(problem.sbus),)
    load = -gain * problem.sbus[:, problem.pq].real.sum(axis=1, keepdims=True)
    magnitudes = WEIGHTS[:, 0] + load * WEIGHTS[:, 1]
    return magnitudes * np.exp(1j * (WEIGHTS[:, 2] + load * WEIGHTS[:, 3]))


@pfbench.method("one_step", label="One step", approximate=True)
def one_step(eq, x):
    yield x + eq.newton_step(x)
