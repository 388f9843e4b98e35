"""The one place where files are read and decoded."""

import os
from pathlib import Path

import webencodings

from pfbench.errors import InputError

MAX_BYTES = 500_000_000  # 26 times case_ACTIVSg70k
UNDECODED = "\ufffd"


def read_bytes(path: Path, limit: int = MAX_BYTES) -> bytes:
    try:
        if (size := path.stat().st_size) <= limit:
            with path.open("rb") as file:
                data = file.read(size or limit + 1)  # a pipe reports no size
            if len(data) <= limit:
                return data
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    raise InputError(f"{path}: larger than {limit / 1e6:g} MB, the limit for this kind of file")


def read_text(path: Path, limit: int = MAX_BYTES) -> str:
    """Return the file's text with `\\n` line ends. Bytes that are not valid become `UNDECODED`.

    The text is UTF-8, unless a byte-order mark says UTF-16. No encoding is guessed. Other bytes are
    harmless in a comment, and each reader refuses or reports them elsewhere.
    """
    text = _decoded(read_bytes(path, limit))
    if (at := text.find("\0", 0, 1000)) >= 0:
        line = text.count("\n", 0, at) + 1
        cause = "a zero byte, so this is not a text file in UTF-8; save it as one"
        raise InputError(f"{path}, line {line}: {cause}")
    return text


def first_text(path: Path, size: int = 20_000) -> str:
    """Return the text of a file's first bytes. It is empty for a pipe, or an unreadable file."""
    if not (os.path.isfile(path) and os.access(path, os.R_OK)):  # noqa: PTH113
        return ""
    with path.open("rb") as file:
        return _decoded(file.read(size))


def _decoded(data: bytes) -> str:
    text = webencodings.decode(data, "utf-8")[0].removesuffix("\x1a")
    return text.replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text
