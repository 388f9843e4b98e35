"""Initial voltages from a file: a CSV table, or the voltages stored in another case."""

from pathlib import Path

import numpy as np

from pfbench.arrays import Phasors, Vector
from pfbench.errors import InputError, unknown
from pfbench.formats.csv_table import REMARKS, is_footnote, normalised, read_sheet
from pfbench.formats.load import read_case
from pfbench.grid.network import Network
from pfbench.grid.starts import with_slack_angles

_COLUMNS = {"id": ("id", "bus", "busi"), "vm": ("vm", "vmpu"), "va_deg": ("vadeg", "va")}
_UNITS = {"", "pu", "deg", "degrees"}
_TEXTS = ("", "name", "busname", *REMARKS.split())


def read_start(path: Path, network: Network) -> Phasors:
    """Read initial voltages. The CSV form is the one that `pfbench solve --format csv` prints."""
    if path.suffix.lower() in (".csv", ".tsv"):
        ids, vm, va = _read_columns(path)
    else:
        buses = read_case(path, network.case.base_mva).buses
        ids, vm, va = buses.id.astype(float), buses.vm, buses.va
    known, first, counts = np.unique(ids, return_index=True, return_counts=True)
    for bad, cause in (
        (known[counts > 1], "is listed twice"),
        (np.setdiff1d(network.ids, known), f"of {network.case.name} is missing"),
        (np.setdiff1d(known, network.case.buses.id), f"is not in {network.case.name}"),
        (np.intersect1d(ids[~(vm > 0) | ~np.isfinite(vm + va)], network.ids), "has no voltage"),
    ):
        if len(bad):
            raise InputError(f"{path}: bus {bad[0]:.15g} {cause}")
    rows = first[np.searchsorted(known, network.ids)]
    return with_slack_angles(network, vm[rows], np.deg2rad(va[rows]))


def _read_columns(path: Path) -> list[Vector]:
    sheet = read_sheet(path)
    meaning = {heading: name for name, headings in _COLUMNS.items() for heading in headings}
    headers = (
        r for r in sheet.rows if r[1][1:] and "id" in map(meaning.get, map(normalised, r[1]))
    )
    if not (header := next(headers, None)):
        raise InputError(f"{path}: no header row with the columns {', '.join(_COLUMNS)}")
    places: dict[str, int] = {}
    for position, heading in enumerate(header[1]):
        if (name := meaning.get(normalised(heading))) is None:
            if normalised(heading) not in _TEXTS:
                raise sheet.error(header[0], unknown("column", heading, [*_COLUMNS, "remarks"]))
        elif places.setdefault(name, position) != position:
            raise sheet.error(header[0], f"two columns both give {name}")
    if missing := [name for name in _COLUMNS if name not in places]:
        raise sheet.error(header[0], f"the column {missing[0]!r} is missing")
    rows = [
        (line, sheet.fields(header, (line, fields)))
        for line, fields in sheet.rows
        if line > header[0]
        and not is_footnote(fields, len(header[1]))
        and not set(map(normalised, fields)) <= _UNITS
    ]
    return [np.array([sheet.number(k, c, row[places[c]]) for k, row in rows]) for c in _COLUMNS]
