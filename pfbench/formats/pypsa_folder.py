"""A folder from PyPSA's `export_to_csv_folder`, as its `pf` sees the first snapshot."""

import math
import re
from pathlib import Path
from typing import Any

import numpy as np

from pfbench.formats.draft import Draft
from pfbench.formats.elements import Branch, Bus, Generator
from pfbench.formats.pypsa_tables import Folder, Row
from pfbench.formats.pypsa_types import apply_types
from pfbench.grid.case import ISOLATED, PQ, PV, SLACK, Case
from pfbench.grid.islands import label_islands

_BASE_MVA = 100.0
_OVERLOOKED = "an inactive component, which PyPSA 1.4's pf lets act"
# The attributes through which such a component acts. A generator acts through its bus's type.
_ACT_REGARDLESS = {"shunt_impedances": ("g", "b"), "links": ("p_set",), "processes": ("p_set",)}


def read_pypsa(folder: Path) -> Case:
    return _Reader(folder).case()


def _is_active(row: Row) -> bool:
    return row.text("active").lower() not in ("false", "0", "0.0")


class _Reader:
    def __init__(self, folder: Path) -> None:
        self._name, self._folder = folder.resolve().name, Folder(folder)
        self._draft = Draft(str(folder), _BASE_MVA)
        buses = self._rows("buses")
        numbered = all(re.fullmatch("0|[1-9][0-9]{0,14}", row.name) for row in buses)
        self._numbers = {
            row.name: int(row.name) if numbered else k for k, row in enumerate(buses, 1)
        }
        for row in buses:
            levels: dict[str, Any] = {
                "vm": row("v_mag_pu_set", 1),
                "base_kv": row.positive("v_nom", 1),
            }
            levels |= {"vmax": row("v_mag_pu_max", math.inf), "vmin": row("v_mag_pu_min")}
            bus = Bus(type=PQ, place=row.place, name=row.name, **levels)
            self._draft.add_bus(self._numbers[row.name], bus)
        self._not_ac = {
            self._numbers[row.name] for row in buses if row.text("carrier") not in ("", "AC")
        }
        if not numbered:
            self._draft.notes.append("buses are numbered from 1, in the order of buses.csv")

    def case(self) -> Case:
        draft = self._draft
        for row in self._typed_rows("lines", "line_types"):
            self._add_line(row)
        for row in self._typed_rows("transformers", "transformer_types"):
            self._add_transformer(row)
        for table, sign in ("loads", -1), ("storage_units", 1), ("stores", 1):
            for row in self._rows(table):
                self._bus(row).load -= row("sign", sign) * complex(row("p_set"), row("q_set"))
        for row in self._rows("shunt_impedances"):
            kv = self._bus(row).base_kv
            self._bus(row).shunt += complex(row("g"), row("b")) * kv * kv
        for table in "links", "processes":
            for row in self._rows(table):
                self._add_converter(row, table)
        self._add_generators()
        draft.notes += self._folder.notes()
        return draft.case(self._name)

    def _rows(self, table: str) -> list[Row]:
        """Return a table's active rows."""
        rows = self._folder.rows(table)
        for row in rows:
            if not _is_active(row) and any(map(row, _ACT_REGARDLESS.get(table, ()))):
                self._draft.left_out[_OVERLOOKED].append(row.place)
        return list(filter(_is_active, rows))

    def _typed_rows(self, table: str, types: str) -> list[Row]:
        rows = self._rows(table)
        note = "branches whose type is not in the folder or in PyPSA keep the file's values"
        self._draft.counted[note] += apply_types(rows, self._folder, types)
        return rows

    def _add_converter(self, row: Row, table: str) -> None:
        """Add a link or a process, which injects a multiple of its set-point at each port."""
        others = (key[3:] for key in row.cells if re.fullmatch("bus[0-9]+", key) and row.text(key))
        for port in dict.fromkeys(("0", *others)):
            if table == "processes":
                share = row(f"rate{port}", -1 if port == "0" else 1)
            elif port == "0":
                share = -1
            else:
                share = row("efficiency" if port == "1" else f"efficiency{port}", 1)
            self._bus(row, f"bus{port}").load -= share * row("p_set")
        self._draft.counted[f"{table} are loads and injections, whose balance is no loss"] += 1

    def _number(self, row: Row, column: str) -> int:
        if (name := row.text(column)) not in self._numbers:
            raise row.error(f"{column}: {name!r} is not in buses.csv")
        return self._numbers[name]

    def _bus(self, row: Row, column: str = "bus") -> Bus:
        return self._draft.buses[self._number(row, column)]

    def _branch(self, row: Row, ohms: float) -> Branch:
        """Read a branch whose impedance has the base `ohms`, and its admittance 1 / `ohms`."""
        z, y = complex(row("r"), row("x")) / ohms, complex(row("g"), row("b")) * ohms / 2
        ends, rating = (self._number(row, "bus0"), self._number(row, "bus1")), row("s_nom")
        return Branch(*ends, row.place, z, ratings=(rating, 0, 0), end_shunts=(y, y))

    def _add_line(self, row: Row) -> None:
        kv = self._bus(row, "bus0").base_kv
        line = self._branch(row, max(kv * kv, 1e-300) / _BASE_MVA)
        y = line.end_shunts[0]
        self._draft.branches.append(line._replace(charging=2 * y.imag, end_shunts=(y.real, y.real)))

    def _add_transformer(self, row: Row) -> None:
        branch = self._branch(row, row.positive("s_nom", 0) / _BASE_MVA)
        z, y, tap = branch.z, branch.end_shunts[0], row("tap_ratio", 1) or 1
        if row.text("model") in ("", "t") and (factor := 1 + z * y / 2):  # T to π
            z, y = z * factor, y / factor
        shunts = y / tap / tap, y
        if row("tap_side") == 1:
            z, tap, shunts = z * tap * tap, 1 / tap, shunts[::-1]
        shift = row("phase_shift")
        self._draft.branches.append(branch._replace(z=z, tap=tap, shift=shift, end_shunts=shunts))

    def _bus_types(self, generators: list[Row], islands: dict[float, int]) -> dict[float, int]:
        """Return the types but PQ. An island's slack is its first marked so, or else its first."""
        types, supplied = dict[float, int](), set()
        for row in sorted(generators, key=lambda row: row.text("control") != "Slack"):
            number = self._number(row, "bus")
            if islands[number] not in supplied and number not in self._not_ac:
                types[number] = SLACK
                supplied.add(islands[number])
            elif row.text("control") in ("PV", "Slack"):
                types.setdefault(number, PV)
        return types

    def _add_generators(self) -> None:
        draft, position = self._draft, {number: k for k, number in enumerate(self._draft.buses)}
        ends = np.array([[position[b.from_bus], position[b.to_bus]] for b in draft.branches], int)
        islands = dict(
            zip(position, label_islands(len(position), *ends.reshape(-1, 2).T), strict=True)
        )
        rows = list(filter(_is_active, every := self._folder.rows("generators")))
        types, in_pf = self._bus_types(rows, islands), self._bus_types(every, islands)
        supplied = {islands[number] for number in types if types[number] == SLACK}
        for row in every:
            self._bus(row).type = types.get(number := self._number(row, "bus"), PQ)
            if not _is_active(row) and types.get(number) != in_pf.get(number):
                draft.left_out[_OVERLOOKED].append(row.place)
        for row in rows:
            power, bus = row("sign", 1) * complex(row("p_set"), row("q_set")), self._bus(row)
            number = self._number(row, "bus")
            draft.generators.append(Generator(bus=number, place=row.place, power=power, vg=bus.vm))
        if (
            "generators-p" in self._folder
            and not any(row.text("p_set") for row in rows)
            and len(rows) > len(supplied)
        ):
            draft.notes.append(
                "no generator has a p_set, and as in pf the results in generators-p.csv are not "
                "used; to solve that dispatch, call n.optimize.fix_optimal_dispatch() before "
                "the export"
            )
        for island, bus in zip(islands.values(), draft.buses.values(), strict=True):
            if island not in supplied:
                bus.type = ISOLATED
                draft.counted["buses of other carriers, or with no generator, are left out"] += 1
