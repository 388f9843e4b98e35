"""Recognises a case file's format by its suffix or first lines, even one that cannot be read."""

import re
from pathlib import Path

from pfbench.errors import InputError
from pfbench.files.text import first_text

CASE_SUFFIXES = (".m", ".mat", ".py", ".csv", ".tsv", ".xlsx", ".raw", ".cdf", ".json")

_TABLE_SUFFIXES = (".csv", ".tsv", ".xlsx")
_PYPSA_HEADER = re.compile(r"\b(bus0|v_nom|v_mag_pu_set|pypsa_version)\b|^name$")
_BY_CONTENT = {
    "m": r"(?m)^[ \t]*(function\s+mpc\b|mpc\.\w+\s*=|basemva\s*=.*;|busdata\s*=\s*\[)",
    "cdf": r"(?i)BUS DATA FOLLOW",
    "raw": r"\A(@!.*\n)*\s*0\s*[, ]\s*[0-9]+\.[0-9]*\s*(,\s*[23][0-9]\b|/\s*PSS)",
}
_AS_RAW = "save it there as a PSS/E RAW file"
_POWSYBL = "load it with pypowsybl, and call network.save(name, format='MATPOWER')"
_OTHERS = {
    ".sav": ("a saved case of PSS/E or PSLF", _AS_RAW),
    ".rawx": ("PSS/E's RAWX", f"{_AS_RAW}, or {_POWSYBL}"),
    ".epc": ("PSLF's EPC", f"{_AS_RAW}, or do so in PowerWorld"),
    ".pwf": (
        "ANAREDE's PWF",
        "in Julia, read it with PWF.jl and write it with PowerModels' export_matpower",
    ),
    "psat": ("a PSAT case", "in PSAT, psat2ieee(file, folder) writes it in the IEEE CDF format"),
    ".pwb .aux": ("a PowerWorld file", _AS_RAW),
    ".pfd .dgs": ("a PowerFactory file", _AS_RAW),
    ".xml .zip .rdf": ("an XML file or an archive, such as CGMES or IIDM", _POWSYBL),
    ".xiidm .jiidm .biidm .iidm": ("PowSyBl's IIDM", _POWSYBL),
    ".uct .ucte": ("UCTE-DEF", _POWSYBL),
    ".nc .h5": ("a netCDF or HDF5 file", "if it is PyPSA's, call n.export_to_csv_folder there"),
    ".p .pkl .pickle": (
        "a pickle, which can run code",
        "if it is pandapower's, call to_json there",
    ),
    ".dss .glm": ("an unbalanced feeder model", "write its positive sequence as CSV tables"),
    ".xls .ods .xlsb .numbers": ("another kind of spreadsheet", "save it as .xlsx or CSV"),
}
_OTHERS_BY_CONTENT = {
    "psat": r"(?m)^[ \t]*Bus\.con *=",
    ".rawx": r'"caseid"\s*:\s*\{\s*"fields"',
    ".epc": r"(?m)^sbase +[0-9.]+\s|^bus data +\[ *[0-9]+\]",
    ".pwf": r"(?m)^(TITU|DBAR) *$",
}


def table_files(folder: Path) -> list[Path]:
    """Return the folder's CSV files and workbooks, but not hidden ones or Excel's lock files."""
    files = (path for path in folder.glob("[!.~]*") if path.suffix.lower() in _TABLE_SUFFIXES)
    return sorted(filter(Path.is_file, files))


def is_pypsa(folder: Path) -> bool:
    """Return whether a folder is PyPSA's. A typed case may also have a `buses.csv`."""
    files = (folder / f"{name}.csv" for name in ("buses", "network", "lines", "transformers"))
    headers = (first_text(file).lstrip().partition("\n")[0] for file in files)
    return (folder / "buses.csv").is_file() and any(map(_PYPSA_HEADER.search, headers))


def kind_of(path: Path) -> str:
    """Return the format: one of `CASE_SUFFIXES` without its dot, `npz`, `pypsa` or `folder`."""
    suffix = path.suffix.lower()
    if path.is_dir():
        return "pypsa" if is_pypsa(path) else "folder"
    if (
        path.name == "buses.csv"
        and path.with_name("network.csv").is_file()
        and is_pypsa(path.parent)
    ):
        return "pypsa"
    # A data set is named after its case, so it is found by its path and never by that name.
    if suffix in (*_TABLE_SUFFIXES, ".mat", ".py", ".npz"):
        return suffix[1:]
    head = first_text(path)
    kind = next((k for k, pattern in _BY_CONTENT.items() if re.search(pattern, head)), None)
    shown = [k for k, words in _OTHERS_BY_CONTENT.items() if not kind and re.search(words, head)]
    for suffixes, (name, cure) in _OTHERS.items():
        if suffix in suffixes.split() or suffixes in shown:
            raise InputError(f"{path}: this is {name}, and pfbench does not read it; {cure}")
    if kind := (suffix[1:] if suffix in CASE_SUFFIXES else kind):
        return kind
    raise InputError(
        f"{path}: not a known kind of case file ({', '.join(CASE_SUFFIXES)}, or a folder); "
        "export the network from its own tool as a MATPOWER or PSS/E RAW file"
    )
