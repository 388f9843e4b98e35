"""An oracle for small networks, which solves every choice of bus types.

A choice holds each PV bus at its set-point (0), its upper Q limit (+1) or its lower one (−1). All
choices are followed from no load side by side, in small steps with dense matrices. No code is
shared with pfbench.
"""

from itertools import product

import numpy as np
from pypower.api import makeSbus, makeYbus

WEAK = 3.0  # a tie with more reactance than this is weak
HIGHEST = 1.5, 2  # no grid runs above this voltage: with a generator at a limit, and with none


class Choices:
    def __init__(self, ppc, limited):
        self.ppc, bus, gen, base = ppc, ppc["bus"], ppc["gen"], ppc["baseMVA"]
        self.ybus, size, at = self._ybus(1.0), len(bus), gen[:, 0].astype(int)
        self.v_set, self.q_max, self.q_min = np.ones(size), np.zeros(size), np.zeros(size)
        self.v_set[at], self.q_max[at], self.q_min[at] = gen[:, 5], *(gen[:, 3:5].T / base)
        self.slack, self.pv, self.q_load = bus[:, 1] == 3, bus[:, 1] == 2, bus[:, 3] / base
        self.sides = np.array(
            list(product(*([0, 1, -1] if limited and pv else [0] for pv in self.pv)))
        )
        self.pq = (bus[:, 1] == 1) | (self.sides != 0)
        given = makeSbus(base, bus, gen)
        held = np.where(self.sides > 0, self.q_max, self.q_min) - self.q_load
        self.wanted = np.where(self.sides != 0, given.real + 1j * held, given)
        self.unknown = np.c_[np.broadcast_to(~self.slack, self.pq.shape), self.pq]

    def operating(self):
        """Return each choice's operating solution, or NaN.

        If the straight way from no load fails, the network is loaded with its weak ties made
        strong, and they are weakened afterwards. That result counts only if it is stable.
        """
        with np.errstate(all="ignore"):
            v = self._loaded(self.ybus)
            if (abs(self.ppc["branch"][:, 3]) > WEAK).any():
                rungs = np.array([self._ybus(t) for t in np.linspace(0, 1, 21)])

                def weakening(t):
                    rung = np.minimum(20 * t, 19).astype(int)
                    share = (20 * t - rung)[:, None, None]
                    return (1 - share) * rungs[rung] + share * rungs[rung + 1], self.wanted

                other = self._follow(weakening, self._loaded(rungs[0]))
                for row in np.flatnonzero(np.isnan(v[:, 0]) & ~np.isnan(other[:, 0])):
                    if not self.unstable_modes(other[row], row):
                        v[row] = other[row]
        v[self.too_high(v, np.arange(len(v)))] = np.nan
        return v

    def too_high(self, v, row):
        return abs(v).max(axis=-1) > np.where(self.sides[row].any(axis=-1), *HIGHEST)

    def far_on_the_wrong_side(self, v, row):
        return (self.sides[row] * (abs(v) - self.v_set)).max() > 0.2

    def is_reached_while_regulating(self, v, row):
        """Return whether v is the operating solution with its own voltages as the set-points, and
        has no more eigenvalues on the left once this choice's generators are at their limits."""
        gen = self.ppc["gen"].copy()
        gen[:, 5] = abs(v[gen[:, 0].astype(int)])
        (regulated,) = Choices(self.ppc | {"gen": gen}, limited=False).operating()
        jacobians = self._jacobian(self.ybus, np.array([v, v]), self.unknown[[row, 0]])
        held, free = (np.linalg.eigvals(jacobians).real < 0).sum(axis=1)
        return abs(regulated - v).max() < 1e-6 and held <= free

    def violations(self, v):
        """Return how far each row of v is beyond a Q limit or on the wrong side of a set-point."""
        q = (v * (v @ self.ybus.T).conj()).imag + self.q_load
        beyond = np.maximum(q - self.q_max, self.q_min - q)
        faults = np.where(self.sides != 0, self.sides * (abs(v) - self.v_set), beyond)
        return np.where(self.pv, faults, -np.inf).max(axis=1)

    def refined(self, v, row):
        """Return the solutions that Newton's method finds for one choice from these starts."""
        v = np.where(self.pq[row], v, v / abs(v) * self.v_set)
        v[:, self.slack] = self.v_set[self.slack]
        with np.errstate(all="ignore"):
            for _ in range(40):
                v, size, _ = self._newton_step(self.ybus, self.wanted[row], v, self.unknown[row])
                if not (size > 1e-11).any():
                    break
        return v[size < 1e-9]

    def unstable_modes(self, v, row):
        """Count J's eigenvalues on the left at v, less those at no load."""
        states = np.array([v, self._unloaded(self.ybus)[row]])
        jacobians = self._jacobian(self.ybus, states, self.unknown[row])
        at_v, unloaded = (np.linalg.eigvals(jacobians).real < 0).sum(axis=1)
        return at_v - unloaded

    def _ybus(self, weakness):
        branch = self.ppc["branch"].copy()
        weak = abs(branch[:, 3]) > WEAK
        branch[weak, 2:4] *= (0.05 / branch[weak, 3:4]) ** (1 - weakness)
        return makeYbus(self.ppc["baseMVA"], self.ppc["bus"], branch)[0].toarray()

    def _unloaded(self, ybus):
        rows = np.where(self.pq[:, :, None], ybus, np.eye(len(ybus)))
        return np.linalg.solve(rows, np.where(self.pq, 0j, self.v_set)[..., None])[..., 0]

    def _loaded(self, ybus):
        v = self._unloaded(ybus)
        first = v * (v @ ybus.T).conj()
        return self._follow(lambda t: (ybus, first + t[:, None] * (self.wanted - first)), v)

    def _follow(self, path, v):
        """No step moves a voltage by over 0.1, Newton contracts, and det J keeps its sign."""
        t, step = np.zeros(len(v)), np.where(np.isnan(v[:, 0]), 0, 0.05)
        sign = self._newton_step(*path(t), v, self.unknown)[2]
        while (active := (t < 1) & (step > 1e-5)).any():
            target = np.minimum(t + step, 1)
            at, trial, allowed, good = path(target), v, 0.1, active
            for _ in range(5):
                trial, size, own = self._newton_step(*at, trial, self.unknown)
                good, allowed = good & (size < allowed) & (own == sign), np.maximum(size / 2, 1e-9)
            good &= size < 1e-7
            t, v = np.where(good, target, t), np.where(good[:, None], trial, v)
            step *= np.where(good, 1.5, 0.25)
        return np.where(t[:, None] == 1, v, np.nan)

    def _newton_step(self, ybus, wanted, v, unknown):
        error = v * (ybus @ v[..., None])[..., 0].conj() - wanted
        jacobian = self._jacobian(ybus, v, unknown)
        sign = np.linalg.slogdet(jacobian)[0]
        jacobian[sign == 0] = np.nan
        step = -np.linalg.solve(jacobian, (np.c_[error.real, error.imag] * unknown)[..., None])
        angle, rise = np.split(step[..., 0], 2, axis=1)
        return v * (1 + rise) * np.exp(1j * angle), abs(step).max(axis=(1, 2)), sign

    @staticmethod
    def _jacobian(ybus, v, unknown):
        """The derivatives by angle and by ln|V|, with the identity in place of what is known."""
        terms = v[:, :, None] * (ybus * v[:, None, :]).conj()
        own = terms.sum(axis=2)[:, :, None] * np.eye(v.shape[1])
        both = np.concatenate([1j * (own - terms), own + terms], axis=2)
        kept = unknown[..., :, None] & unknown[..., None, :]
        whole = np.concatenate([both.real, both.imag], axis=1)
        return np.where(kept, whole, np.eye(unknown.shape[-1]))
