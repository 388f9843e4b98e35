"""Reads the types of the buses. Books number them in several ways, so headings must say which."""

import re

import numpy as np

from pfbench.arrays import Vector
from pfbench.formats.csv_table import is_number, normalised
from pfbench.formats.tabular.headings import KEY_TO_CODES
from pfbench.formats.tabular.sections import Section
from pfbench.grid.case import ISOLATED, PQ, PV, SLACK

_USE_NAMES = "write slack, PV, PQ or isolated"
_NAMES = {"isolated": ISOLATED} | dict.fromkeys(("pq", "load", "l", "demand", "d"), PQ)
_NAMES |= dict.fromkeys(("pv", "gen", "generator", "g", "voltagecontrolled", "constantvoltage"), PV)
_NAMES |= dict.fromkeys(("slack", "swing", "s", "ref", "reference"), SLACK)
_FILLERS = ("for", "is", "means", "denotes", "the", "a", "and", "bus", "buses", "node", "type")


def follows_saadat(buses: Section, branches: list[Section]) -> bool:
    """Return whether the tables have his `Injected Mvar`, or his `Bus code` and `Line code`."""
    has_line_code = any("line code" in table.columns for table in branches)
    return "injected" in buses.columns or (has_line_code and _is_headed_code(buses))


def bus_types(buses: Section, saadat: bool) -> Vector:
    texts, heading = buses.texts("type"), buses.heading("type")
    blank = np.array([not text for text in texts], bool)
    buses.refuse(blank, f"this row has no bus type; {_USE_NAMES}, or remove a row of totals")
    if not all(map(is_number, texts)):
        named = np.array(list(map(_type_named, texts)), float)
        buses.refuse(named == 0, f"{texts[np.argmin(named)]!r} is not a bus type; {_USE_NAMES}")
        return named
    codes = buses.numbers("type")
    if found := KEY_TO_CODES.search(heading):
        key, cause = _key(buses, found[1]), f"this type is not in the key {found[1]!r}"
    elif buses.is_matpowers():
        return codes
    elif saadat and _is_headed_code(buses):
        key, cause = {0: PQ, 1: SLACK, 2: PV}, "under Saadat's headings, the code is 1, 2 or 0"
        if (codes == 1).sum() != 1:
            raise buses.sheet.error(buses.header[0], f"{cause}, with one slack; else {_USE_NAMES}")
    else:
        raise buses.sheet.error(
            buses.header[0],
            "the bus types are numbered, and books number them differently; put your key in the "
            f"heading, as `{heading} (1=PQ 2=PV 3=slack)` does for MATPOWER's, or {_USE_NAMES}",
        )
    buses.refuse(~np.isin(codes, list(key)), cause)
    return np.array([key[int(code)] for code in codes], float)


def _is_headed_code(buses: Section) -> bool:
    return normalised(buses.heading("type")).endswith("code")


def _type_named(text: str) -> int:
    """Return the bus type with this name, or 0 if there is none."""
    return _NAMES.get(normalised(text).removesuffix("bus"), 0)


def _key(buses: Section, text: str) -> dict[int, int]:
    """Read a key such as `0 = slack, 1 = P-V, 2 = load bus`."""
    closed_up = re.sub(r"\b(p|voltage|constant)[-– ](?=[vq]\b|contr|volt)", r"\1", text.casefold())
    words = [word for word in re.findall(r"[^\W\d_]+", closed_up) if word not in _FILLERS]
    codes, types = list(map(int, re.findall("[0-9]{1,9}", text))), list(map(_type_named, words))
    if not (len(set(codes)) == len(codes) == len(types) and all(types)):
        raise buses.sheet.error(buses.header[0], f"the key {text!r} is not clear; {_USE_NAMES}")
    return dict(zip(codes, types, strict=True))
