"""The MVA base of a case that was typed by hand: a labelled cell or variable, and never prose."""

import math
import re
from dataclasses import replace
from itertools import pairwise

from pfbench.formats.csv_table import Sheet, is_number, normalised

OR_THE_FLAG = "or give --base-mva (`base_mva` on a spec's case, or in Python)"

_IN_MVA = {"mva": 1.0, "kva": 1e-3}
_UNIT = re.compile("|".join(_IN_MVA))
_LABEL = re.compile(r"(mpc|system|sys|common|apparent|power|s){0,3}base(power|s|value){0,2}(in)?")


def unit_of_base(label: str) -> float | None:
    """Return the factor to MVA if a label means the power base, and otherwise None.

    The factor is NaN if the label does not tell the unit, as `Sbase` does not.
    """
    if not _LABEL.fullmatch(_UNIT.sub("", letters := normalised(label))):
        return None
    return _IN_MVA[units.pop()] if len(units := set(_UNIT.findall(letters))) == 1 else math.nan


def take_base(sheet: Sheet, base: float | None, settings: set[int]) -> tuple[Sheet, float | None]:
    """Take out the rows that give the base, and return it in MVA. `base` is any found before.

    The value stands beside its label, or under it. A label among other headings counts only if
    those are bases too, or on the lines of `settings`, since a machine has a base of its own.
    """
    taken: set[int] = set()
    for (line, fields), (next_line, below) in pairwise([*sheet.rows, (0, [])]):
        stacked = [pair for pair in zip(fields, below, strict=False) if any(pair)]
        if not (line in settings or all("base" in label.lower() for label, _ in stacked)):
            stacked = []
        apart = [[field] for field in fields] if all("base" in f.lower() for f in fields) else []
        for cells in (fields, *apart, *stacked):
            if value := _labelled_base(sheet, line, " ".join(filter(None, cells))):
                if base not in (None, value):
                    raise sheet.error(line, f"baseMVA is given twice, as {base:g} and {value:g}")
                base, taken = value, taken | {line, next_line if cells in stacked else line}
                break
    return replace(sheet, rows=[row for row in sheet.rows if row[0] not in taken]), base


def _labelled_base(sheet: Sheet, line: int, text: str) -> float | None:
    """Read text such as `baseMVA 100` or `Sbase = 500 kVA`, which holds nothing else."""
    if "base" not in text.lower():
        return None
    words = re.sub(r"(?i)[=:;]|(?<=[0-9])(?=[mk]va)", " ", text).split()
    label = " ".join(word for word in words if not is_number(word))
    numbers = list(filter(is_number, words))
    if len(numbers) != 1 or (factor := unit_of_base(label)) is None:
        return None
    if math.isnan(factor):
        raise sheet.error(line, f"{label} has no unit; write baseMVA or base kVA")
    if not 0 < (value := factor * sheet.number(line, label, numbers[0])) < math.inf:
        raise sheet.error(line, "baseMVA must be a positive number")
    return value
