"""Recognises a case file's format by its suffix or first lines, even one that cannot be read."""

import re
from pathlib import Path

from pfbench.errors import InputError
from pfbench.formats.text import decoded, read_bytes

CASE_SUFFIXES = (".m", ".mat", ".py", ".csv", ".tsv", ".xlsx", ".raw", ".cdf", ".json")

_BY_CONTENT = {
    "cdf": r"(?i)BUS DATA FOLLOWS",
    "m": r"(?m)^\s*(function\s+mpc\b|mpc\.\w+\s*=|basemva\s*=.*;)",
    "raw": r"\A(@!.*\n)*\s*0\s*[, ]\s*[0-9]+\.[0-9]*\s*(,\s*[23][0-9]\b|/\s*PSS)",
}
_AS_RAW = "save it there as a PSS/E RAW file"
_POWSYBL = "load it with pypowsybl, and call network.save(name, format='MATPOWER')"
_OTHERS = {
    ".sav": ("a saved case of PSS/E or PSLF", _AS_RAW),
    ".rawx": ("PSS/E's RAWX", _AS_RAW),
    ".epc": ("PSLF's EPC", _AS_RAW),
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


def is_pypsa(path: Path) -> bool:
    return (path / "buses.csv").is_file()


def kind_of(path: Path) -> str:
    """Return the file's format: one of `CASE_SUFFIXES` without its dot, or `pypsa`."""
    suffix = path.suffix.lower()
    if is_pypsa(path) or (path.name == "buses.csv" and path.with_name("network.csv").is_file()):
        return "pypsa"
    if suffix in CASE_SUFFIXES:
        return suffix[1:]
    for suffixes, (name, cure) in _OTHERS.items():
        if suffix in suffixes.split():
            raise InputError(f"{path}: this is {name}, and pfbench does not read it; {cure}")
    head = decoded(read_bytes(path)[:4000])
    if kind := next((k for k, pattern in _BY_CONTENT.items() if re.search(pattern, head)), None):
        return kind
    raise InputError(
        f"{path}: not a known kind of case file ({', '.join(CASE_SUFFIXES)}, or a PyPSA folder); "
        "export the network from its own tool as a MATPOWER or PSS/E RAW file"
    )
