"""Rules that give rk4-well's NR and GS counts. No author has confirmed that they are what ran.

They follow a widely copied set of MATLAB teaching programs, and nothing in them is fitted. Both
treat Q limits in ways of their own, which change the problem.
"""

from collections.abc import Iterator
from itertools import count

import numpy as np

from pfbench import Equations
from pfbench.arrays import Vector
from pfbench.driver.method import reconstruction
from pfbench.grid.case import PV
from pfbench.methods.gauss_seidel import sweep


@reconstruction("rk4_well_nr", "NR", takes_q_limits=False)
def nr(eq: Equations, x: Vector) -> Iterator[Vector]:
    """A reconstruction of rk4-well's NR, which nudges set-points in passes 3 to 7.

    A PV bus under its Qmin is raised by 0.01 p.u., or else one over its Qmax lowered. J is taken
    after that, and g before it.
    """
    for number in count(1):
        g, v, network = eq.mismatch(x), eq.voltages(x), eq.network
        if 3 <= number <= 7:
            q = (v * np.conj(eq.ybus @ v) + network.load).imag
            nudge = np.select([q < network.q_min, q > network.q_max], [0.01, -0.01])
            eq.alter(v_set=network.v_set + nudge * (network.types == PV))
        x = x - eq.factorize(x).solve(g)
        yield x


@reconstruction(
    "rk4_well_gs", "GS", coordinates=("rectangular",), stop="magnitude_step", takes_q_limits=False
)
def gs(eq: Equations, x: Vector) -> Iterator[Vector]:
    """A reconstruction of rk4-well's GS, which stops on the largest change in |V| alone.

    A PV bus whose net Q, its load not added, is beyond a limit is held there from then on.
    """
    network, v = eq.network, eq.voltages(x)
    types, injection = network.types.copy(), network.injection
    rows = eq.pattern.indptr, eq.pattern.indices, network.ybus.data
    while True:
        if sweep(*rows, types, injection, network.v_set, network.q_min, network.q_max, 1.0, v):
            held = np.flatnonzero(types != eq.network.types)
            eq.alter(fixed_q={int(bus): injection[bus].imag for bus in held})
        eq.count(sweeps=1, vector_operations=8)
        yield eq.unknowns(v)
