"""Gathers a case's tables and its base from a file, or from all the files of a folder."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from pfbench.files.text import read_text
from pfbench.formats import base_mva
from pfbench.formats.csv_table import Row, Sheet, read_sheet
from pfbench.formats.kinds import table_files
from pfbench.formats.tabular import extra_pages
from pfbench.formats.tabular.base import refuse_another_base, stated_base, without_base_rows
from pfbench.formats.tabular.headers import unit_in_doubt
from pfbench.formats.tabular.sections import Section, read_sections

_PER_UNIT = re.compile(r"(?i)\b(p\.? ?u|per[ -]?unit)\b")
_OTHER_TABLES = (".txt", ".dat", ".prn", ".tab", ".xls", ".xlsm", ".xlsb", ".ods", ".numbers")


@dataclass(frozen=True)
class Tables:
    sections: list[Section]
    base_assumed: bool
    warnings: list[str]
    texts: list[tuple[Sheet, Row]]
    """The titles, footnotes and comments."""

    def all_of(self, table: str) -> list[Section]:
        return [section for section in self.sections if section.table == table]

    def one(self, table: str) -> Section | None:
        found = self.all_of(table)
        for other in found[1:]:
            cause = f"a second {table} table must have the first's columns, in the same file"
            raise other.sheet.error(other.header[0], f"{cause}; join them, or remove one")
        return found[0] if found else None


def read_tables(path: Path) -> Tables:
    files = table_files(path) if path.is_dir() else [path]
    sheets = [without_base_rows(_sheet(file)) for file in files]
    statements = [statement for _, own in sheets for statement in own]
    warnings, kept = list(_unread_files(path)), []
    every = [sheet for sheet, _ in sheets]
    for sheet, extras in zip(every, extra_pages.extras_of(every), strict=True):
        for page in extras:
            statements += extra_pages.base_among_settings(sheet, page)
            warnings.append(
                f"{page.called} is left out, as its name shows that it is not network data"
            )
        kept.append(extra_pages.without(sheet, extras))
    base = stated_base(statements)
    sections: list[Section] = []
    texts: list[tuple[Sheet, Row]] = []
    for sheet in kept:
        found, titles = read_sections(sheet, base or base_mva.USUAL_MVA)
        sections += found
        prose = [*titles, *sheet.comments]
        texts += [(sheet, row) for row in prose]
        warnings += [note for section in found for note in section.left_out()]
        read = {line for section in found for line in (section.header[0], *section.lines)}
        warnings += extra_pages.unread_values(sheet, titles, read)
        warnings += _doubts(sheet, prose, found, base)
        if base is None:
            remarks = [row for section in found for row in section.remarks()]
            refuse_another_base(sheet, [*prose, *remarks])
    if base is None:
        for sheet in _other_texts(path, files):
            refuse_another_base(sheet, sheet.comments)
    return Tables(sections, base_assumed=base is None, warnings=warnings, texts=texts)


def _unread_files(path: Path) -> Iterator[str]:
    """Warn of a folder's other files that may hold a table."""
    others = sorted(path.glob("[!.~]*")) if path.is_dir() else []
    for file in others:
        may_be_table = file.suffix.lower() in _OTHER_TABLES and file.stem.lower() != "readme"
        if may_be_table and file.is_file():
            yield f"warning: {file.name} is not read; if it holds a table, save it as .csv or .xlsx"


def _doubts(
    sheet: Sheet, texts: list[Row], sections: list[Section], base: float | None
) -> Iterator[str]:
    """Warn of titles, footnotes and names of sheets that speak against the units or the base."""
    bare = {
        name: section.heading(name)
        for section in sections
        for name, (_, meaning) in section.columns.items()
        if not meaning.unit
    }
    powers = [(section, name) for section in sections for name in section.powers_without_unit()]
    small = base_mva.may_be_per_unit(x for table, name in powers for x in table.numbers(name, 0))
    for line, fields in texts:
        doubt = unit_in_doubt(text := " ".join(fields), bare)
        if small and _PER_UNIT.search(text):
            doubt = "speaks of p.u., but the powers have no unit, and are read as MW and MVAr"
        if base is not None and base_mva.suggests_another_base(text, base):
            doubt = f"may give another base, but all values are read on {base:g} MVA"
        if doubt:
            yield f"warning: {sheet.error(line, f'this text {doubt}')}"


def _sheet(file: Path) -> Sheet:
    if file.suffix.lower() != ".xlsx":
        return read_sheet(file)
    from pfbench.formats.workbook import read_workbook

    return read_workbook(file)


def _other_texts(path: Path, files: list[Path]) -> list[Sheet]:
    """Return the other places where a base may be given: the files' names, and a README."""
    texts: list[tuple[Path, list[Row]]] = [
        (file, [(0, [file.stem])]) for file in (path, *files) if "va" in file.stem.lower()
    ]
    for file in sorted(path.iterdir()) if path.is_dir() else ():
        if file.suffix.lower() in (".txt", ".md") and file.is_file():
            lines = enumerate(read_text(file).split("\n"), 1)
            texts.append((file, [(line, [text]) for line, text in lines]))
    return [Sheet(file, [], {}, ",", False, {0: "its name"}, rows) for file, rows in texts]
