"""The terms that a file may add to the plain power-flow equations.

They are loads that vary with the voltage, control of a remote bus, a slack that the generators
share, and impedances that differ by direction. No method sees them: see `driver/term_rounds.py`.
"""

from dataclasses import dataclass, replace

import numpy as np

from pfbench.arrays import Integers, Phasors, Vector
from pfbench.errors import InputError
from pfbench.grid import model_fields
from pfbench.grid.case import PQ, SLACK, Case
from pfbench.grid.device_rows import are_devices

NOT_REMOTE = -1
_LEAST_SHARE = 1e-9  # so that a bus with no share still regulates when the others cannot


@dataclass(frozen=True, eq=False)
class Terms:
    """Arrays over the buses of a network, but for `unit_shares`."""

    current: Phasors
    impedance: Phasors
    """The shares of a load's P (real part) and Q (imaginary part) that are of this kind."""
    regulated: Integers
    """The bus that a bus's generators regulate, with any others that do, or `NOT_REMOTE`."""
    target: Vector
    """The set-point of that bus."""
    q_share: Vector
    fixed_q: Vector
    """The Q of the generators that have no range, which is no part of what is shared."""
    slack_share: Vector
    """A bus's part in its island's imbalance. An island in which all are 0 has a single slack."""
    unit_shares: Vector
    """The same for each generator in service."""

    @property
    def has_varying_loads(self) -> bool:
        return bool(self.current.any() or self.impedance.any())


def shares_the_slack(case: Case) -> bool:
    return case.has_set(model_fields.SHARED_SLACK)


def with_shared_slack(case: Case, shared: bool | None) -> Case:
    """Return the case with its slack shared or not. None leaves that to the file."""
    if shared is None or shared == shares_the_slack(case):
        return case
    fields = {**case.other_fields, model_fields.SHARED_SLACK: np.full((1, 1), float(shared))}
    if shared and not _slack_weights(case, np.flatnonzero(case.generators.status > 0)).any():
        raise InputError(
            f"{case.source}: the slack cannot be shared, as no generator has a weight or a Pmax"
        )
    return replace(case, other_fields=fields)


def terms_of(
    case: Case, rows: Integers, types: Integers, island: Integers, units: Integers, notes: list[str]
) -> Terms | None:
    """Return the terms of the network that has these `rows` of the bus table, or None.

    `units` are the rows of its generators in service.
    """
    loads, remote = (case.model_field(name) for name in (model_fields.LOADS, model_fields.REMOTE))
    if not (len(loads) or len(remote) or shares_the_slack(case)) and (
        case.branches.asymmetry is None
    ):
        return None
    size, gens = len(rows), case.generators
    position = np.full(len(case.buses), -1)
    position[rows] = np.arange(size)

    def buses(ids: Vector | Integers) -> Integers:
        return position[case.buses.rows_of(ids.astype(np.int64))]

    at, own, far = buses(gens.bus[units]), buses(remote[:, 0]), buses(remote[:, 1])
    shares = np.zeros((size + 1, 4))  # the last row takes those of buses that are left out
    shares[buses(loads[:, 0])] = loads[:, 1:]
    weights = _slack_weights(case, units) if shares_the_slack(case) else np.zeros(len(units))
    totals = np.bincount(island[at], weights)[island[at]]
    unit_shares = np.divide(weights, totals, np.zeros(len(units)), where=totals > 0)
    fixed = np.where(gens.qmax > gens.qmin, 0, gens.qmax)[units] / case.base_mva
    terms = Terms(
        shares[:-1, 0] + 1j * shares[:-1, 1],
        shares[:-1, 2] + 1j * shares[:-1, 3],
        *_remote_control(own, far, remote[:, 2:], types, island, notes),
        fixed_q=np.bincount(at, fixed, size),
        slack_share=np.bincount(at, unit_shares, size),
        unit_shares=unit_shares,
    )
    acts = terms.has_varying_loads or unit_shares.any() or (terms.regulated != NOT_REMOTE).any()
    return terms if acts or case.branches.asymmetry is not None else None


def _slack_weights(case: Case, units: Integers) -> Vector:
    """Return the file's weights of these generators, or else the Pmax of those that produce."""
    if len(given := case.model_field(model_fields.SLACK_WEIGHTS)):
        return given[units, 0]
    weights = np.where(are_devices(case), 0, case.generators.pmax.clip(min=0))[units]
    if np.isinf(weights).any():
        row = units[np.argmax(weights)]
        raise InputError(
            f"{case.source}: the slack is shared by Pmax, but generator {row + 1} (at bus "
            f"{case.generators.bus[row]}) has none"
        )
    return weights


def _remote_control(
    own: Integers,
    far: Integers,
    settings: Vector,
    types: Integers,
    island: Integers,
    notes: list[str],
) -> tuple[Integers, Vector, Vector]:
    """Return `regulated`, `target` and `q_share`. A bus that is left out is given as −1.

    Generators hold their own bus if the other is a slack, or is not in their island. A regulated
    bus's own generators join those that regulate it, and the first set-point of a bus holds.
    """
    acts = (own >= 0) & (far >= 0) & (island[own] == island[far])
    acts &= (types[own] != PQ) & (types[far] != SLACK)
    idle = np.count_nonzero(~acts)
    acts &= np.isin(far, far[acts & (own != far)])
    own, far, (set_points, shares) = own[acts], far[acts], settings[acts].T
    regulated, target, q_share = np.full(len(types), NOT_REMOTE), *np.zeros((2, len(types)))
    buses, first, group = np.unique(far, return_index=True, return_inverse=True)
    local = types[buses] != PQ
    regulated[buses[local]], target[buses[local]] = buses[local], set_points[first[local]]
    q_share[buses[local]] = (np.bincount(group, shares) / np.bincount(group))[local]
    overruled = np.count_nonzero(set_points != set_points[first[group]])
    overruled += np.count_nonzero(~np.isin(buses[local], own))
    for count, what in (
        (idle, "remote controls have no generator, or no bus that they can hold"),
        (overruled, "generators take the set-point of the first remote control of their bus"),
    ):
        notes += [f"{what} ({count} in the file)"] * bool(count)
    regulated[own], target[own], q_share[own] = far, set_points[first[group]], shares
    return regulated, target, q_share.clip(min=_LEAST_SHARE)
