"""Printing for a person at a terminal. Output that is piped is left as it is, for programs."""

import os
import re
import shutil
import sys
from collections.abc import Iterable
from textwrap import TextWrapper
from typing import TYPE_CHECKING

import click
from click.core import ParameterSource

from pfbench.errors import WARNING

if TYPE_CHECKING:
    from pfbench.report.table import Table

_NARROWEST = 40
_COLOUR = re.compile(r"\x1b\[3\dm")


def on_terminal() -> bool:
    """Whether a person is reading standard output, and has asked for no particular `--format`."""
    context = click.get_current_context()
    asked = context.get_parameter_source("style") is ParameterSource.COMMANDLINE
    return sys.stdout.isatty() and not (asked and context.params["style"] != "text")


def terminal_width() -> int:
    """The width of the terminal that shows standard error, or else standard output."""
    fallback = os.get_terminal_size(sys.stdout.fileno()) if sys.stdout.isatty() else (80, 24)
    return max(_NARROWEST, shutil.get_terminal_size((fallback[0] or 80, 24)).columns)


def show(blocks: "Iterable[Table | str]") -> None:
    """Print tables and paragraphs to fit the terminal, with an empty line between them."""
    from pfbench.report.terminal import paragraph, terminal_table

    width = terminal_width()
    text = "\n".join(
        "".join(f"{paragraph(line, width)}\n" for line in block.splitlines())
        if isinstance(block, str)
        else terminal_table(block, width)
        for block in blocks
    )
    if os.environ.get("NO_COLOR"):
        text = _COLOUR.sub("", text)
    click.echo(text, nl=False, color=os.environ.get("TERM") != "dumb")


def headed(note: str) -> str:
    """Return a note as it is printed: after `note:`, unless it is a warning, which says so."""
    return note if note.startswith(WARNING) else f"note: {note}"


def tell(message: str) -> None:
    """Print a message on standard error. At a terminal, its long lines break between words."""
    if sys.stderr.isatty():
        width = min(terminal_width(), 100)
        wrapper = TextWrapper(width, break_long_words=False, break_on_hyphens=False)
        message = "\n".join(map(wrapper.fill, message.split("\n")))
    click.echo(message, err=True)
