"""A shorter start and end for pfbench's own processes. Importing the library never calls this."""

import atexit
import gc


def tune_garbage_collector() -> None:
    """Collect garbage less often. numba's imports make many objects that live for good."""
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
