"""Loads a case from any source, by choosing the reader for its format."""

import math
import os
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from numbers import Real
from pathlib import Path
from typing import Any

from pfbench.errors import InputError
from pfbench.formats.kinds import kind_of
from pfbench.formats.locate import find_case
from pfbench.formats.ppc import case_from_ppc
from pfbench.grid.case import Case
from pfbench.grid.terms import with_shared_slack

CaseSource = Case | str | os.PathLike[str] | Mapping[str, Any]


def load_case(
    source: CaseSource,
    *,
    shared_slack: bool | None = None,
    simplify: bool = False,
    base_mva: float | None = None,
) -> Case:
    """Read a case.

    Args:
        source: A name that `pfbench cases` lists, a path, a PYPOWER dict, a pandapower network or
            a `Case`. A path may lead to a MATPOWER (`.m`, `.mat`), PYPOWER (`.py`), PSS/E RAW,
            IEEE CDF, pandapower JSON, CSV or Excel file, to a folder of such tables or of
            PyPSA's files, or to a data set (`.npz`), whose network is read.
        shared_slack: Whether the generators share the imbalance. By default, the file decides.
        simplify: Whether to leave out, with a note, what pfbench cannot model.
        base_mva: The MVA base of tables or a textbook script that state none.

    Returns:
        The `Case`.

    Raises:
        InputError: The case cannot be found or read, or holds something that would change the flow
            and that pfbench cannot model. The message names the file, the place and the cause.

    Example:
        >>> case = pfbench.load_case("case14")
        >>> case.name, case.base_mva
        ('case14', 100.0)
    """
    is_number = isinstance(base_mva, Real) and not isinstance(base_mva, bool)
    if base_mva is not None and not (is_number and 0 < base_mva < math.inf):
        raise InputError(f"the MVA base must be a positive number, not {base_mva!r}")
    case = _read(source, base_mva)
    if base_mva is not None and not math.isclose(base_mva, case.base_mva):
        raise InputError(
            f"{case.source}: its base is {case.base_mva:g} MVA, not {base_mva:g}; "
            "--base-mva (`base_mva`) is for a case that states none"
        )
    if case.left_out and not simplify:
        listed = "".join(f"\n  {what}" for what in case.left_out)
        raise InputError(
            f"{case.source}: pfbench cannot model this, and it would change the flow:{listed}\n"
            "To leave it out, give --simplify (`simplify: true` on a spec's case, `simplify=True` "
            "in Python)."
        )
    if notes := [f"left out: {what}" for what in case.left_out]:
        case = replace(case, notes=(*case.notes, *notes), left_out=())
    return with_shared_slack(case, shared_slack)


def _read(source: CaseSource, base_mva: float | None) -> Case:
    if isinstance(source, Case):
        return source
    if isinstance(source, Mapping):
        if "ext_grid" in source and hasattr(source.get("bus"), "columns"):
            from pfbench.formats.pandapower_net import case_from_net

            return case_from_net(source, str(source.get("name") or "net"), "the pandapower network")
        return case_from_ppc(source, "case", "the case dict")
    return read_case(find_case(os.fspath(source)), base_mva)


def read_case(path: Path, base_mva: float | None = None) -> Case:
    """Read a case file, on `base_mva` if it states no base, and refuse nothing that is `left_out`.

    Each reader is imported only when it is needed.
    """
    match kind_of(path):
        case "m":
            from pfbench.formats.matpower import read_matpower

            return read_matpower(path, base_mva, partial(read_case, base_mva=base_mva))
        case "mat":
            from pfbench.formats.mat_file import read_mat

            return read_mat(path)
        case "npz":
            from pfbench.formats.npz_file import read_npz

            return read_npz(path)
        case "py":
            from pfbench.formats.pypower_file import read_pypower

            return read_pypower(path)
        case "raw":
            from pfbench.formats.raw.reader import read_raw

            return read_raw(path)
        case "cdf":
            from pfbench.formats.cdf import read_cdf

            return read_cdf(path)
        case "json":
            from pfbench.formats.pandapower_json import read_tables
            from pfbench.formats.pandapower_net import case_from_net

            return case_from_net(read_tables(path), path.stem, str(path))
        case "pypsa":
            from pfbench.formats.pypsa_folder import read_pypsa

            return read_pypsa(path if path.is_dir() else path.parent)
    from pfbench.formats.tabular.reader import read_tabular

    return read_tabular(path, base_mva)
