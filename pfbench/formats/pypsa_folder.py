"""A folder from PyPSA's `export_to_csv_folder`, as its `pf` sees the first snapshot."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from pfbench.errors import InputError
from pfbench.formats.csv_table import Sheet, read_sheet
from pfbench.formats.draft import Draft
from pfbench.formats.elements import Branch, Bus, Generator
from pfbench.grid.case import ISOLATED, PQ, PV, SLACK, Case
from pfbench.grid.islands import label_islands

_BASE_MVA = 100.0
_VARYING = ("p_set", "q_set", "v_mag_pu_set", "efficiency", "phase_shift")


@dataclass
class _Row:
    sheet: Sheet
    line: int
    name: str
    fields: dict[str, str]

    @property
    def place(self) -> str:
        return f"{self.sheet.path.name}, line {self.line}"

    def __call__(self, column: str, default: float = 0.0) -> float:
        text = self.fields.get(column)
        return self.sheet.number(self.line, column, text) if text else default

    def positive(self, column: str, default: float) -> float:
        if not 0 < (value := self(column, default)) < math.inf:
            raise self.sheet.error(self.line, f"{column} must be a positive number")
        return value


def read_pypsa(folder: Path) -> Case:
    return _Reader(folder).case()


class _Reader:
    def __init__(self, folder: Path) -> None:
        self._folder, self._draft = folder, Draft(str(folder), _BASE_MVA)
        buses = list(self._rows("buses"))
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
            self._numbers[row.name]
            for row in buses
            if row.fields.get("carrier", "") not in ("", "AC")
        }
        if not numbered:
            self._draft.notes.append("buses are numbered from 1, in the order of buses.csv")

    def case(self) -> Case:
        draft = self._draft
        for row in self._rows("lines"):
            self._add_line(row)
        for row in self._rows("transformers"):
            self._add_transformer(row)
        for table, sign in ("loads", -1), ("storage_units", 1), ("stores", 1):
            for row in self._rows(table):
                self._bus(row).load -= row("sign", sign) * complex(row("p_set"), row("q_set"))
        for row in self._rows("shunt_impedances"):
            kv = self._bus(row).base_kv
            self._bus(row).shunt += complex(row("g"), row("b")) * kv * kv
        for row in self._rows("links"):
            self._bus(row, "bus0").load += row("p_set")
            for port in (key[3:] for key, bus in row.fields.items() if key[:3] == "bus" and bus):
                efficiency = row("efficiency" if port == "1" else f"efficiency{port}", 1)
                share = 0 if port == "0" else efficiency
                self._bus(row, f"bus{port}").load -= share * row("p_set")
            draft.counted["links are loads and injections, whose balance is no loss"] += 1
        self._add_generators()
        return draft.case(self._folder.resolve().name)

    def _rows(self, table: str) -> Iterator[_Row]:
        """Yield a table's active rows, with the first snapshot's values in place of static ones."""
        if not (path := self._folder / f"{table}.csv").is_file():
            return
        first: dict[str, dict[str, str]] = {}
        for column in _VARYING:
            if (series := self._folder / f"{table}-{column}.csv").is_file():
                snapshots = list(_read_rows(series))
                first[column] = snapshots[0].fields if snapshots else {}
                if (
                    len(snapshots) > 1
                    and (note := "only the first snapshot is read") not in self._draft.notes
                ):
                    self._draft.notes.append(note)
        for row in _read_rows(path):
            row.fields |= {
                key: found[row.name] for key, found in first.items() if found.get(row.name)
            }
            if row.fields.get("active", "").lower() not in ("false", "0"):
                yield row

    def _number(self, row: _Row, column: str) -> int:
        if (name := row.fields.get(column, "")) not in self._numbers:
            raise row.sheet.error(row.line, f"{column}: {name!r} is not in buses.csv")
        return self._numbers[name]

    def _bus(self, row: _Row, column: str = "bus") -> Bus:
        return self._draft.buses[self._number(row, column)]

    def _branch(self, row: _Row, ohms: float) -> Branch:
        """Read a branch whose impedance has the base `ohms`, and its admittance 1 / `ohms`."""
        if row.fields.get("type") and not row("x"):
            cure = "call n.calculate_dependent_values() before the export"
            raise row.sheet.error(row.line, f"its type's values are not in the file; {cure}")
        typed = bool(row.fields.get("type"))
        self._draft.counted[
            "branches of a standard type have the file's values, not the type's"
        ] += typed
        z, y = complex(row("r"), row("x")) / ohms, complex(row("g"), row("b")) * ohms / 2
        ends, rating = (self._number(row, "bus0"), self._number(row, "bus1")), row("s_nom")
        return Branch(*ends, row.place, z, ratings=(rating, 0, 0), end_shunts=(y, y))

    def _add_line(self, row: _Row) -> None:
        kv = self._bus(row, "bus0").base_kv
        line = self._branch(row, max(kv * kv, 1e-300) / _BASE_MVA)
        y = line.end_shunts[0]
        self._draft.branches.append(line._replace(charging=2 * y.imag, end_shunts=(y.real, y.real)))

    def _add_transformer(self, row: _Row) -> None:
        branch = self._branch(row, row.positive("s_nom", 0) / _BASE_MVA)
        z, y, tap = branch.z, branch.end_shunts[0], row("tap_ratio", 1) or 1
        if row.fields.get("model", "") in ("", "t") and (factor := 1 + z * y / 2):  # T to π
            z, y = z * factor, y / factor
        shunts = y / tap / tap, y
        if row("tap_side") == 1:
            z, tap, shunts = z * tap * tap, 1 / tap, shunts[::-1]
        shift = row("phase_shift")
        self._draft.branches.append(branch._replace(z=z, tap=tap, shift=shift, end_shunts=shunts))

    def _add_generators(self) -> None:
        """Add the generators. An island's slack is the first marked as one, or else its first."""
        draft, position = self._draft, {number: k for k, number in enumerate(self._draft.buses)}
        ends = np.array([[position[b.from_bus], position[b.to_bus]] for b in draft.branches], int)
        islands = dict(
            zip(position, label_islands(len(position), *ends.reshape(-1, 2).T), strict=True)
        )
        rows, supplied = list(self._rows("generators")), set()
        for row in sorted(rows, key=lambda row: row.fields.get("control") != "Slack"):
            number, bus = self._number(row, "bus"), self._bus(row)
            if islands[number] not in supplied and number not in self._not_ac:
                bus.type = SLACK
                supplied.add(islands[number])
            elif bus.type == PQ and row.fields.get("control") in ("PV", "Slack"):
                bus.type = PV
        for row in rows:
            power, bus = row("sign", 1) * complex(row("p_set"), row("q_set")), self._bus(row)
            number = self._number(row, "bus")
            draft.generators.append(Generator(bus=number, place=row.place, power=power, vg=bus.vm))
        for island, bus in zip(islands.values(), draft.buses.values(), strict=True):
            if island not in supplied:
                bus.type = ISOLATED
                draft.counted["buses of other carriers, or with no generator, are left out"] += 1


def _read_rows(path: Path) -> Iterator[_Row]:
    sheet = read_sheet(path, comments=False)
    if not sheet.rows:
        raise InputError(f"{sheet.path}: the file is empty")
    header, *body = sheet.rows
    header = header[0], [header[1][0] or "name", *header[1][1:]]
    for row in body:
        fields = sheet.fields(header, row)
        yield _Row(sheet, row[0], fields[0], dict(zip(header[1][1:], fields[1:], strict=True)))
