"""Helpers for a tool that solves a chunk of scenarios in several calls."""

from collections.abc import Sequence

import numpy as np

from pfbench.arrays import Integers
from pfbench.driver.batch_mode import BatchAnswer, Chunk
from pfbench.grid.outages import NO_OUTAGE

SHARED_START = "{} made one start of its own for all the scenarios, so it did not use theirs"
"""The note for a tool whose `initializer` replaced a start for each scenario."""


def outages_of(chunk: Chunk) -> Integers | None:
    """Return the chunk's outages, or None if none of its scenarios has one."""
    return None if chunk.outages is None or (chunk.outages == NO_OUTAGE).all() else chunk.outages


def joined(parts: Sequence[BatchAnswer]) -> BatchAnswer:
    """Return the answers for consecutive parts of a chunk as one."""
    return BatchAnswer(
        np.concatenate([part.voltages for part in parts]),
        np.concatenate([np.asarray(part.iterations) for part in parts]),
        sum(part.seconds for part in parts),
    )
