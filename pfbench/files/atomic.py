"""The one place where a file is replaced, so that a kill or a full disk never leaves half of it."""

import io
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO, TextIO


@contextmanager
def replacing(path: Path) -> Iterator[TextIO]:
    """Open a temporary UTF-8 file, which replaces `path` once it is complete and on disk."""
    with replacing_bytes(path) as file:
        text = io.TextIOWrapper(file, encoding="utf-8", newline="")
        yield text
        text.detach()  # this flushes it, and leaves the closing to `replacing_bytes`


@contextmanager
def replacing_bytes(path: Path) -> Iterator[BinaryIO]:
    """Do the same for a binary file."""
    draft = path.with_name(f".{path.name}.part")
    try:
        with draft.open("wb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        try:
            draft.replace(path)
        except PermissionError as error:
            error.add_note(f"If {path.name} is open in another program, such as Excel, close it.")
            raise
    finally:
        draft.unlink(missing_ok=True)


def replace_text(path: Path, text: str) -> None:
    with replacing(path) as file:
        file.write(text)


def for_spreadsheets(text: str) -> str:
    """Put a byte-order mark before text that is not ASCII, without which Excel misreads UTF-8."""
    return text if text.isascii() else f"\ufeff{text}"
