"""Tables of numbers in CSV, as people type them and spreadsheets save them."""

import csv
import dataclasses
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import zip_longest
from pathlib import Path

from pfbench.errors import InputError
from pfbench.files.text import UNDECODED, read_text

Row = tuple[int, list[str]]
"""A line number and its fields."""

_NUMBER = re.compile(r"[-+]?(?:(?:[0-9]++(?:\.[0-9]*+)?|\.[0-9]+)(?:[ed][-+]?[0-9]+)?|inf)")
_DIGITS = r"[0-9.,]++(?:e[-+]?[0-9]++)?+"
_PHASOR = re.compile(
    rf"(?:(?P<real>[-+]?{_DIGITS})(?=[-+]))?(?P<sign>[-+]?)"
    rf"(?:[ij](?P<after>{_DIGITS})|(?P<before>{_DIGITS})[ij])"
)
GROUPED_DIGITS = re.compile(r"[-+]?[1-9][0-9]{0,2},[0-9]{3}")
_COMMENT = re.compile(r"%|#(?![A-Z/0]+[!?]$|N/A$)")  # but not a spreadsheet's #REF!
REMARKS = "remark remarks note notes comment comments description"
_SEPARATORS = "\t;|,"  # the comma is last, since it may be a decimal mark
_RUN = re.compile(r'(?mi)(?:(?:^|[\t;|,]{1,9})[ "]*+[-+]?[0-9][-+.0-9e]*+[ "]*+(?=[\t;|,]|$))++')
_MINUS_SIGNS = str.maketrans("\u2212\u2013", "--")
_SYMBOLS = str.maketrans({"%": "percent", "°": "deg", "½": "half"})


def normalised(heading: str) -> str:
    """Reduce `Pd (MW)` and `pd_mw` alike to `pdmw`. A symbol that matters is spelt out."""
    text = re.sub("^-", "minus", heading.casefold().translate(_SYMBOLS | _MINUS_SIGNS))
    return re.sub(r"[\W_]+", "", text)


def is_comment(field: str) -> bool:
    return bool(_COMMENT.match(field))


def is_number(field: str) -> bool:
    """Return whether a field is a number, with a point or a comma as its decimal mark."""
    return bool(_NUMBER.fullmatch(field.lower().translate(_MINUS_SIGNS).replace(",", ".")))


def is_footnote(fields: list[str], width: int) -> bool:
    """Return whether a row is prose, such as `Source: Wang, 2008`, in a table of this width."""
    is_prose = re.fullmatch(r"[^\W\d]\D*[ :].*", fields[0]) is not None
    return is_prose and (len(fields) == 1 or len(fields) < min(width, 3))


def is_phasor(field: str) -> bool:
    """Return whether a field is a complex number, such as 0.02+j0.06 or j0.06."""
    return bool(_phasor_parts(field)) and any(map(str.isdigit, field))


def _phasor_parts(field: str) -> re.Match[str] | None:
    return _PHASOR.fullmatch(re.sub(r"[\s*()]", "", field.lower().translate(_MINUS_SIGNS)))


@dataclass(frozen=True)
class Sheet:
    """The fields of a CSV file or a workbook as text, with what is needed to read their numbers."""

    path: Path
    rows: list[Row]
    """The rows that are not blank, with fields trimmed and empty ones dropped from the end."""
    widths: dict[int, int]
    """How many fields each line has, empty ones included."""
    delimiter: str
    decimal_comma: bool
    places: dict[int, str] = dataclasses.field(default_factory=dict)
    """A description of each line, such as its worksheet and row, if its number would mislead."""
    comments: list[Row] = dataclasses.field(default_factory=list)
    """The rows that begin with # or %."""
    merged: dict[int, dict[int, str]] = dataclasses.field(default_factory=dict)
    """For each line, the text that shows in each position that is part of a merged cell."""
    worksheets: dict[int, str] = dataclasses.field(default_factory=dict)
    """In a workbook, the name of each row's worksheet."""

    def number(self, line: int, column: str, field: str) -> float:
        text = field.lower()
        if not text.isascii():
            text = text.translate(_MINUS_SIGNS)
        if self.decimal_comma and "." not in text:
            text = text.replace(",", ".")
        elif (self.decimal_comma or "," in text) and is_number(text):
            commas = (
                f", since {self.place(other)} has {written!r}"
                for other, fields in self.rows
                for written in fields
                if shows_decimal_comma([written])
            )
            raise self.error(
                line,
                f"{column}: {field!r} is ambiguous here{next(commas, '')}; use one decimal mark "
                "throughout the file, and no thousands separator",
            )
        if UNDECODED in text:
            raise self.error(line, f"{column}: {field!r} is not UTF-8; save the file as UTF-8")
        if not _NUMBER.fullmatch(text):
            raise self.error(
                line, f"{column}: {f'{field!r} is not a number' if field else 'empty'}"
            )
        return float(text.replace("d", "e"))

    def phasor(self, line: int, column: str, field: str) -> complex:
        """Read a complex number typed as 0.02+j0.06, 0.02 + 0.06j or j0.06, with j or i."""
        if not (parts := _phasor_parts(field)):
            raise self.error(line, f"{column}: {field!r} is not a number like 0.02+j0.06")
        real, imaginary = parts["real"] or "0", parts["sign"] + (parts["after"] or parts["before"])
        return complex(self.number(line, column, real), self.number(line, column, imaginary))

    def place(self, line: int) -> str:
        return self.places.get(line, f"line {line}")

    def error(self, line: int, cause: str) -> InputError:
        return InputError(f"{self.path}, {self.place(line)}: {cause}")

    def refuse_commented_names(self, first: int, last: float, width: int) -> None:
        """Refuse a whole row between these lines that begins with #, where rows have names."""
        for line, fields in self.comments:
            is_whole = self.widths.get(line) == width and any(map(is_number, fields[1:]))
            if first < line <= last and is_whole and re.match(r"#[^\s#]", fields[0]):
                cause = f"{fields[0]!r} may be a name or begin a comment; remove the # or the row"
                raise self.error(line, cause)

    def fields(self, header: Row, row: Row) -> list[str]:
        """Return the row's fields, one for each heading."""
        (line, fields), headings = row, header[1]
        # Empty fields count too: a stray separator shifts values into an empty last column.
        width, wanted = self.widths[line], self.widths[header[0]]
        hint = ""
        if self.delimiter == "," and not self.worksheets:
            hint = "; a decimal comma needs quotes, or ';' between fields"
        if not len(headings) <= width <= wanted:
            hint = hint if width > wanted else "; an empty field still needs its separator"
            raise self.error(line, f"this row has {width} fields and its header has {wanted}{hint}")
        if any(field and not heading for field, heading in zip_longest(fields, headings)):
            raise self.error(line, f"this row has a value under no heading{hint}")
        return fields + [""] * (len(headings) - len(fields))


def read_sheet(path: Path) -> Sheet:
    text = read_text(path)
    sheet = Sheet(path, [], {}, separator_of(text), False)
    rows = list(split_rows(sheet, text))
    decimal_comma = shows_decimal_comma(field for _, fields in rows for field in fields)
    return dataclasses.replace(sheet, rows=rows, decimal_comma=decimal_comma)


def shows_decimal_comma(fields: Iterable[str]) -> bool:
    """Return whether a number has a decimal comma, as 0,05 and 12,5 do, but 1,234 may not."""
    commas = (field for field in fields if "," in field and not GROUPED_DIGITS.fullmatch(field))
    parts = (part for field in commas for part in re.split(r"[-+]?\s*j", field, maxsplit=1))
    return any(is_number(part.strip()) for part in parts if "," in part)


def separator_of(text: str, sample: str | None = None) -> str:
    """Return the separator that Excel's `sep=` line declares, or that `sample` shows.

    By default that is the longest run of numbers, as titles and remarks may hold any mark.
    """
    if declared := re.match(r"sep=(.)\n", text):
        return declared[1]
    if sample is None:
        runs = reversed(_RUN.findall(text[:200_000]))
        sample = max(runs, key=lambda run: len(re.findall("[0-9.]+", run)), default="")
    sniffer = csv.Sniffer()
    sniffer.preferred = list(_SEPARATORS)
    return sniffer.sniff(sample.replace('"', "") + ",", _SEPARATORS).delimiter


def trimmed(raw: Iterable[str]) -> list[str]:
    """Return the fields without blanks around them, and without the empty ones at the end."""
    fields = [field.strip() for field in raw]
    while fields and not fields[-1]:
        fields.pop()
    return fields


def split_rows(sheet: Sheet, text: str) -> Iterator[Row]:
    """Yield the rows that hold something, one at a time. The sheet gets the widths and comments."""

    def lines() -> Iterator[str]:
        """Blank the comments first, so that a quote in one opens no field."""
        for number, written in enumerate((m[0] for m in re.finditer(".*\n|.+", text)), 1):
            if is_remark := written.startswith(("# ", "%", "sep=", "```")):
                sheet.comments.append((number, trimmed(written.split(sheet.delimiter))))
            yield "\n" if is_remark else written

    reader = csv.reader(lines(), delimiter=sheet.delimiter, skipinitialspace=True)
    line = 1
    try:
        for raw in reader:
            if any("\n" in field and sheet.delimiter in field for field in raw):
                raise sheet.error(line, "a quote is not closed on this line")
            fields, sheet.widths[line] = trimmed(raw), len(raw)
            if fields and is_comment(fields[0]):
                sheet.comments.append((line, fields))
            elif fields:
                yield line, fields
            line = reader.line_num + 1
    except csv.Error as error:
        raise sheet.error(line, f"not valid CSV: {error}") from None
