"""The columns of each table: their spellings and their units."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cache, lru_cache
from itertools import permutations, product

from pfbench.formats.csv_table import REMARKS, normalised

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
    is_power: bool
    unit: str = field(compare=False)
    """The unit that the heading gives, if any."""


_BUS = ("bus busi id busid busno busnumber busnum node nodeno nodenumber", _NONE)
_REMARK = {"remark": (REMARKS, _NONE)}
_STATUS = ("status online inservice enabled closed connected", _NONE)
_ROW_NUMBER = "index sno slno srno"
MACHINE = {
    "pg": ("pg pgen pgi pgenerator pgeneration pgenerated pdelivered", _ACTIVE),
    "qg": ("qg qgen qgi qgenerator qgeneration qgenerated", _REACTIVE),
    "qmax": ("qmax qgmax", _REACTIVE),
    "qmin": ("qmin qgmin", _REACTIVE),
    "vg": ("vg vset vsp vspec vsetpoint voltagesetpoint", _PER_UNIT),
    "pmax": ("pmax pgmax", _ACTIVE),
    "pmin": ("pmin pgmin", _ACTIVE),
}
COLUMNS: dict[str, dict[str, tuple[str, Units]]] = {
    "bus": {
        "bus": (f"{_BUS[0]} no number", _NONE),
        "type": ("type bustype code buscode nodetype", _NONE),
        "name": ("name busname", _NONE),
        "pd": ("pd pl pload pdi pli pdemand pconsumed", _ACTIVE),
        "qd": ("qd ql qload qdi qli qdemand qconsumed", _REACTIVE),
        "pinj": ("pinj", _ACTIVE),
        "qinj": ("qinj", _REACTIVE),
        "injected": ("injected qinjected static staticvar staticqcql injectedqcql", _REACTIVE),
        "gs": ("gs", _ACTIVE),
        "bs": ("bs", _REACTIVE),
        "vm": (
            "vm v voltage volt vmag mag magnitude vmagnitude voltagemag voltagemagnitude "
            "busvoltage referencevoltage vminitial vinitial voltageinitial",
            _PER_UNIT,
        ),
        "va": (
            "va angle ang theta delta deltav θ δ vang vangle vphase phaseangle "
            "voltageang voltageangle vainitial angleinitial",
            _ANGLE,
        ),
        "vmax": ("vmax", _PER_UNIT),
        "vmin": ("vmin", _PER_UNIT),
        "base_kv": ("basekv vbase vbasekv basevoltage basevoltagekv", _NONE),
        "area": ("area", _NONE),
        "zone": ("zone", _NONE),
        "number": (_ROW_NUMBER, _NONE),
        **MACHINE,
        **_REMARK,
    },
    "gen": {
        "bus": _BUS,
        **MACHINE,
        "mbase": ("mbase", _APPARENT),
        "status": _STATUS,
        **_REMARK,
    },
    "branch": {
        "from": (
            "from frombus fbus busfrom frombusid frombusno fromnode nl busnl busi sendingbus "
            "sendingend sourcebus startbus",
            _NONE,
        ),
        "to": (
            "to tobus tbus busto tobusid tobusno tonode nr busnr busj receivingbus receivingend "
            "destinationbus endbus",
            _NONE,
        ),
        "r": ("r resistance resistancer totalresistance rtotal", _PER_UNIT),
        "x": ("x reactance reactancex totalreactance xtotal", _PER_UNIT),
        "z": ("z zpq impedance impedancezpq seriesimpedance lineimpedance rjx", _PER_UNIT),
        "b": (
            "b btotal totalb totalcharging totallinecharging totalsusceptance "
            "charging chargingb linecharging linechargingb chargingsusceptance "
            "linechargingsusceptance linechargingadmittance",
            _PER_UNIT,
        ),
        "b/2": (
            "b2 b12 12b halfb bhalf y2 bc2 chargingb2 chargingy2 "
            "ypq2 linechargingb2 linechargingy2 linechargingypq2 "
            "halfcharging halflinecharging halflinechargingb "
            "halfsusceptance halflinechargingsusceptance halflinechargingsusceptanceb "
            "halflinechargingadmittance",
            _PER_UNIT,
        ),
        "tap": (
            "tap ratio tapratio tapsetting turnsratio trtap transformertap xmer xmertap",
            {"": 1, "pu": 1},
        ),
        "line code": (  # Saadat writes "= 1 for lines, > 1 or < 1 tr. tap at bus nl"
            "linecode linecodeortap linecodetap linecodeortapsetting 1forlines1or1trtapatbusnl "
            "linecode1forlines1or1trtapatbusnl linecode1forlines",
            {"": 1, "pu": 1},
        ),
        "shift": ("shift angle phaseshift", _ANGLE),
        "rate_a": ("ratea rating fmax smax maximumapparentpower", _APPARENT),
        "rate_b": ("rateb", _APPARENT),
        "rate_c": ("ratec", _APPARENT),
        "status": _STATUS,
        "angmin": ("angmin", _ANGLE),
        "angmax": ("angmax", _ANGLE),
        "number": (  # in a table without from and to, it holds both buses, as in 2-4
            f"no line lineno linenum linenumber lineid branch branchno branchid {_ROW_NUMBER} "
            "name linename bustobus fromto buscode buscodepq",
            _NONE,
        ),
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

POWERS = ("pd", "qd", "pg", "qg", "pinj", "qinj", "injected")
MATPOWER = {
    "bus": "bus_i type Pd Qd Gs Bs area Vm Va baseKV zone Vmax Vmin",
    "gen": "bus Pg Qg Qmax Qmin Vg mBase status Pmax Pmin",
    "branch": "fbus tbus r x b rateA rateB rateC ratio angle status angmin angmax",
}
_ACTIVE_OR_REACTIVE = {"d": "load demand", "g": "gen generator generation generated"}

_GROUPS = {
    "gen generator generation generatordata": {*MACHINE, "vm"},
    "load demand loaddata": {"pd", "qd"},
    "voltage busvoltage voltageandangle": {"vm", "va", "vg", "vmax", "vmin"},
    "limits qlimits reactivelimits": {"qmax", "qmin", "pmax", "pmin", "vmax", "vmin"},
    "impedance lineimpedance seriesimpedance": {"r", "x", "z"},
    "bus buses busno busnumber buscode": {"from", "to", "bus", "type", "name"},
    "line branch": {"from", "to", "r", "x", "z", "b", "b/2"},
    "transformer": {"tap", "shift"},
    "injectq injectedq": {"injected"},
}
"""Words that may stand above the heading of a column, and the columns that they may stand above."""

_UNITS = {*_PER_UNIT, *_ACTIVE, *_REACTIVE, *_APPARENT, *_ANGLE} - {""}
_UNITS |= {"ohm", "ohms", "ω", "kv", "kva", "siemens", "mho", "radians"}  # known, and refused
_MOST_WORDS = 20
_MOST_REORDERED = 4

REQUIRED = {
    "admittance": ("row", "column", "g", "b"),
    "branch": ("from", "to", "r", "x"),
    "bus": ("bus", "type"),
    "gen": ("bus", "vg"),
}
"""The columns that each table usually has, the two most telling first.

The tables are tried in this order.
"""

_IDENTIFYING = {
    "admittance": [{"row", "column"}],
    "branch": [{"from", "to"}, {"number", "r", "x"}, {"number", "z"}],
    "bus": [{"bus", "type"}, {"bus", "pd", "vm"}, {"bus", "pd", "vg"}],
    "gen": [{"bus", "vg"}],
}
KEY_TO_CODES = re.compile(r"(?i)(?<=type|code)[\s_]*[(\[](?=.*[0-9])(.*)[)\]]", re.DOTALL)
"""The key in a heading such as `Bus type (0 = slack, 1 = PV, 2 = PQ)`."""


def identifies(table: str, columns: set[str]) -> bool:
    """Return whether a header with these columns is one of this table."""
    return any(map(columns.issuperset, _IDENTIFYING[table]))


@cache
def meanings(table: str) -> dict[str, Meaning]:
    """Return the meaning of each normalised heading. In "Load MW", the unit tells P from Q."""
    by_unit = {
        heading: Meaning(column, factor, True, unit)
        for letter, words in _ACTIVE_OR_REACTIVE.items()
        for column, units in ((f"p{letter}", _ACTIVE), (f"q{letter}", _REACTIVE))
        for word, (unit, factor) in product(words.split(), units.items())
        for heading in (word + unit, unit + word)
        if column in COLUMNS[table] and unit not in ("", "pu")
    }
    if table == "branch":
        ratings = ("mvalimit", "mvarating", "mvamax", "maxmva", "maximummva")
        by_unit = {
            r + unit: Meaning("rate_a", 1, True, "mva") for r in ratings for unit in ("", "mva")
        }
    return by_unit | {
        spelling + unit: Meaning(column, factor, None in units.values(), unit)
        for column, (spellings, units) in COLUMNS[table].items()
        for spelling in spellings.split()
        for unit, factor in units.items()
    }


def words_of(text: str) -> list[str]:
    """Split a heading into normalised words. Dashes that only rule it off are dropped."""
    text = re.sub(r"(?<![a-z])(p\. ?u|per[ _-]?unit)(?![a-z])", " pu ", text.casefold())
    text = re.sub(r"(?<![a-z])reactive[ _-]?(power|(?=load|demand|gen))", " q ", text)
    text = re.sub(r"(?<![a-z])(real|active)[ _-]?(power|(?=load|demand|gen))", " p ", text)
    text = re.sub(r"--+|^[\s(\[]*[-–—]?[\s)\]]*$", " ", text.replace("per cent", "%"))
    words = map(normalised, re.findall(r"^[-−–]|[^\W_]+|[%°½]", text.strip()))
    return [word for word in words if word and word != "in"]


def is_unit(text: str) -> bool:
    return len(words := words_of(text)) == 1 and words[0] in _UNITS


@lru_cache(4096)
def meaning_of(table: str, parts: tuple[str, ...]) -> Meaning | None:
    """Return the meaning of a heading, whose parts are listed from the top row down.

    No word is ignored, unless it only names a group to which the column belongs.
    """
    if KEY_TO_CODES.search(joined := " ".join(parts)):
        parts = (KEY_TO_CODES.sub("", joined),)
    parts = tuple(re.sub(r"[<∠] ?V\b", "V angle", part) for part in parts)
    rows = [words_of(part) for part in parts]
    if len(parts) == 1:
        known = meanings(table)
        if meaning := known.get(normalised(parts[0])) or known.get("".join(rows[0])):
            return meaning
    units = {word for words in rows for word in words if word in _UNITS}
    if len(units) > 1:
        return None
    unit, rows = "".join(units), [[w for w in words if w not in _UNITS] for words in rows]
    words = [word for row in rows for word in row]
    if len(words) > _MOST_WORDS:
        return None
    if meaning := _in_any_order(table, words, unit):
        return meaning
    for split in range(1, len(words)):
        group, meaning = "".join(words[:split]), _in_any_order(table, words[split:], unit)
        under = (columns for names, columns in _GROUPS.items() if group in names.split())
        if meaning and meaning.column in next(under, ()):
            return meaning
    return None


def _in_any_order(table: str, words: Sequence[str], unit: str) -> Meaning | None:
    """Look up "Load P" as well as "P load". But 2 B is not B/2, and to-from is not from-to."""
    if unit in _REACTIVE and unit not in ("", "pu") and {"max", "min"} & set(words):
        words = words if "q" in words else [*words, "q"]  # as in "Mvar max"
    free = len(words) <= _MOST_REORDERED and all(map(str.isalpha, words))
    free = free and not {"from", "to"} <= set(words)
    orders = permutations(words) if free else [tuple(words)]
    found = (meanings(table).get("".join(order) + unit) for order in orders)
    return next(filter(None, found), None)
