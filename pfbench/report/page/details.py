"""The details that the page shows on hovering, packed small."""

import base64
import gzip
import json


class Details:
    """Numbers each distinct set of lines. Cells and points refer to theirs by that number."""

    def __init__(self) -> None:
        self._numbers: dict[tuple[str, ...], int] = {}

    def number_of(self, lines: tuple[str, ...]) -> int:
        return self._numbers.setdefault(lines, len(self._numbers))

    def packed(self) -> str:
        """As JSON, gzipped and in base 64. The lines are much alike, so they compress well."""
        text = json.dumps(list(self._numbers), separators=(",", ":"))
        return base64.b64encode(gzip.compress(text.encode(), mtime=0)).decode()
