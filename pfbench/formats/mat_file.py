"""Reads a MATPOWER case from a MATLAB `.mat` file."""

import io
import warnings
from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse
from scipy.io import loadmat

from pfbench.errors import InputError
from pfbench.files.text import MAX_BYTES, read_bytes
from pfbench.formats.mat_elements import unpacked
from pfbench.formats.ppc import case_from_ppc
from pfbench.formats.variables import case_fields
from pfbench.grid.case import Case

_UNREADABLE = {
    b"MATLAB 7.3": "a version 7.3 MAT-file",
    b"\x89HDF": "an HDF5 file",
    b"# Created by Octave": "in Octave's text format",
    b"Octave-1-": "in Octave's binary format",
}


def read_mat(path: Path) -> Case:
    data = read_bytes(path)
    for start, kind in _UNREADABLE.items():
        if data.startswith(start):
            raise InputError(
                f"{path}: this is {kind}, which pfbench does not read; "
                "save it again with save('-v7', 'case.mat', 'mpc')"
            )
    try:
        with warnings.catch_warnings(action="ignore"):
            stored = loadmat(io.BytesIO(unpacked(data, MAX_BYTES)))
        variables = {name: _plain(v) for name, v in stored.items() if not name.startswith("__")}
    except Exception as error:  # SciPy meets a damaged file with errors of a dozen kinds
        raise InputError(f"{path}: cannot be read as a MAT-file: {error}") from None
    return case_from_ppc(case_fields(variables, str(path))[0], path.stem, str(path))


def _plain(value: Any) -> Any:
    """Convert a value to the `.m` reader's types. An object or a struct array becomes None."""
    if sparse.issparse(value):
        return value
    if type(value) is not np.ndarray:
        return None
    if value.dtype.names:
        return {k: _plain(value.flat[0][k]) for k in value.dtype.names} if value.size == 1 else None
    if value.dtype.kind == "U":
        return "".join(value.flat) if value.size <= 1 else [row.rstrip() for row in value.flat]
    if value.dtype.kind == "O":
        if not value.size:  # it can still claim billions of empty rows
            return []
        rows = [[_cell(element) for element in row] for row in np.atleast_2d(value)]
        return [row[0] if len(row) == 1 else row for row in rows]
    return np.atleast_2d(value if value.dtype.kind == "c" else value.astype(float))


def _cell(element: Any) -> Any:
    value = _plain(element)
    return value.item() if isinstance(value, np.ndarray) and value.size == 1 else value
