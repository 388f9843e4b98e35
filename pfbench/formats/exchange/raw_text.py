"""Checks on the text of a PSS/E RAW file, for what powerio 0.11 misreads without a warning.

It takes a file that states no revision for revision 33, reads a file that is cut short as a smaller
network, and tells sections apart by their comments, which PSS/E ignores.
"""

import re
from pathlib import Path

from pfbench.errors import InputError

REVISIONS = ("32", "33", "34", "35")

# The sections after the buses in revisions 32 and 33, up to the last that changes a power flow.
_SECTIONS = [
    "LOAD",
    "FIXED SHUNT",
    "GENERATOR",
    "BRANCH",
    "TRANSFORMER",
    "AREA",
    "TWO-TERMINAL DC",
    "VSC DC LINE",
    "IMPEDANCE CORRECTION",
    "MULTI-TERMINAL DC",
    "MULTI-SECTION LINE",
    "ZONE",
    "INTER-AREA TRANSFER",
    "OWNER",
    "FACTS DEVICE",
    "SWITCHED SHUNT",
    "GNE",
    "INDUCTION MACHINE",
]
_END_OF_SECTION = re.compile(r"\s*0\s*(/.*)?")
_ADVICE = "pfbench reads revisions 32 to 35. Save it as one of those, or use MATPOWER's psse2mpc"


def checked_raw(path: Path, text: str) -> str:
    """The text to give to powerio, line for line."""
    lines = text.split("\n")
    header = next((k for k, line in enumerate(lines) if not line.startswith("@!")), 0)
    revision = _revision(f"{path}, line {header + 1}", lines[header])
    body = range(header + 3, len(lines))
    last = next((k for k in body if lines[k].partition("/")[0].strip() in ("Q", "q")), None)
    ends = [k for k in range(body.start, last or body.stop) if _END_OF_SECTION.fullmatch(lines[k])]
    # Later revisions put two more sections before the switched shunts.
    needed = _SECTIONS.index("GNE") + 1 + 2 * (revision > 33)
    if last is None and len(ends) < needed:
        raise InputError(f"{path}: the file is cut short: it ends in mid-data, with no `Q` line")
    if revision <= 33:
        for k, ended, begun in zip(ends, ["BUS", *_SECTIONS], _SECTIONS, strict=False):
            lines[k] = f"0 / END OF {ended} DATA, BEGIN {begun} DATA"
        return "\n".join(lines)
    for k in ends[:-1][:needed]:
        if "BEGIN" not in lines[k].upper():
            raise InputError(
                f"{path}, line {k + 1}: in revision {revision}, pfbench needs PSS/E's comment on "
                "the line that ends a section, such as `0 / END OF BUS DATA, BEGIN LOAD DATA`"
            )
    return text


def _revision(place: str, header: str) -> int:
    data, _, comment = header.partition("/")
    fields = re.split(r"\s*,\s*|\s+", data.strip())
    if fields[0] == "1":
        raise InputError(f"{place}: this file holds changes to another case (IC = 1), not a case")
    if fields[0] not in ("0", ""):
        raise InputError(f"{place}: not a PSS/E RAW file, which starts like `0, 100.0, 33`")
    if len(fields) < 3 or not fields[2]:
        hinted = re.search(r"PSS\S*E[- ]*([0-9]{2})", comment)
        hint = f" (its comment says {hinted[1]})" if hinted else ""
        raise InputError(f"{place}: the header has no revision field{hint}; {_ADVICE}")
    if (revision := fields[2].removesuffix(".0")) not in REVISIONS:
        raise InputError(f"{place}: this is PSS/E revision {revision[:10]}; {_ADVICE}")
    return int(revision)
