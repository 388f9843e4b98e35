"""Cases with terms whose solution is known, because their data were worked out from it."""

import numpy as np
from pypower.api import ext2int, makeYbus, ppoption, runpf

import pfbench

TERMS = ("loads", "remote", "asymmetry", "slack")


def planted(name, terms=TERMS, seed=0):
    """Return a case dict with these terms, its voltages, and its generators' P in MW.

    The voltages are PYPOWER's for the plain case. The dict stores a flat state.
    """
    rng, whole = np.random.default_rng(seed), pfbench.load_case(name).to_ppc()
    ppc = {key: whole[key] for key in ("version", "baseMVA", "bus", "gen", "branch")}
    ppc["gen"][:, 3:5] = ppc["gen"][:, 3:5].clip(-9999, 9999)  # or PYPOWER gives a Q of NaN
    solved = ext2int(runpf(ppc, ppoption(VERBOSE=0, OUT_ALL=0, PF_TOL=1e-11))[0])
    base, bus, gen, branch = (solved[key] for key in ("baseMVA", "bus", "gen", "branch"))
    vm, output = bus[:, 7].copy(), gen[:, 1].copy()
    v = vm * np.exp(1j * np.deg2rad(bus[:, 8]))
    ppc = {"baseMVA": base, "bus": bus, "gen": gen, "branch": branch[:, :13]}
    if "asymmetry" in terms:
        more = branch[:, 2:4] * rng.uniform(-0.1, 0.2, (len(branch), 2))
        more[rng.random(len(branch)) > 0.2] = 0
        back = branch.copy()
        back[:, 2:4] += more
        change, ends = makeYbus(base, bus, back)[2] - makeYbus(base, bus, branch)[2], branch[:, 1]
        drawn = base * v[ends.astype(int)] * np.conj(change @ v)
        np.subtract.at(bus[:, 2:4], ends.astype(int), np.column_stack([drawn.real, drawn.imag]))
        ppc |= {"branch_r_asym": more[:, 0], "branch_x_asym": more[:, 1]}
    if "loads" in terms:
        shares, level = rng.uniform(0, 0.5, (len(bus), 4)), vm[:, None]
        bus[:, 2:4] /= 1 + shares[:, :2] * (level - 1) + shares[:, 2:] * (level**2 - 1)
        ppc["voltage_dependent_loads"] = np.column_stack([bus[:, 0], shares])
    if "remote" in terms:
        q, rows = np.bincount(gen[:, 0].astype(int), gen[:, 2], len(bus)), {}
        ends = np.vstack([branch[:, :2], branch[:, 1::-1]]).astype(int)
        for own, far in rng.permutation(ends).tolist():
            if bus[own, 1] == 2 and bus[far, 1] == 1 and q[own] > 0 and len(rows) < 6:
                rows.setdefault(own, [own, far, vm[far], q[own]])
        gen[np.isin(gen[:, 0], list(rows)), 5] -= 0.02
        ppc["remote_control"] = np.array(list(rows.values()))
    if "slack" in terms:
        weights = rng.uniform(0.5, 1, len(gen)) * gen[:, 1].clip(min=0)
        gen[:, 1] += 0.3 * weights
        ppc |= {"slack_weights": weights, "shared_slack": 1}
    bus[:, 7], bus[:, 8] = 1, bus[bus[:, 1] == 3, 8]
    return ppc, v, output
