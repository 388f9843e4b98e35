"""Initial voltages from a file: a CSV table, or the voltages stored in another case."""

from pathlib import Path

import numpy as np

from pfbench.arrays import Phasors
from pfbench.errors import InputError
from pfbench.formats.csv_table import read_columns
from pfbench.formats.load import read_case
from pfbench.grid.network import Network
from pfbench.grid.starts import with_slack_angles

_COLUMNS = {"id": ("id", "bus", "busi"), "vm": ("vm", "vmpu"), "va_deg": ("vadeg", "va")}


def read_start(path: Path, network: Network) -> Phasors:
    """Read initial voltages. The CSV form is the one that `pfbench solve --format csv` prints."""
    if path.suffix.lower() in (".csv", ".tsv"):
        columns = read_columns(path, _COLUMNS)
        ids, vm, va = (columns[name] for name in _COLUMNS)
    else:
        buses = read_case(path).buses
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
