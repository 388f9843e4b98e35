"""Cuts a RAW file into sections of records. Their order tells them apart, as it does in PSS/E."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain, islice, takewhile
from pathlib import Path

from pfbench.errors import InputError
from pfbench.formats.elements import Place

# An apostrophe is part of a name if a word goes on after it, or if the next one ends the field.
_NAME = r"""'(?:[^']++|'(?=[^\s,/\d+.-]|[^',]*+'\s*+(?:,|$)))*'"""
_FIELD = re.compile(rf"""\s*+(?:({_NAME}|"[^"]*"|[^\s,/]+)\s*+,?|,|(/.*))""")
_NEWEST = 36
# Each section with the revisions that have it there, and the lines of one record if that is fixed.
_SECTIONS = (
    ("bus", 0, 36, 1),
    ("load", 24, 36, 1),
    ("fixed shunt", 31, 36, 1),
    ("voltage droop control", 36, 36, 1),
    ("generator", 0, 36, 1),
    ("switching device rating set", 36, 36, 1),
    ("branch", 0, 36, 1),
    ("switching device", 34, 36, 1),
    ("transformer adjustment", 0, 27, 1),
    ("transformer", 28, 36, 4),
    ("area", 0, 36, 0),
    ("two-terminal DC", 0, 36, 3),
    ("VSC DC line", 29, 36, 3),
    ("switched shunt", 0, 30, 1),
    ("impedance correction", 0, 36, 0),
    ("multi-terminal DC", 0, 36, 0),
    ("multi-section line", 0, 36, 0),
    ("zone", 0, 36, 0),
    ("inter-area transfer", 0, 36, 0),
    ("owner", 0, 36, 0),
    ("FACTS device", 0, 36, 0),
    ("switched shunt", 31, 36, 1),
    ("GNE device", 32, 36, 0),
    ("induction machine", 33, 36, 0),
    ("load type", 36, 36, 0),
    ("interface", 36, 36, 0),
    ("interface element", 36, 36, 0),
)
_NOT_IN_THE_FLOW = {"area", "multi-section line", "zone", "inter-area transfer", "owner"}
_BUS_RECORD = re.compile(
    r"\s*\d+([\s,]+[-+.\d]+)*[\s,]+(['\"]).*\2([\s,]+[-+.\dEe]+){2,}[\s,]*(/.*)?"
)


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

    def name(self, index: int) -> str:
        return self.text(index).strip("'\" ")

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
        titles = list(islice(texts, 2))
        buses = [pair for pair in titles if _BUS_RECORD.fullmatch(pair[1])]
        lines = [line for pair in chain(buses, texts) if (line := Line.of(path, *pair)).fields]
        first_bus = next((k for k, line in enumerate(lines) if re.match("[1-9]", line.text(0))), 0)
        self.path, self.base_mva, self.guessed = path, base_mva, False
        self.marked_as_changes = header.text(0) == "1"
        self.revision = self._revision(header, lines[first_bus:], preamble=first_bus > 0)
        self.notes = [f"a title line is missing, so line {k} is read as a bus" for k, _ in buses]
        self.misplaced: dict[str, list[Place]] = {}
        """The first records that the file's own comments put in another section, or in none."""
        self.settings = {
            name.upper(): Line(path, line.number, [value])
            for line in lines[:first_bus]
            for name, _, value in (field.partition("=") for field in line.fields)
        }
        """The system-wide data, such as THRSHZ=0.0001."""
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
        announced = None
        for name, first, last, length in _SECTIONS:
            skipped = first > 33 and announced not in (None, name)  # not every tool writes these
            if skipped or not first <= self.revision <= last:
                continue
            complete, records = "switched shunt" in self._sections, list[RecordLines]()
            self._sections[name] = records
            for line in lines:
                if line.fields[0] in ("Q", "q"):
                    return
                if line.fields in (["0"], ["'0'"]) or (line.fields[0] == "0" and length):
                    announced = _section_after("BEGIN", line)
                    if records:
                        self._compare_with_comment(name, records[0][0], line)
                    break
                three_windings = name == "transformer" and line(2) != 0
                records.append([line, *islice(lines, max(0, length + three_windings - 1))])
            else:
                if complete:
                    return
                raise InputError(
                    f"{self.path}: the file is cut short: it ends in its {name} data, with no Q"
                )
        before_q = takewhile(lambda line: line.fields[0] not in ("Q", "q"), lines)
        rest = [line for line in before_q if any(map(str.isdigit, line.fields))]  # and no prose
        if self.revision > 33:
            self._sections["substation"] = [[line] for line in rest]
        elif unknown := next((line for line in rest if line.fields[0] != "0"), None):
            what = f"records after the last section of revision {self.revision}"
            self.misplaced[what] = [unknown.number]

    def _compare_with_comment(self, section: str, first: Line, end: Line) -> None:
        named = _section_after("END ?OF", end) or section
        differs = named.split()[0] != section.split()[0]
        if differs and not self.misplaced and not {named, section} <= _NOT_IN_THE_FLOW:
            what = (
                f"{named} data, by the comment on line {end.number}, where revision "
                f"{self.revision} has {section} data; a line `0` is missing, or the revision wrong"
            )
            self.misplaced[what] = [first.number]


def _section_after(word: str, end: Line) -> str | None:
    """Return the section that a comment such as END OF ZONE DATA, BEGIN OWNER DATA names."""
    words = re.search(rf"{word}(.*?)(DATA|BEGIN|$)", end.comment.upper())
    return words and {_letters(name): name for name, *_ in _SECTIONS}.get(_letters(words[1]))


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
