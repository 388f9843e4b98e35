"""What several commands share."""

from pathlib import Path
from typing import Any

import click

from pfbench.errors import InputError


def format_option(*choices: str) -> Any:
    """`--format`, passed on as `style`. The first choice is the default."""
    kind = click.Choice(choices, case_sensitive=False)
    return click.option("--format", "style", type=kind, default=choices[0], show_default=True)


def write_file(path: Path, content: bytes) -> None:
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content)
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from None
