"""Gathers a case's tables and its base from a file, or from all the files of a folder."""

from dataclasses import replace
from pathlib import Path

from pfbench.formats.base_mva import take_base
from pfbench.formats.csv_table import GROUPED_DIGITS, Sheet, is_number, read_sheet
from pfbench.formats.kinds import table_files
from pfbench.formats.tabular.headings import REQUIRED
from pfbench.formats.tabular.pages import extra_pages, unread_values, with_matpowers_headers
from pfbench.formats.tabular.sections import Section, read_sections

_OTHER_TABLES = (".txt", ".dat", ".prn", ".tab", ".xls", ".xlsm", ".xlsb", ".ods", ".numbers")


def read_tables(path: Path, notes: list[str]) -> tuple[list[Section], float | None]:
    """Return the tables, and the base if they state one. What is left out goes into `notes`."""
    for file in sorted(path.glob("[!.~]*")) if path.is_dir() else []:
        if file.suffix.lower() in _OTHER_TABLES and file.stem.lower() != "readme":
            notes.append(f"warning: {file.name} is not read; save any table in it as .csv or .xlsx")
    sheets = list(map(_sheet, table_files(path) if path.is_dir() else [path]))
    extras, base, kept, sections = extra_pages(sheets), None, [], []
    for page in extras:
        called = f"the sheet {page.name!r}" if page.sheet.worksheets else page.sheet.path.name
        notes.append(f"{called} is left out, as its name shows that it is not network data")
    for whole in sheets:
        spare = {line for page in extras if page.sheet is whole for line, _ in page.rows}
        sheet, base = take_base(whole, base, spare)
        kept.append(replace(sheet, rows=[row for row in sheet.rows if row[0] not in spare]))
    for sheet in with_matpowers_headers(kept, notes):
        found, read = read_sections(sheet)
        notes += [note for section in found for note in section.left_out()]
        notes += unread_values(sheet, read)
        sections += found
    for table in REQUIRED:
        own = (section for section in sections if section.table == table)
        pages = {s.sheet.worksheets.get(k, s.sheet.path.name): None for s in own for k in s.lines}
        if len(pages) > 1:
            notes.append(f"the {table} tables of {' and '.join(map(repr, pages))} are joined")
    return sections, base


def _with_no_thousands_points(sheet: Sheet) -> Sheet:
    """Refuse `1.200` between semicolons, unless another number shows what its point means."""
    if sheet.delimiter != ";" or sheet.decimal_comma:
        return sheet
    dotted = [(k, f) for k, fields in sheet.rows for f in fields if "." in f and is_number(f)]
    grouped = (GROUPED_DIGITS.fullmatch(field.replace(".", ",")) for _, field in dotted)
    if dotted and all(grouped):
        cause = "may have a thousands separator; write it without, or with fewer decimals"
        raise sheet.error(dotted[0][0], f"{dotted[0][1]!r} {cause}")
    return sheet


def _sheet(file: Path) -> Sheet:
    if file.suffix.lower() != ".xlsx":
        return _with_no_thousands_points(read_sheet(file))
    from pfbench.formats.workbook import read_workbook

    return read_workbook(file)
