"""Deals with the columns whose headings pfbench does not know."""

import re
from collections.abc import Sequence

from pfbench.errors import nearest
from pfbench.formats.base_mva import unit_of_base
from pfbench.formats.csv_table import normalised
from pfbench.formats.tabular.headings import COLUMNS, is_unit, meanings, words_of

_MOST_EXPLAINED = 8
_REMOVE = "rename it, or remove it if the power flow does not need it"
_POWERS = {"p": "P", "active": "P", "real": "P", "q": "Q", "reactive": "Q"}
_NOTHING = re.compile(r"[-–—+]?(0*[.,]?0*j?|j0)")
_OFF = ("off", "open", "out", "no", "false")
_SETTINGS = {"model", "mode", "side", "control", "connection", "group"}
_NO_BEARING = {
    "bus": re.compile(r"lat(itude)?|lon(g|gitude)?|[xy]coord(inate)?"),
    "gen": re.compile(r"(h|inertia)(s|sec)?|x[dq]?(pu)?|.*cost.*"),
    "branch": re.compile(r"(i|p|pf)(min|max)(a|ka|mw|pu)?|ampacity(a|ka)?|(ckt|circuit)(id)?"),
}


def why_harmless(table: str, heading: str, texts: Sequence[str]) -> str | None:
    """Say why a column can be left out. None means that it may matter, as a misspelt load does."""
    if all(map(_NOTHING.fullmatch, texts)) and not is_unit(heading):  # a unit has lost its name
        return "it has only zeros or blanks"
    if len(set(texts)) == 1 < len(texts) and texts[0].isalpha() and not is_unit(texts[0]):
        acts = texts[0].lower() in _OFF or _SETTINGS.intersection(words_of(heading))
        return None if acts else "it has the same word in every row"
    if table == "branch" and {text.lower() for text in texts} <= {"line", "cable", "transformer"}:
        return "a power flow does not use it"
    if table in _NO_BEARING and _NO_BEARING[table].fullmatch("".join(words_of(heading))):
        return "a power flow does not use it"
    return None


def explain_unknown(table: str, headings: Sequence[str]) -> str:
    """Say what to do about each of the headings, so that one round of edits mends them all."""
    first, *others = (
        f"an unknown column {h!r}; {_help(table, h)}" for h in headings[:_MOST_EXPLAINED]
    )
    lines = [f"the {table} table has {first}", *(f"It also has {other}" for other in others)]
    if rest := headings[_MOST_EXPLAINED:]:
        lines.append(f"It has {len(rest)} more unknown columns, from {rest[0]!r} on")
    if any(line.endswith(_REMOVE) for line in lines):
        lines.append(f"The columns of a {table} table are {', '.join(COLUMNS[table])}")
    return "\n  ".join(lines)


def _help(table: str, heading: str) -> str:
    name, *rest = words_of(heading) or [""]
    letters = normalised(heading)
    if is_unit(heading):
        return "this is only a unit, so add the column's name, as in `Pd (MW)` or `X (pu)`"
    if table == "bus" and re.match("k?vbase|basek?v", letters):
        return "write baseKV"
    if unit_of_base(heading):
        return "give the base in a row of its own, like `baseMVA,100`"
    if (meaning := meanings(table).get(name)) and len(rest) == 1 and is_unit(rest[0]):
        if units := ", ".join(unit for unit in COLUMNS[table][meaning.column][1] if unit):
            return re.split(r"[\s(\[_]", heading)[0] + f" can be given in {units}"
        return "write it without a unit"
    if table == "bus" and "shunt" in letters:
        return "write Bs for a shunt's MVAr at 1 p.u., or Injected Mvar for a fixed injection"
    if table == "bus" and (letter := _POWERS.get(name)):
        return (
            f"write {letter}d for load, {letter}g for generation or {letter}inj for net injection"
        )
    if table == "branch" and name == "g":
        return (
            "put a line's shunt conductance into its buses' Gs; "
            "entries of the admittance matrix go under the header row, column, G, B"
        )
    if table == "branch" and re.search("charging|suscept|[by]sh", letters):
        return "write B for the total charging or B/2 for half of it, in pu"
    if close := nearest(letters, COLUMNS[table], cutoff=0.75):
        return f"did you mean {close!r}?"
    return _REMOVE
