"""Large arrays that are used again once nothing refers to them.

Fresh memory costs a page fault every 4 kB, which on a large case is as dear as the arithmetic.
"""

import sys

import numpy as np

from pfbench.arrays import Vector

_MOST_KEPT = 4
_SMALL_ROWS = 2048  # below this, malloc recycles as well and is quicker


def _references(arrays: list[Vector], index: int) -> int:
    return sys.getrefcount(arrays[index])


_UNUSED = _references([np.empty(0)], 0)


class Recycler:
    def __init__(self) -> None:
        self._arrays: list[Vector] = []

    def take(self, shape: tuple[int, ...]) -> Vector:
        """Return an uninitialised array.

        It is not handed out again while it or a view is in use.
        """
        if shape[0] < _SMALL_ROWS:
            return np.empty(shape)
        arrays = self._arrays
        for index in range(len(arrays)):
            if _references(arrays, index) == _UNUSED and arrays[index].shape == shape:
                return arrays[index]
        arrays.append(np.empty(shape))
        del arrays[:-_MOST_KEPT]
        return arrays[-1]
