"""Cuts a RAW file into sections of records. Their order tells them apart, as it does in PSS/E."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice, takewhile
from pathlib import Path

from pfbench.errors import InputError

# An apostrophe is part of a name if a word goes on after it, or if the next one ends the field.
_NAME = r"""'(?:[^']++|'(?=[^\s,/\d+.-]|[^',]*+'\s*+(?:,|$)))*'"""
_FIELD = re.compile(rf"""\s*+(?:({_NAME}|"[^"]*"|[^\s,/]+)\s*+,?|,|(/.*))""")
_NEWEST = 35
# Each section with the revisions that have it there, and the lines of one record if that is fixed.
_SECTIONS = (
    ("bus", 0, 35, 1),
    ("load", 24, 35, 1),
    ("fixed shunt", 31, 35, 1),
    ("generator", 0, 35, 1),
    ("branch", 0, 35, 1),
    ("switching device", 34, 35, 1),
    ("transformer adjustment", 0, 27, 1),
    ("transformer", 28, 35, 4),
    ("area", 0, 35, 0),
    ("two-terminal DC", 0, 35, 3),
    ("VSC DC line", 29, 35, 3),
    ("switched shunt", 0, 30, 1),
    ("impedance correction", 0, 35, 0),
    ("multi-terminal DC", 0, 35, 0),
    ("multi-section line", 0, 35, 0),
    ("zone", 0, 35, 0),
    ("inter-area transfer", 0, 35, 0),
    ("owner", 25, 35, 0),
    ("FACTS device", 26, 35, 0),
    ("switched shunt", 31, 35, 1),
    ("GNE device", 32, 35, 0),
    ("induction machine", 33, 35, 0),
    ("substation", 34, 35, 0),
)
_NOT_IN_THE_FLOW = {"area", "multi-section line", "zone", "inter-area transfer", "owner"}


@dataclass(slots=True)
class Line:
    """One line of a RAW file, split into fields. Calling it returns the number in a field."""

    path: Path
    number: int
    fields: list[str]
    comment: str = ""

    @classmethod
    def of(cls, path: Path, number: int, text: str) -> "Line":
        found = _FIELD.findall(text.rstrip())
        comment = found.pop()[1] if found and found[-1][1] else ""
        return cls(path, number, [field for field, _ in found], comment)

    def text(self, index: int) -> str:
        return self.fields[index] if index < len(self.fields) else ""

    def __call__(self, index: int, default: float | None = 0.0) -> float:
        """Return the number in a field, counted from 0. If `default` is None, it must be there."""
        if not (text := self.text(index)) and default is not None:
            return default
        try:
            if math.isfinite(value := float(text.lower().replace("d", "e"))) and "_" not in text:
                return value
        except ValueError:
            pass
        cause = f'"{text[:30]}" is not a number' if text else "is missing"
        raise self.error(f"field {index + 1} {cause}")

    def pair(self, index: int) -> complex:
        """Return this field and the next as one complex number."""
        return complex(self(index), self(index + 1))

    def is_quoted(self, index: int) -> bool:
        return self.text(index).startswith(("'", '"'))

    def error(self, cause: str) -> InputError:
        return InputError(f"{self.path}, line {self.number}: {cause}")


RecordLines = list[Line]


class RawFile:
    def __init__(self, path: Path, text: str) -> None:
        texts = (pair for pair in enumerate(text.split("\n"), 1) if not pair[1].startswith("@!"))
        number, first = next(islice(texts, 1), (1, ""))
        header = Line.of(path, number, first)
        if header.text(0) not in ("0", "1", "") or not header.fields:
            raise header.error("not a PSS/E RAW file, which starts like `0, 100.0, 33`")
        if not (base_mva := header(1, 100)) > 0:
            raise header.error("the MVA base must be positive")
        lines = [line for pair in islice(texts, 2, None) if (line := Line.of(path, *pair)).fields]
        first_bus = next((k for k, line in enumerate(lines) if re.match("[1-9]", line.text(0))), 0)
        self.path, self.base_mva, self.guessed = path, base_mva, False
        self.marked_as_changes = header.text(0) == "1"
        self.revision = self._revision(header, lines[first_bus:], preamble=first_bus > 0)
        self.notes: list[str] = []
        """A warning, if the file's own comments suggest that records are in the wrong section."""
        self._sections: dict[str, list[RecordLines]] = {}
        self._lines = lines[first_bus if self.revision > 33 else 0 :]

    def cut(self) -> None:
        self._cut(iter(self._lines))
        if self.guessed and self.revision == 34:  # 35 has a node where 34 has a machine's MVA base
            self.revision += any(line.text(8) == "0" for line in self.lines("generator"))

    def records(self, section: str) -> list[RecordLines]:
        return self._sections.get(section, [])

    def lines(self, section: str) -> list[Line]:
        return [record[0] for record in self.records(section)]

    def _revision(self, header: Line, lines: list[Line], preamble: bool) -> int:
        hinted = re.search(r"PSS\S*E[- ]*([23][0-9])", header.comment)
        if revision := int(header(2)) or (hinted and int(hinted[1])):
            if not 0 < revision <= _NEWEST:
                raise header.error(
                    f"this is PSS/E revision {revision}; save it as {_NEWEST} or an earlier one"
                )
            return revision
        self.guessed = True
        buses = takewhile(lambda line: line.fields[0] != "0", lines[:100])
        revision = 34 if preamble else min(map(_revision_by_layout, buses), default=33)
        has_adjustments = any("TRANSFORMER ADJUSTMENT" in line.comment.upper() for line in lines)
        return 26 if revision == 30 and has_adjustments else revision

    def _cut(self, lines: Iterator[Line]) -> None:
        announced = ""
        for name, first, last, length in _SECTIONS:
            skipped = name == "switching device" and "BEGIN TRANSFORMER" in announced
            if skipped or not first <= self.revision <= last:
                continue
            complete, records = "switched shunt" in self._sections, list[RecordLines]()
            self._sections[name] = records
            for line in lines:
                if line.fields[0] in ("Q", "q"):
                    return
                if line.fields in (["0"], ["'0'"]) or (line.fields[0] == "0" and length):
                    announced = line.comment.upper()
                    if records:
                        self._compare_with_comment(name, line)
                    break
                three_windings = name == "transformer" and line(2) != 0
                records.append([line, *islice(lines, max(0, length + three_windings - 1))])
            else:
                if complete:
                    return
                raise InputError(
                    f"{self.path}: the file is cut short: it ends in its {name} data, with no Q"
                )

    def _compare_with_comment(self, section: str, end: Line) -> None:
        """Warn of the first section that ends in a comment such as END OF ZONE DATA for another."""
        if self.notes or not (
            words := re.search(r"END ?OF(.*?)(DATA|BEGIN|$)", end.comment.upper())
        ):
            return
        known = {_letters(name): name for name, *_ in _SECTIONS}
        named = known.get(_letters(words[1]), section)
        if named.split()[0] != section.split()[0] and not {named, section} <= _NOT_IN_THE_FLOW:
            self.notes.append(
                f"warning: the records before line {end.number} were read as {section} data of "
                f"revision {self.revision}, but that line's comment ends the {named} data; either "
                "the line `0` that ends an earlier section is missing, or the revision is wrong"
            )


def _letters(name: str) -> str:
    return re.sub("[^A-Z]|LINE|DEVICE", "", name.upper())


def _revision_by_layout(bus: Line) -> int:
    """Guess the revision from a bus record.

    Up to revision 30 the record includes its shunt, and so has a zone where later ones have the
    voltage.
    """
    if bus.text(1).isdigit() and (bus.is_quoted(9) or len(bus.fields) == 12):
        return 23
    return 30 if len(bus.fields) in (10, 11) and bus.text(7).isdigit() and 0.5 < bus(8) < 2 else 33
