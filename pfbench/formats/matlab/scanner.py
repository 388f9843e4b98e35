"""Tokens, and a fast way past the large tables of plain numbers or names."""

import io
import re
from typing import NamedTuple

import numpy as np

from pfbench.arrays import Vector
from pfbench.formats.matlab.syntax import MatlabError

_GAP = re.compile(r"(?:[^\S\n]+|[%#][^\n]*|\.\.\.[^\n]*\n?)*+")
_TOKEN = re.compile(
    r"""(?P<number>(?:[0-9]+(?:\.(?![*/^']|\.\.)[0-9]*)?|\.[0-9]+)(?:[eEdD][-+]?[0-9]+)?)
      | (?P<name>[A-Za-z][A-Za-z0-9_]*)
      | (?P<string>'(?:[^'\n]|'')*+'|"(?:[^"\n]|"")*+")
      | (?P<symbol>\.[*/^]|[=~!<>]=|&&|\|\||[-+*/^()\[\]{},;:=<>&|~!.\n])""",
    re.VERBOSE,
)
_COMMENT = re.compile(r"[%#][^\n]*")
_BLOCK_COMMENT_MARK = re.compile(r"^[^\S\n]*[%#]([{}])[^\S\n]*$", re.MULTILINE)
_NUMERIC_BODY = re.compile(r"(?:[-+.,;0-9eEInf\t\n ]++|[%#][^\n]*+)*+\]")
_NAMES_BODY = re.compile(r"(?:\s*+'(?:[^'\n]|'')*+'[^\S\n]*+[;\n])*+\s*+\}")
_NAME = re.compile(r"'((?:[^'\n]|'')*+)'")


class Token(NamedTuple):
    kind: str
    """`number`, `name`, `string`, `symbol` or `eof`."""
    text: str
    at: int
    spaced: bool
    """Whether blank space comes before it, which separates elements inside brackets."""

    @property
    def end(self) -> int:
        return self.at + len(self.text)


def token_at(text: str, position: int) -> Token:
    gap = _GAP.match(text, position)
    at = gap.end() if gap else position
    if at == len(text):
        return Token("eof", "", at, True)
    if text[at] == "'" and at == position > 0 and (text[at - 1].isalnum() or text[at - 1] in ")]_"):
        return Token("symbol", "'", at, False)
    if match := _TOKEN.match(text, at):
        return Token(str(match.lastgroup), match.group(), at, at > position)
    if text[at] in "'\"":
        raise MatlabError(at, "this string has no closing quote")
    raise MatlabError(at, f"unexpected character {text[at]!r}")


def without_block_comments(text: str) -> str:
    """Empty the lines from `%{` to its `%}`, keeping the line count."""
    if "%{" not in text and "#{" not in text:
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
    """The table after a `[` and the offset past its `]`, if it is a full grid of numbers."""
    if not (match := _NUMERIC_BODY.match(text, position)):
        return None
    body = text[position : match.end() - 1]
    if "%" in body or "#" in body:
        body = _COMMENT.sub("", body)
    if "," in body:
        if re.search(r"[,;\n][ \t]*,", "\n" + body):
            return None
        body = body.replace(",", " ")
    body = body.replace(";", "\n")
    if not body or body.isspace():
        return np.empty((0, 0)), match.end()
    try:
        return np.loadtxt(io.StringIO(body), ndmin=2, comments=None), match.end()
    except ValueError:
        return None


def plain_names(text: str, position: int) -> tuple[list[str], int] | None:
    """The column of strings after a `{` and the offset past its `}`, if it is nothing else."""
    if not (match := _NAMES_BODY.match(text, position)):
        return None
    names = _NAME.findall(text, position, match.end())
    return [name.replace("''", "'") for name in names], match.end()


def row_offset(text: str, bracket: int, row: int) -> int:
    """Where row `row` (from 0) starts in a table for which `plain_numbers` succeeded."""
    for match in re.compile(r"[%#][^\n]*|([^\s;%#][^;\n%#]*)").finditer(text, bracket + 1):
        if match[1]:
            if row == 0:
                return match.start()
            row -= 1
    return bracket
