"""Cases that start from another one."""

import numpy as np
import pytest
from conftest import FIVE_BUS, INPUTS
from format_helpers import SAMPLES

import pfbench


def test_an_edited_standard_case_agrees_with_pypower():
    assert pfbench.solve(INPUTS / "derived.m").vm[4] == pytest.approx(0.9317784, abs=1e-7)


@pytest.mark.parametrize(
    "call", ["loadcase('case57')", "case57", "case57()", 'loadcase("case57.m")', "loadcase(case57)"]
)
def test_another_case_is_loaded_however_the_call_is_written(write, call):
    case = pfbench.load_case(write("mine.m", f"function mpc = mine\nmpc = {call};"))
    assert (case.name, case.digest()) == ("mine", pfbench.load_case("case57").digest())


def test_rows_are_deleted_added_and_reordered(write):
    text = """mpc = case14;
    mpc.branch(3, :) = [];
    mpc.branch(end + 1, :) = mpc.branch(1, :);
    mpc.gen = [mpc.gen; mpc.gen(2, :)];
    mpc.bus = mpc.bus(end:-1:1, :);
    mpc.bus_name = mpc.bus_name(end:-1:1);
    """
    ours, theirs = (pfbench.load_case(c).to_ppc() for c in (write("mine.m", text), "case14"))
    np.testing.assert_array_equal(ours["branch"], theirs["branch"][[0, 1, *range(3, 20), 0]])
    np.testing.assert_array_equal(ours["gen"], theirs["gen"][[0, 1, 2, 3, 4, 1]])
    np.testing.assert_array_equal(ours["bus"], theirs["bus"][::-1])
    assert ours["bus_name"] == theirs["bus_name"][::-1]


def test_a_mask_stays_a_mask_when_it_is_assigned_to(write):
    text = "mpc = case9; m = mpc.bus(:,2) > 0; m(1) = true; mpc.bus(m,3) = 2*mpc.bus(m,3);"
    loads = pfbench.load_case(write("mine.m", text)).buses.pd
    assert loads.tolist() == [0, 0, 0, 0, 180, 0, 200, 0, 250]


def test_a_neighbouring_file_hides_a_standard_case_as_in_matlab(write):
    write("study/case9.m", FIVE_BUS)
    write("study/inner/a.m", "mpc = loadcase('../b.m');")
    write("study/b.m", "mpc = case9;")
    assert len(pfbench.solve("study/inner/a.m").vm) == 5


@pytest.mark.parametrize(
    ("files", "words"),
    [
        ({"a": "mpc = a;"}, "a.m, line 1: a case cannot start from itself: a.m loads a.m"),
        ({"a": "mpc = b;", "b": "\nmpc = loadcase('a');"}, "line 2: .* a.m loads b.m loads a.m"),
        ({"a": "mpc = loadcase('case1118');"}, "line 1: .*did you mean 'case118'"),
        ({"a": "mpc = loadcase(9);"}, "name or path, in quotes"),
        ({"a": "mpc = case9; mpc.bus(5, :) = [];"}, "bus 5 is not in the bus table"),
        ({"a" * n: f"mpc = {'a' * n}a;" for n in range(1, 30)}, "more than 20 deep"),
    ],
)
def test_a_circular_missing_or_inconsistent_parent_case_is_refused(write, files, words):
    for name, text in files.items():
        write(f"{name}.m", text)
    with pytest.raises(pfbench.InputError, match=words):
        pfbench.load_case("a.m")


def test_a_case_is_refused_for_what_its_parent_leaves_out(write):
    write("parent.m", (SAMPLES / "fubm_columns.m").read_bytes())
    path = write("child.m", "function mpc = child\nmpc = loadcase('parent');\n")
    with pytest.raises(pfbench.InputError, match=r"parent\.m, branch row \d: FUBM's column VT_SET"):
        pfbench.load_case(path)
