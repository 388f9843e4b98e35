"""Keeps a user's text as text in each output format."""

import re

_MARKDOWN = re.compile(r"[\\`*|<>\[\]&$~#]|(?<![^\W_])_|_(?![^\W_])")
_MARKDOWN_BLOCK_START = re.compile(r"^(\d*)([-+=.)])(?=\s|$|[-=])")
_NEGATIVE = re.compile(r"-[0-9]+(\.[0-9]+)?(e[-+]?[0-9]+)?")


def markdown(text: str) -> str:
    escaped = _MARKDOWN.sub(r"\\\g<0>", one_line(text))
    # Brackets make a link only beside a target, so plain ones like [3/4] stay readable.
    escaped = re.sub(r"\\\[(\w+/\w+(?:, \d+ \w+)*)\\\](?![(\\:])", r"[\1]", escaped)
    return _MARKDOWN_BLOCK_START.sub(r"\1\\\2", escaped)


def spreadsheet(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet would otherwise run as a formula."""
    risky = text.lstrip().startswith(("=", "+", "-", "@")) and not _NEGATIVE.fullmatch(text)
    return f"'{text}" if risky else text


def one_line(text: str) -> str:
    return " ".join("".join(c if c.isprintable() else " " for c in text).split())
