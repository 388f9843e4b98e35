"""What a black box reports of each Q-limit round adds up over the rounds."""

import pytest

import pfbench

BOX = """
import pfbench
from pypower.api import newtonpf, ppoption
from scipy.sparse import csr_matrix

@pfbench.black_box("box")
def box(p):
    options = ppoption(VERBOSE=0, PF_TOL=p.tolerance)
    v, _, steps = newtonpf(csr_matrix(p.ybus), p.sbus, p.v0, p.slack, p.pv, p.pq, options)
    return pfbench.Answer(v, steps, seconds=0.001, factorizations=steps)
"""


def test_the_seconds_and_the_counts_of_a_black_box_are_summed_over_the_rounds(write, run_spec):
    write("box.py", BOX)
    (cell,) = run_spec("{cases: case118, methods: box.py, q_limits: true}").to_frame().itertuples()
    assert (cell.status, cell.rounds) == ("converged", 2)
    newton = pfbench.solve("case118", start="flat", q_limits=True)
    assert cell.iterations == cell.factorizations == newton.iterations
    assert cell.time_s == pytest.approx(0.002)
