"""A shorter start and end for pfbench's own processes. Importing the library never calls this."""

import atexit
import gc


def hurry() -> None:
    """numba's imports make many objects that live for good, so collecting often is wasted time."""
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
