"""The front door for cases: picks the reader."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from pfbench.errors import InputError
from pfbench.formats.locate import find_case
from pfbench.formats.matpower import read_matpower
from pfbench.formats.ppc import case_from_ppc
from pfbench.grid.case import Case

CaseSource = Case | str | os.PathLike[str] | Mapping[str, Any]


def load_case(source: CaseSource) -> Case:
    """A case from its name, the path of its file, or a PYPOWER dict.

    Raises `InputError`, naming the file, the place and the cause, if it cannot be read.
    """
    if isinstance(source, Case):
        return source
    if isinstance(source, Mapping):
        return case_from_ppc(source, "case", "the case dict")
    return read_case(find_case(os.fspath(source)))


def read_case(path: Path) -> Case:
    if path.suffix.lower() != ".m":
        raise InputError(f"{path}: not a MATPOWER `.m` file")
    return read_matpower(path)
