"""The columns of each table: their spellings and their units."""

import math
from dataclasses import dataclass
from functools import cache
from itertools import product

Units = dict[str, float | None]
"""The factor from each normalised unit to MATPOWER's. None stands for baseMVA."""

_PER_UNIT: Units = {"": 1, "pu": 1, "percent": 0.01}
_ACTIVE: Units = {"": 1, "mw": 1, "kw": 0.001, "pu": None}
_REACTIVE: Units = {"": 1, "mvar": 1, "kvar": 0.001, "pu": None}
_APPARENT: Units = {"": 1, "mva": 1, "pu": None}
_ANGLE: Units = {"": 1, "deg": 1, "degree": 1, "degrees": 1, "rad": 180 / math.pi}
_NONE: Units = {"": 1}


@dataclass(frozen=True)
class Meaning:
    """What a heading says: which column it is, and the factor to MATPOWER's unit."""

    column: str
    factor: float | None
    unit_assumed: bool
    """True if the column is a power, and its heading gives no unit."""


_BUS = ("bus busi id busid busno busnumber", _NONE)
_REMARK = {"remark": ("remark remarks note notes comment comments", _NONE)}
MACHINE = {
    "pg": ("pg pgen", _ACTIVE),
    "qg": ("qg qgen", _REACTIVE),
    "qmax": ("qmax", _REACTIVE),
    "qmin": ("qmin", _REACTIVE),
    "vg": ("vg vset", _PER_UNIT),
    "pmax": ("pmax", _ACTIVE),
    "pmin": ("pmin", _ACTIVE),
}
COLUMNS: dict[str, dict[str, tuple[str, Units]]] = {
    "bus": {
        "bus": _BUS,
        "type": ("type bustype code buscode", _NONE),
        "name": ("name busname", _NONE),
        "pd": ("pd pl pload", _ACTIVE),
        "qd": ("qd ql qload", _REACTIVE),
        "pinj": ("pinj", _ACTIVE),
        "qinj": ("qinj", _REACTIVE),
        "gs": ("gs", _ACTIVE),
        "bs": ("bs", _REACTIVE),
        "vm": ("vm v voltage vmag voltagemag voltagemagnitude", _PER_UNIT),
        "va": ("va angle voltageangle", _ANGLE),
        "vmax": ("vmax", _PER_UNIT),
        "vmin": ("vmin", _PER_UNIT),
        "base_kv": ("basekv", _NONE),
        "area": ("area", _NONE),
        "zone": ("zone", _NONE),
        **MACHINE,
        **_REMARK,
    },
    "gen": {
        "bus": _BUS,
        **MACHINE,
        "mbase": ("mbase", {"": 1, "mva": 1}),
        "status": ("status", _NONE),
        **_REMARK,
    },
    "branch": {
        "from": ("from frombus fbus busfrom", _NONE),
        "to": ("to tobus tbus busto", _NONE),
        "r": ("r resistance", _PER_UNIT),
        "x": ("x reactance", _PER_UNIT),
        "z": ("z impedance seriesimpedance lineimpedance rjx", _PER_UNIT),
        "b": ("b", _PER_UNIT),
        "b/2": ("b2 12b halfb bhalf y2 halflinecharging", _PER_UNIT),
        "tap": ("tap ratio tapratio tapsetting", {"": 1, "pu": 1}),
        "shift": ("shift angle", _ANGLE),
        "rate_a": ("ratea rating", _APPARENT),
        "rate_b": ("rateb", _APPARENT),
        "rate_c": ("ratec", _APPARENT),
        "status": ("status", _NONE),
        "angmin": ("angmin", _ANGLE),
        "angmax": ("angmax", _ANGLE),
        "number": ("no line lineno branch branchno", _NONE),
        **_REMARK,
    },
    "admittance": {
        "row": ("row", _NONE),
        "column": ("column col", _NONE),
        "g": ("g", {"": 1, "pu": 1}),
        "b": ("b", {"": 1, "pu": 1}),
        **_REMARK,
    },
}

_ACTIVE_OR_REACTIVE = {"d": "load demand", "g": "gen generator generation"}

REQUIRED = {
    "admittance": ("row", "column", "g", "b"),
    "branch": ("from", "to", "r", "x"),
    "bus": ("bus", "type"),
    "gen": ("bus", "vg"),
}
"""The columns that each table needs.

The first two identify its header, and the tables are tried in this order.
"""


@cache
def meanings(table: str) -> dict[str, Meaning]:
    """Return the meaning of each normalised heading. In "Load MW", the unit tells P from Q."""
    by_unit = {
        heading: Meaning(column, factor, unit_assumed=False)
        for letter, words in _ACTIVE_OR_REACTIVE.items()
        for column, units in ((f"p{letter}", _ACTIVE), (f"q{letter}", _REACTIVE))
        for word, (unit, factor) in product(words.split(), units.items())
        for heading in (word + unit, unit + word)
        if column in COLUMNS[table] and unit not in ("", "pu")
    }
    return by_unit | {
        spelling + unit: Meaning(column, factor, not unit and None in units.values())
        for column, (spellings, units) in COLUMNS[table].items()
        for spelling in spellings.split()
        for unit, factor in units.items()
    }
