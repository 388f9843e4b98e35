"""Puts back what powerio's MATPOWER export drops or merges, and notes what cannot be modelled."""

import json
from collections.abc import Iterator
from typing import Any

import numpy as np

from pfbench.errors import InputError
from pfbench.grid.case import ISOLATED, PQ, Branches, Buses

_PD, _GS, _VM = (Buses.columns().index(name) for name in ("pd", "gs", "vm"))
_CHARGING = Branches.columns().index("b")


def complete(ppc: dict[str, Any], module: Any, source: str) -> list[str]:
    """Change `ppc` in place, and return the notes."""
    import powerio

    network = module.value
    for switch in network.switches:
        if switch["closed"]:
            raise InputError(
                f"{source}: the closed switch from bus {switch['from_id']} to bus "
                f"{switch['to_id']} has no impedance here; merge the buses, or make it a branch"
            )
    # Load models and correction tables are given only in the serialised form.
    details = json.loads(powerio.serialize(module).text or "")["value"]["data"]
    rows = {int(bus): row for row, bus in enumerate(ppc["bus"][:, 0])}
    branches, stars = network.branches, network.transformers_3w
    corrected = [
        *details["branches"],
        *(star.get("value", star) for star in details["transformers_3w"]),
    ]
    counts = {
        "branch shunts and magnetising admittances became bus shunts": _move_end_shunts(
            ppc, branches, rows
        ),
        "voltage-dependent loads are fixed at their stored voltage": _fix_loads(
            ppc, details["loads"], rows
        ),
        "three-winding transformers each became three branches and a new bus": _add_stars(
            ppc, stars
        ),
        "impedance correction tables are ignored": sum(
            "impedance_correction" in (item.get("extras") or ()) for item in corrected
        ),
        "generators that regulate a remote bus hold their own bus at the set-point": sum(
            g["in_service"] and g["regulated_bus"] not in (None, g["bus"])
            for g in network.generators
        ),
        "controlled taps and switched shunts stay at their stored setting": sum(
            (item.get("control") or {}).get("mode", "fixed") not in ("fixed", "locked")
            for item in (*details["branches"], *details["shunts"])
        ),
    }
    return [f"{what} ({count} in the file)" for what, count in counts.items() if count]


def _move_end_shunts(ppc: dict[str, Any], branches: list[Any], rows: dict[int, int]) -> int:
    """A MATPOWER branch has only equal charging at its two ends. The buses take the rest."""
    moved = 0
    live = {bus for bus, row in rows.items() if ppc["bus"][row, 1] != ISOLATED}
    for values, branch in zip(ppc["branch"], branches, strict=True):
        half = branch["b_to"] if branch["tap"] else (branch["b_fr"] + branch["b_to"]) / 2
        values[_CHARGING] = 2 * half
        rest = [
            complex(branch["g_fr"], branch["b_fr"] - half) / (branch["tap"] or 1) ** 2,
            complex(branch["g_to"], branch["b_to"] - half),
        ]
        ends = branch["from_id"], branch["to_id"]
        if any(rest) and branch["in_service"] and live.issuperset(ends):
            moved += 1
            for bus, y in zip(ends, rest, strict=True):
                ppc["bus"][rows[bus], _GS : _GS + 2] += ppc["baseMVA"].item() * np.array(
                    [y.real, y.imag]
                )
    return moved


def _fix_loads(ppc: dict[str, Any], loads: list[Any], rows: dict[int, int]) -> int:
    """As MATPOWER does, so that a solved state stays a solution. The export takes 1 p.u."""
    varying = [
        load
        for load in loads
        if load["in_service"] and (load.get("voltage_model") or {}).get("kind") == "zip"
    ]
    for load in varying:
        bus, model = ppc["bus"][rows[load["bus"]]], load["voltage_model"]
        vm = bus[_VM] if bus[_VM] > 0 else 1.0
        for column, power in enumerate("pq", _PD):
            bus[column] += model[f"{power}_constant_current"] * (vm - 1)
            bus[column] += model[f"{power}_constant_impedance"] * (vm**2 - 1)
    return len(varying)


def _add_stars(ppc: dict[str, Any], transformers: list[Any]) -> int:
    """Star points are numbered from the next power of ten, as in MATPOWER."""
    first = 10 ** len(str(int(ppc["bus"][:, 0].max()))) + 1
    base, buses, legs = ppc["baseMVA"].item(), [], []
    for star, transformer in enumerate(transformers, first):
        own = list(_legs(transformer, star))
        kind = PQ if any(leg[10] for leg in own) else ISOLATED
        shunt = base * transformer["mag_g"], base * transformer["mag_b"]
        voltage = transformer["star_vm"], transformer["star_va"]
        buses.append([star, kind, 0, 0, *shunt, 1, *voltage, 1, 1, np.inf, 0])
        legs += own
        if "bus_name" in ppc:
            ppc["bus_name"].append(f"star point {transformer['uid']}")
    if transformers:
        ppc["bus"] = np.vstack([ppc["bus"], buses])
        ppc["branch"] = np.vstack([ppc["branch"].reshape(-1, len(legs[0])), legs])
    return len(transformers)


def _legs(transformer: Any, star: int) -> Iterator[list[float]]:
    z12, z23, z31 = (complex(z["r"], z["x"]) for z in transformer["z"])  # on the system base
    impedances = (z12 + z31 - z23) / 2, (z12 + z23 - z31) / 2, (z23 + z31 - z12) / 2
    closed = transformer["extras"].get("winding_in_service", [True] * 3)
    for winding, z, on in zip(transformer["windings"], impedances, closed, strict=True):
        rest = [winding[key] for key in ("rate_a", "rate_b", "rate_c", "tap", "shift")]
        status = on and transformer["in_service"]
        yield [winding["bus"], star, z.real, z.imag, 0, *rest, status, -360, 360]
