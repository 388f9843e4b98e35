"""Names for the array types that pass between the folders."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

# NumPy's stubs lose track of the type in mixed arithmetic, so these two do not pin it down.
Vector = NDArray[Any]
"""An array of float64."""
Phasors = NDArray[Any]
"""An array of complex128."""
Integers = NDArray[np.int64]
Mask = NDArray[np.bool_]
# Compiled code indexes with unsigned integers, which spares numba's check for negative indices.
Indices = NDArray[np.uint32]
