"""What several commands share."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from pfbench.cli.output import tell
from pfbench.errors import InputError

if TYPE_CHECKING:
    from pfbench.bench.store import Store


def format_option(*choices: str) -> Any:
    """The option `--format`, which a command gets as `style`. The first choice is the default."""
    kind = click.Choice(choices, case_sensitive=False)
    return click.option("--format", "style", type=kind, default=choices[0], show_default=True)


def current_run(run: str | None) -> "Store":
    """The stored run that a command names, with the tables and figures that its spec has now."""
    from pfbench.api.layout import laid_out_anew

    return laid_out_anew(run, lambda note: tell(f"note: {note}"), keep=True)


def write_file(path: Path, content: bytes) -> None:
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content)
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from None
