import json
import subprocess
import sys

import pytest
from conftest import ROOT, cli

import pfbench


def test_help_imports_no_numerical_library():
    command = [sys.executable, "-X", "importtime", "-m", "pfbench", "--help"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "click" in imported
    assert not imported & {"numba", "pandas", "numpy", "scipy"}


def test_version_and_listings():
    assert cli("--version").stdout == f"pfbench {pfbench.__version__}\n"
    assert len(cli("cases").stdout.splitlines()) == 89
    assert "scheme2" in cli("methods").stdout
    assert "ill_conditioned" in cli("experiments").stdout


def test_solve_prints_json_under_the_files_bus_numbers():
    result = cli("solve", "case300", "--format", "json")
    answer = json.loads(result.stdout)
    assert result.exit_code == 0
    assert (answer["status"], answer["iterations"], answer["factorizations"]) == ("converged", 5, 5)
    assert answer["mismatch"] < 1e-8
    assert answer["loss_mw"] == pytest.approx(408.31558178638755)
    assert answer["buses"][-1].keys() == {"id", "vm", "va_deg"}
    assert answer["buses"][-1]["id"] == 9533
    assert cli("solve", "case300", "--format", "csv").stdout.splitlines()[-1].startswith("9533,")
    assert "408.3156 MW" in cli("solve", "case300").stdout


@pytest.mark.parametrize(
    "arguments", ["case11_ill", "case4gs --q-limits", "case9 --max-iterations 1"]
)
def test_solve_exits_1_without_a_solution(arguments):
    result = cli("solve", *arguments.split(), "--format", "json")
    assert result.exit_code == 1
    assert json.loads(result.stdout)["loss_mw"] is None


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("solve case1118", "did you mean 'case118'"),
        ("solve case9.m", "for the standard case, write case9"),
        ("solve case9 --method iwamato", "did you mean 'iwamoto'"),
        ("solve case9 --tol 0", "must be a positive number"),
        ("solve case9 --tol nan", "must be a positive number"),
        ("run ill_conditoned", "did you mean 'ill_conditioned'"),
        ("table", "no run found"),
        ("table nowhere", "unknown run 'nowhere'"),
        ("table .", "not a pfbench run"),
    ],
)
def test_bad_input_exits_2_with_a_message(arguments, words):
    result = cli(*arguments.split())
    assert (result.exit_code, result.stdout) == (2, "")
    assert words in result.stderr


def test_a_fault_in_the_tool_exits_3_without_a_traceback(monkeypatch):
    monkeypatch.delenv("PFBENCH_DEBUG")
    monkeypatch.setattr("pfbench.formats.locate.named_cases", lambda: 1 / 0)
    result = cli("cases")
    assert result.exit_code == 3
    assert "Traceback" not in result.stderr


def test_table_finds_the_latest_run_or_one_by_name(write):
    write("one.yaml", "{cases: case9, methods: nr}")
    write("two.yaml", "{cases: case14, methods: nr, max_iterations: 1}")
    first = cli("run", "one.yaml", "--repeats", 1)
    second = cli("run", "two.yaml", "--out", "elsewhere")
    assert (first.exit_code, second.exit_code) == (0, 0)
    assert cli("table").stdout == cli("table", "elsewhere").stdout == second.stdout
    assert cli("table", "one").stdout == first.stdout != second.stdout
    assert r"\begin{tabular}" in cli("table", "--format", "latex").stdout


def test_every_public_name_resolves_and_is_documented():
    reference = (ROOT / "docs" / "python.md").read_text(encoding="utf-8")
    for name in pfbench.__all__:
        assert getattr(pfbench, name)
        assert f"`{name}" in reference or f"`@{name}" in reference
