"""Names for the array types that pass between the folders."""

import numpy as np
from numpy.typing import NDArray

Vector = NDArray[np.float64]
Phasors = NDArray[np.complex128]
Integers = NDArray[np.int64]
Mask = NDArray[np.bool_]
# Compiled code indexes with unsigned integers, which spares numba's check for negative indices.
Indices = NDArray[np.uint32]
