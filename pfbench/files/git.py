"""Runs git, without ever writing to the user's index."""

import os
import subprocess
from pathlib import Path

from pfbench.errors import InputError


def git(
    *arguments: str, cause: str = "", cwd: Path | None = None, index: Path | None = None
) -> str:
    """Return git's output, whose file names are encoded as the file system has them.

    If git fails, the `InputError` gives `cause`, or else git's own words.
    """
    own = os.environ | {"GIT_OPTIONAL_LOCKS": "0"}
    own |= {"GIT_INDEX_FILE": str(index)} if index else {}
    try:
        done = subprocess.run(
            ["git", *arguments], stdin=subprocess.DEVNULL, capture_output=True, cwd=cwd, env=own
        )
    except FileNotFoundError:
        raise InputError("this needs git, which is not installed") from None
    if done.returncode:
        raise InputError(cause or f"git: {done.stderr.decode(errors='replace').strip()}")
    return os.fsdecode(done.stdout).strip()
