"""Reads a large grid of decimals to the same last bit as `np.loadtxt`, in under half its time.

With its point removed, a number of up to 15 digits is an integer that a float holds exactly, and so
is the power of ten to divide it by. IEEE division rounds correctly, so the quotient is the nearest
float (Clinger's fast path). Numbers that are longer, or hold a letter, go through `float`.
"""

from collections.abc import Iterable

import numpy as np

from pfbench.arrays import Vector

_SHORT = 10_000  # bytes, below which the set-up costs more than it saves
_LONGEST = 15
_POWERS = np.array([float(10**k) for k in range(_LONGEST + 1)])


def read_grid(blocks: Iterable[bytes]) -> Vector:
    """Read a row from each line that is not blank. Raises `ValueError` unless the grid is full."""
    parts = [
        _as_scaled_integers(block) if len(block) > _SHORT else _as_floats(block)
        for block in blocks
        if not block.isspace()
    ]
    if not parts:
        return np.empty((0, 0))
    # By columns, as a case keeps them. Turning each part is cheap while it fits in the cache.
    grid = np.empty((sum(map(len, parts)), parts[0].shape[1]), order="F")
    return np.concatenate(parts, out=grid)


def _as_floats(block: bytes) -> Vector:
    return np.loadtxt(block.decode().split("\n"), ndmin=2, comments=None)


def _as_scaled_integers(block: bytes) -> Vector:
    text = bytearray(b"\n" + block + b"\n")
    codes = np.frombuffer(text, np.uint8)
    filled = codes > ord(" ")
    edges = np.flatnonzero(filled[1:] != filled[:-1]) + 1
    starts, ends = edges[::2].copy(), edges[1::2].copy()

    is_hard = ends - starts > _LONGEST
    is_hard[np.searchsorted(ends, np.flatnonzero(codes > ord("9")))] = True
    hard = np.flatnonzero(is_hard)
    if 8 * len(hard) > len(starts):
        return _as_floats(block)
    hard_values = []
    for start, end in zip(starts[hard].tolist(), ends[hard].tolist(), strict=True):
        hard_values.append(float(text[start:end]))
        text[start:end] = b"0".ljust(end - start)

    points = np.flatnonzero(codes == ord("."))
    owners, following = np.searchsorted(ends, points), codes[points + 1]
    if (owners[1:] == owners[:-1]).any() or ((following > ord(" ")) & (following < ord("0"))).any():
        raise ValueError("a point is followed by a sign or by another point")
    digits = text.translate(None, b".").decode()
    if digits.isspace():
        raise ValueError("there are only points")
    integers = np.loadtxt(digits.split("\n"), np.int64, ndmin=2, comments=None)
    if integers.size != len(starts):
        raise ValueError("a point stands alone")
    values = integers.ravel().astype(float)
    values[owners] /= _POWERS[ends[owners] - points - 1]
    values[(codes[starts] == ord("-")) & (values == 0)] = -0.0
    values[hard] = hard_values
    return values.reshape(integers.shape)
