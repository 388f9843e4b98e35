"""A case as the arrays of an `.npz` file, which is how a data set holds its network."""

from dataclasses import replace
from pathlib import Path
from typing import Any
from zipfile import ZipFile

import numpy as np
from numpy.typing import NDArray

from pfbench.errors import InputError
from pfbench.files.text import MAX_BYTES
from pfbench.formats.ppc import TABLES, case_from_ppc
from pfbench.grid import device_rows, model_fields
from pfbench.grid.case import Case

_ARRAYS = ("base_mva", *TABLES, "end_shunts", device_rows.FIELD)
_OPTIONAL = (*model_fields.WIDTHS, "branch_r_asym", "branch_x_asym")


def case_arrays(case: Case) -> dict[str, NDArray[Any]]:
    """Return all that a power flow reads of a case. `read_npz` gives it back to the last bit."""
    shunts, fields = case.branches.end_shunts, case.to_ppc()
    return {
        "base_mva": np.array(case.base_mva),
        "bus": case.buses.to_matrix(),
        "gen": case.generators.to_matrix(),
        "branch": case.branches.to_matrix(),
        "end_shunts": np.zeros((len(case.branches), 2), complex) if shunts is None else shunts,
        device_rows.FIELD: device_rows.are_devices(case),
        **{name: fields[name] for name in _OPTIONAL if name in fields},
    }


def read_npz(path: Path) -> Case:
    """Read the network of a data set, and none of its scenarios."""
    try:
        with ZipFile(path) as archive:
            given = [name for name in _OPTIONAL if f"{name}.npy" in archive.namelist()]
            arrays = {name: _array(archive, name) for name in (*_ARRAYS, *given)}
        shunts = arrays.pop("end_shunts").astype(complex)
    except Exception as error:  # a damaged archive raises errors of many kinds
        raise InputError(f"{path}: cannot be read as a data set of pfbench: {error}") from None
    case = case_from_ppc({"baseMVA": arrays.pop("base_mva"), **arrays}, path.stem, str(path))
    if shunts.shape != (len(case.branches), 2) or not np.isfinite(shunts).all():
        raise InputError(f"{path}: 'end_shunts' must hold two numbers for each branch")
    branches = replace(case.branches, end_shunts=shunts if shunts.any() else None)
    return replace(case, branches=branches)


def _array(archive: ZipFile, name: str) -> NDArray[Any]:
    if (member := f"{name}.npy") not in archive.namelist():
        raise ValueError(f"it has no array {name!r}")
    if archive.getinfo(member).file_size > MAX_BYTES:
        raise ValueError(f"its array {name!r} is larger than {MAX_BYTES / 1e6:g} MB")
    with archive.open(member) as file:
        return np.lib.format.read_array(file, allow_pickle=False)
