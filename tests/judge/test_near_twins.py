"""The judge tells two solutions apart even when they almost coincide, beside the loading limit."""

import numpy as np
import pytest
from conftest import small_case

import pfbench


@pytest.mark.parametrize("gap", [5e-4, 5e-5])
def test_the_lower_of_two_solutions_under_a_thousandth_apart_is_wrong(gap):
    """A load P behind a reactance X has V = (1 ± s) / 2 − jPX, where s² = 1 − (2PX)².

    The two solutions are therefore s apart.
    """
    reactance = 0.5
    load = np.sqrt(1 - gap**2) / (2 * reactance)
    case = small_case([(3, 0, 0), (1, 100 * load, 0)], [(1, 2, 0, reactance)])
    for sign, status in (1, "converged"), (-1, "wrong_solution"):
        start = [1, (1 + sign * gap) / 2 - 1j * load * reactance]
        assert pfbench.solve(case, start=start, tol=1e-12).status == status
