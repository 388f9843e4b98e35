"""Tokens, and a fast way past the large tables of plain numbers or names."""

import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from pfbench.arrays import Vector
from pfbench.files.text import UNDECODED
from pfbench.formats.matlab.decimals import read_grid
from pfbench.formats.matlab.syntax import MatlabError

_GAP = re.compile(r"(?:[^\S\n]+|[%#][^\n]*|\.\.\.[^\n]*\n?)*+")
_TOKEN = re.compile(
    r"""(?P<number>(?:[0-9]+(?:\.(?![*/^']|\.\.)[0-9]*)?|\.[0-9]+)(?:[eEdD][-+]?[0-9]+)?)
      | (?P<name>[A-Za-z][A-Za-z0-9_]*)
      | (?P<string>'(?:[^'\n]|'')*+'|"(?:[^"\n]|"")*+")
      | (?P<symbol>\.[*/^']|[=~!<>]=|&&|\|\||[-+*/^()\[\]{},;:=<>&|~!@.\n])""",
    re.VERBOSE,
)
_COMMENT = re.compile(r"[%#][^\n]*")
_BLOCK_COMMENT_MARK = re.compile(r"^[^\S\n]*[%#]([{}])[^\S\n]*$", re.MULTILINE)
_COMMENTED_BODY = re.compile(r"(?:[^\]%#]++|[%#][^\n]*+)*+\]")
# Rows become lines and exponents `e`. Any byte that has no place in a number becomes zero.
_SPELLING = dict(zip(b";dD", b"\nee", strict=True)) | {c: c for c in b"0123456789+-.,eEIinfNa\t\n "}
_AS_GRID = bytes(_SPELLING.get(code, 0) for code in range(256))
_NUMBER = r"[-+]?(?:[0-9]++(?:\.[0-9]*+)?|\.[0-9]++)(?:[eE][-+]?[0-9]++)?"
_PLAIN_ROW = re.compile(rf"{_NUMBER}(?:(?:[ \t]*+,[ \t]*+|[ \t]++){_NUMBER})++(?=[ \t]*+[;\n%])")
_BLOCK = 1 << 18  # characters read at a time, so that the work arrays stay in the cache
_LONE_COMMA = re.compile(r"[0-9],[0-9]")
_NAMES_BODY = re.compile(r"(?:\s*+(?:'[^'\n]*+')++[^\S\n]*+[;\n])*+\s*+\}")
_NAME = re.compile(r"'((?:[^'\n]|'')*+)'")


class Token(NamedTuple):
    kind: str
    """`number`, `name`, `string`, `symbol` or `eof`."""
    text: str
    at: int
    spaced: bool
    """True if blank space comes before the token. Inside brackets, that separates elements."""

    @property
    def end(self) -> int:
        return self.at + len(self.text)


def token_at(text: str, position: int) -> Token:
    gap = _GAP.match(text, position)
    at = gap.end() if gap else position
    if at == len(text):
        return Token("eof", "", at, True)
    if (
        text[at] == "'"
        and at == position > 0
        and (text[at - 1].isalnum() or text[at - 1] in ")]_'")
    ):
        return Token("symbol", "'", at, False)
    if match := _TOKEN.match(text, at):
        return Token(str(match.lastgroup), match.group(), at, at > position)
    if text[at] in "'\"":
        raise MatlabError(at, "this string has no closing quote")
    if text[at] == UNDECODED:
        raise MatlabError(at, "a character outside the comments is not UTF-8; retype it")
    raise MatlabError(at, f"unexpected character {text[at]!r}")


def without_block_comments(text: str) -> str:
    """Empty the lines from `%{` to its `%}`, keeping the line count."""
    brace = text.find("{")
    while brace >= 0 and text[brace - 1] not in "%#":
        brace = text.find("{", brace + 1)
    if brace < 0:
        return text
    kept: list[str] = []
    depth = position = 0
    for mark in _BLOCK_COMMENT_MARK.finditer(text):
        if mark[1] == "{":
            if depth == 0:
                kept.append(text[position : mark.start()])
                position = mark.start()
            depth += 1
        elif depth:
            depth -= 1
            if depth == 0:
                kept.append("\n" * text.count("\n", position, mark.end()))
                position = mark.end()
    # Like MATLAB, let a block that is never closed run to the end.
    return "".join(kept) + ("" if depth else text[position:])


def plain_numbers(text: str, position: int) -> tuple[Vector, int] | None:
    """Return the table after a `[` and the offset past its `]`, if it is a full grid of numbers."""
    if (end := text.find("]", position)) < 0:
        return None
    if any(text.find(mark, position, end) >= 0 for mark in "%#"):
        if not (match := _COMMENTED_BODY.match(text, position)):
            return None
        end = match.end() - 1
    try:
        return read_grid(_grid_blocks(text, position, end)), end + 1
    except ValueError:
        return None


def _grid_blocks(text: str, start: int, end: int) -> Iterator[bytes]:
    """Yield blocks of whole lines of numbers and blanks. Raises `ValueError` at anything else."""
    while start < end:
        stop = text.find("\n", min(start + _BLOCK, end), end) + 1 or end
        lines = text[start:stop]
        if "%" in lines or "#" in lines:
            lines = _COMMENT.sub("", lines)
        block = lines.encode(errors="replace").translate(_AS_GRID)
        if b"\0" in block:
            raise ValueError("not only numbers")
        if b"," in block:
            _refuse_decimal_commas(text, start, stop)
            if re.search(rb"[,\n][ \t]*+,", b"\n" + block):
                raise ValueError("a comma follows no value")
        yield block.replace(b",", b" ") or b" "
        start = stop


def _refuse_decimal_commas(text: str, start: int, end: int) -> None:
    """Refuse `1,05` in a long row set out with blanks, which MATLAB would read as two values."""
    for line in text[start:end].split("\n"):
        if "," in line:
            words = _COMMENT.sub("", line).split()
            if len(words) >= 8 and not any(word.strip(",") != word for word in words[:-1]):
                for word in filter(_LONE_COMMA.search, words):
                    raise MatlabError(start, f"{word[:40]!r} has a decimal comma; write a point")
        start += len(line) + 1


def plain_row(text: str, position: int) -> tuple[Vector, int] | None:
    """Return one row of plain numbers and the offset of its end, or None if it holds more."""
    if not (match := _PLAIN_ROW.match(text, position)):
        return None
    _refuse_decimal_commas(text, position, match.end())
    return np.array([match[0].replace(",", " ").split()], float), match.end()


def plain_names(text: str, position: int) -> tuple[list[str], int] | None:
    """Return the strings after a `{` and the offset past its `}`, if they are a plain column."""
    if not (match := _NAMES_BODY.match(text, position)):
        return None
    if "''" not in match[0]:
        return match[0].split("'")[1::2], match.end()
    return [name.replace("''", "'") for name in _NAME.findall(match[0])], match.end()


def row_offset(text: str, bracket: int, row: int) -> int:
    """Return where row `row` (from 0) starts in a table for which `plain_numbers` succeeded."""
    for match in re.compile(r"[%#][^\n]*|([^\s;%#][^;\n%#]*)").finditer(text, bracket + 1):
        if match[1]:
            if row == 0:
                return match.start()
            row -= 1
    return bracket
