"""The hash by which a file is known to be unchanged."""

import hashlib
from pathlib import Path

ABSENT = "absent"


def file_digest(path: str | Path) -> str:
    try:
        if not Path(path).is_file():
            return ABSENT
        with Path(path).open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()[:16]
    except (OSError, ValueError):
        return ABSENT
