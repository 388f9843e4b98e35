"""Importing a tool that may not be installed."""

import importlib
import sys
from collections.abc import Callable
from typing import Any

from pfbench.errors import NotApplicableError
from pfbench.linalg.compiled import CLOCK


def require(
    module: str, install: str = "", load: Callable[[str], Any] = importlib.import_module
) -> Any:
    """Import a module, or raise `NotApplicableError` with the command that installs it."""
    if module not in sys.modules or sys.modules[module] is None:
        package = module.partition(".")[0]
        try:
            with CLOCK.paused():
                load(module)
        except ImportError as error:
            state = "is not installed" if error.name == package else f"cannot be used ({error})"
            reason = f"{package} {state}; install it with `pip install {install or package}`"
            raise NotApplicableError(reason) from None
    return sys.modules[module]
