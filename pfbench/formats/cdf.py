"""The IEEE Common Data Format: cards with fixed columns."""

import math
import re
from itertools import pairwise
from pathlib import Path

from pfbench.errors import InputError
from pfbench.files.text import read_text
from pfbench.formats.draft import Draft
from pfbench.formats.elements import Branch, Bus, Generator
from pfbench.formats.ties import JUMPER
from pfbench.grid.case import PQ, Case

# Each field's name and last column. A field takes any blank column before it.
_BUS = {"bus": 5, "name": 17, "area": 20, "zone": 23, "type": 26, "vm": 33, "va": 40, "pd": 49}
_BUS |= {"qd": 59, "pg": 67, "qg": 75, "kv": 83, "vg": 90, "qmax": 98, "qmin": 106, "g": 114}
_BUS |= {"b": 122, "remote": 127}
_BRANCH = {"from": 5, "to": 10, "area": 12, "zone": 15, "circuit": 17, "type": 19, "r": 29}
_BRANCH |= {"x": 40, "b": 50, "rate_a": 56, "rate_b": 62, "rate_c": 68, "control": 73, "side": 75}
_BRANCH |= {"tap": 82, "shift": 90}
_LOOSE = ("rate_a", "rate_b", "rate_c", "shift", "remote")  # the next field may begin in these
_UNREAD = ("name", "circuit", "control", "side")

Card = tuple[int, str]


def read_cdf(path: Path) -> Case:
    cards = list(enumerate(read_text(path).split("\n"), 1))
    above, buses = _section(path, cards, "bus")
    draft = Draft(str(path), _base(path, above), jumper=JUMPER)
    for (line, card), row in zip(buses, _rows(path, buses, _BUS), strict=True):
        if row["type"] not in (0, 1, 2, 3):
            raise draft.error(line, f"the bus type must be from 0 to 3, not {row['type']:g}")
        generation, holds = complex(row["pg"], row["qg"]), row["type"] > PQ
        load = complex(row["pd"], row["qd"])
        if not holds:  # generation at a PQ bus counts as a negative load
            load -= generation
        bus = Bus(
            type=max(PQ, row["type"]),
            place=line,
            name=card[5:17].strip(),
            load=load,
            shunt=complex(row["g"], row["b"]) * draft.base_mva,
            vm=row["vm"],
            va=row["va"],
            base_kv=row["kv"],
            area=row["area"],
            zone=row["zone"],
            vmax=1.1,
            vmin=0.9,
        )
        draft.add_bus(row["bus"], bus)
        if holds:
            generator = Generator(
                bus=row["bus"],
                place=line,
                power=generation,
                vg=row["vg"] or row["vm"],
                qmax=row["qmax"],
                qmin=row["qmin"],
                pmax=9999,
                pmin=0,
                regulates=row["remote"],
            )
            draft.generators.append(generator)
    branches = _section(path, cards, "branch")[1]
    for (line, _), row in zip(branches, _rows(path, branches, _BRANCH), strict=True):
        ratings = [row[f"rate_{k}"] for k in "abc"]
        rest = complex(row["r"], row["x"]), row["b"], row["tap"], row["shift"], ratings
        draft.branches.append(Branch(row["from"], row["to"], line, *rest))
        draft.counted["controlled taps stay at their stored setting"] += row["type"] > 1
    return draft.case(path.stem)


def _section(path: Path, cards: list[Card], name: str) -> tuple[list[Card], list[Card]]:
    """Return the cards above a section's heading, and the section's own cards.

    The number of items that the heading states is often wrong, so it is not used.
    """
    heading = f"{name.upper()} DATA FOLLOWS"
    words = heading.removesuffix("S")  # which PSAT leaves off
    first = next((k for k, card in cards if card.upper().lstrip().startswith(words)), None)
    if first is None:
        raise InputError(f"{path}: no line says {heading}")
    last = next((k for k, card in cards[first:] if card.lstrip().startswith("-9")), None)
    if last is None:
        raise InputError(f"{path}: the {name} data section is not closed by -999")
    return cards[: first - 1], [card for card in cards[first : last - 1] if card[1].strip()]


def _base(path: Path, above: list[Card]) -> float:
    """Find the MVA base on the title card: before the year, or else in its standard columns.

    A TAPE card may come before the title.
    """
    for _, card in reversed(above):
        dated = re.search(r"(?<!\S)([1-9][0-9]*\.?[0-9]*) +(19|20)[0-9]{2}\b", card[10:50])
        if found := dated or re.fullmatch(r" +([1-9][0-9]+\.?[0-9]*|[1-9]\.[0-9]*) *", card[30:38]):
            return float(found[1])
    raise InputError(f"{path}, line {max(1, len(above))}: no MVA base in columns 32 to 37")


def _rows(path: Path, cards: list[Card], columns: dict[str, int]) -> list[dict[str, float]]:
    """Read the cards' fields by column. A misaligned card is split at its blanks, if possible."""
    rows = []
    for line, card in cards:
        fields = [card[a:b].strip() for a, b in pairwise([0, *columns.values()])]
        fields = [
            f.partition(" ")[0] if n in _LOOSE else f for n, f in zip(columns, fields, strict=True)
        ]
        if bad := _bad_field(columns, fields):
            words = [*fields[:2], *card[18:].split()] if "name" in columns else card.split()
            codes = words[2 : list(columns).index("type") + 1]  # a blank one would shift the rest
            if (
                len(words) < len(columns)
                or _bad_field(columns, words)
                or not all(map(str.isdigit, codes))
            ):
                cause = f"the field that ends in column {columns[bad]} ({bad}) is not a number"
                raise InputError(f"{path}, line {line}: {cause}")
            fields = words
        pairs = zip(columns, fields, strict=False)
        rows.append({name: float(text or 0) for name, text in pairs if name not in _UNREAD})
    return rows


def _bad_field(columns: dict[str, int], fields: list[str]) -> str | None:
    for name, text in zip(columns, fields, strict=False):
        try:
            if name not in _UNREAD and not math.isfinite(float(text or 0)):
                return name
        except ValueError:
            return name
    return None
