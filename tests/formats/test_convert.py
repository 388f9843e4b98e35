"""Writing cases, and properties of reading them."""

import tempfile
from pathlib import Path

import numpy as np
import pytest
from conftest import INPUTS, cli
from format_helpers import FIVE, FIVE_CSV, FIVE_M, SAMPLES, assert_same_network, folder_of
from hypothesis import given, settings
from hypothesis import strategies as st
from pypower.api import ppoption, runpf

import pfbench
from pfbench.formats.matpower_writer import write_matpower
from pfbench.formats.npz_file import case_arrays


def written_and_read(case):
    with tempfile.TemporaryDirectory() as folder:
        notes = write_matpower(case, path := Path(folder, "copy.m"))
        return pfbench.load_case(path), notes


@given(
    st.lists(st.floats(allow_nan=False, allow_infinity=False), min_size=20, max_size=20),
    st.lists(st.floats(allow_nan=False), min_size=4, max_size=4),
    st.lists(st.text(st.characters(exclude_categories=["Cc", "Cs"])), min_size=5, max_size=5),
    st.lists(st.integers(1, 2**53), min_size=5, max_size=5, unique=True),
)
def test_write_then_read_gives_the_same_case(powers, limits, names, ids):
    ppc = FIVE.to_ppc() | {"bus_name": names, "more": {"cells": [["a", 1.5]], "x": np.eye(2)}}
    ppc["bus"][:, 2:6], ppc["gen"][:, 3:5] = np.reshape(powers, (5, 4)), np.reshape(limits, (2, 2))
    for table, width in ("bus", 1), ("gen", 1), ("branch", 2):
        ppc[table][:, :width] = np.array(ids)[ppc[table][:, :width].astype(int) - 1]
    case = pfbench.load_case(ppc)
    copy, _ = written_and_read(case)
    assert copy.digest() == case.digest()
    np.testing.assert_equal(copy.to_ppc(), case.to_ppc())


@pytest.mark.parametrize("source", ["case_RTS_GMLC", "case141", SAMPLES / "five.mat"], ids=str)
def test_every_field_survives_writing_and_reading(source):
    copy, notes = written_and_read(case := pfbench.load_case(source))
    np.testing.assert_equal(copy.to_ppc(), case.to_ppc())
    assert notes == []


def test_a_converted_csv_case_runs_in_pypower():
    result = cli("convert", SAMPLES / "five.csv", "out/five.m")
    assert (result.exit_code, result.stdout) == (
        0,
        f"{Path('out/five.m')}: 5 buses, 2 generators, 5 branches\n",
    )
    assert_same_network("out/five.m")
    with np.errstate(all="ignore"):
        solved, _ = runpf(pfbench.load_case("out/five.m").to_ppc(), ppoption(VERBOSE=0, OUT_ALL=0))
    np.testing.assert_allclose(solved["bus"][:, 7], pfbench.solve(FIVE).vm, atol=1e-8)


RULE = {"enforce_q_limits": 1, "release_q_limits": 1}
TERMS = {
    "voltage_dependent_loads": ([[2, 0.2, 0.1, 0.5, 0.7]], "voltage-dependent loads"),
    "remote_control": ([[4, 2, 1.05, 1]], "remote voltage control"),
    "shared_slack": (1, "a shared slack"),
    "branch_x_asym": ([0.01, 0, 0, 0, 0], "impedances that differ by direction"),
}


@pytest.mark.parametrize("field", TERMS)
def test_what_matpower_would_not_solve_is_written_only_if_simplified(field):
    value, name = TERMS[field]
    np.savez("a.npz", **case_arrays(pfbench.load_case(FIVE.to_ppc() | {field: value})))
    refused = cli("convert", "a.npz", "a.m")
    assert (refused.exit_code, Path("a.m").exists()) == (2, False)
    assert f"MATPOWER cannot model {name};" in " ".join(refused.stderr.split())
    assert f"left out: {name}" in cli("convert", "a.npz", "a.m", "--simplify").stderr
    assert field not in pfbench.load_case("a.m").to_ppc()


def test_a_solved_state_stays_solved_when_its_loads_are_fixed():
    ppc = FIVE.to_ppc() | {"voltage_dependent_loads": [[1, 0.2, 0.1, 0.5, 0.7], [2, 1, 0, 0, 1]]}
    solution = pfbench.solve(ppc)
    ppc["bus"][:, 7], ppc["bus"][:, 8] = solution.vm, solution.va_deg
    write_matpower(pfbench.load_case(ppc), Path("a.m"), simplify=True)
    with np.errstate(all="ignore"):
        solved, _ = runpf(pfbench.load_case("a.m").to_ppc(), ppoption(VERBOSE=0, OUT_ALL=0))
    np.testing.assert_allclose(solved["bus"][:, 7], solution.vm, atol=1e-7)
    assert abs(solution.vm - pfbench.solve(FIVE).vm).max() > 1e-3


def test_the_rule_for_q_limits_is_written_with_a_note():
    copy, (note,) = written_and_read(pfbench.load_case(FIVE.to_ppc() | RULE))
    assert "pf.enforce_q_lims" in note
    assert [copy.to_ppc()[name].item() for name in RULE] == [1, 1]


def test_a_data_set_gives_back_every_field_of_the_model():
    fields = {name: value for name, (value, _) in TERMS.items()} | {"slack_weights": [1, 3]} | RULE
    np.savez("a.npz", **case_arrays(case := pfbench.load_case(FIVE.to_ppc() | fields)))
    copy = pfbench.load_case("a.npz")
    assert copy.digest() == case.digest()
    for name in fields:
        np.testing.assert_array_equal(copy.to_ppc()[name], case.to_ppc()[name])


def test_a_field_that_cannot_be_written_gets_a_note():
    _, notes = written_and_read(pfbench.load_case(FIVE.to_ppc() | {"hook": print}))
    assert notes == ["mpc.hook is left out: it is not plain numbers or text"]


def test_bus_zero_gets_a_number_that_matpower_takes():
    result = cli("convert", source := folder_of("pypower") / "case4gs.py", "a.m")
    assert "bus 0 is now bus 4" in result.stderr
    before, after = pfbench.solve(source), pfbench.solve("a.m")
    assert after.bus_ids.tolist() == [4, 1, 2, 3]
    np.testing.assert_array_equal(after.vm, before.vm)


@pytest.mark.parametrize(
    ("target", "words"),
    [
        ("mine.m", "already exists"),
        ("mine.csv", "must end in .m"),
        ("43-bus.m", "MATLAB could not call"),
        ("case.m", "MATLAB could not call"),
        ("mine.m/inner.m", "cannot be written"),
    ],
)
def test_convert_overwrites_nothing_and_needs_a_callable_name(write, target, words):
    source = write("mine.m", FIVE_M)
    result = cli("convert", "mine.m", target)
    assert (result.exit_code, source.read_text(encoding="utf-8")) == (2, FIVE_M)
    assert words in result.stderr
    assert list(source.parent.iterdir()) == [source]


PIECES = [*"[]{}();,:'\"%=.-+*/ \n0é", "", "NaN", "1e999", "...", "end", "mpc", "%{\n", "9" * 30]
MUTATED = [SAMPLES / "equipment.raw", SAMPLES / "five.cdf"]
MUTATED += [INPUTS / name for name in ("bus_tie.raw", "dc_link.raw", "textbook_script.m")]
STATEMENTS = "define_constants;\nif 1, mpc.bus(:, PD) = mpc.bus(:, PD) / 2; end\nmpc.a = {'b', 1};"


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.m", FIVE_M + STATEMENTS),
        ("a.csv", FIVE_CSV),
        *((path.name, path.read_text(encoding="utf-8")) for path in MUTATED),
    ],
    ids=lambda value: value[:20],
)
@settings(max_examples=60)
@given(seed=st.integers(0, 2**32 - 1))
def test_mutated_text_gives_a_case_or_a_clean_error(name, text, seed):
    rng = np.random.default_rng(seed)
    for at in rng.integers(len(text), size=rng.integers(1, 4)):
        text = text[:at] + rng.choice(PIECES) + text[at + rng.choice([0, 1, 3, 40]) :]
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, name)).write_text(text, encoding="utf-8")
        try:
            outcome = pfbench.load_case(path).source
        except pfbench.InputError as error:
            outcome = str(error)
    assert outcome.startswith(str(path))
