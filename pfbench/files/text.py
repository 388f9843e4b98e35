"""The one place where files are read and decoded."""

import codecs
from pathlib import Path

from pfbench.errors import InputError

MAX_BYTES = 500_000_000  # 26 times case_ACTIVSg70k
UNDECODED = "\ufffd"

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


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

    No code page is guessed. Such bytes are harmless in a comment, and each reader refuses or
    reports them elsewhere.
    """
    text = decoded(read_bytes(path, limit))
    if (at := text.find("\0", 0, 1000)) >= 0:
        line = text.count("\n", 0, at) + 1
        raise InputError(f"{path}, line {line}: a zero byte, so this is not a text file")
    return text


def decoded(data: bytes) -> str:
    text = data.decode(_encoding(data), errors="replace").lstrip("\ufeff").removesuffix("\x1a")
    return text.replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text


def _encoding(data: bytes) -> str:
    for mark, name in _MARKS:
        if data.startswith(mark):
            return name
    # Without a mark, UTF-16 shows in the zero byte beside each ASCII character.
    head = data[:1000]
    for name, high_bytes in ("utf-16-le", head[1::2]), ("utf-16-be", head[::2]):
        if 2 * high_bytes.count(0) > len(high_bytes):
            return name
    return "utf-8"
