"""What a stored result depends on besides its own cell: pfbench's code, libraries and machine."""

from functools import cache
from pathlib import Path

from pfbench.bench.machine import describe_machine
from pfbench.spec.description import digest

_MEASURING_CODE = (
    *("grid", "linalg", "equations", "driver", "batch", "methods", "judge", "contingency"),
    *("peers", "catalogue", "spec", "bench"),
)


@cache
def code_digest() -> str:
    package = Path(__file__).parent.parent
    files = sorted(path for name in _MEASURING_CODE for path in (package / name).rglob("*.py"))
    return digest([path.read_text(encoding="utf-8") for path in files])


def surroundings(versions: dict[str, str]) -> str:
    """A hash of this code and this machine, with these versions of the libraries."""
    return digest(code_digest(), describe_machine(), versions)
