"""Users' methods."""

import json
import shutil
import subprocess

import pytest
from conftest import ROOT, cli, posix_only

import pfbench

EXAMPLE = ROOT / "examples" / "my_methods.py"
HEAD = "import numpy as np, pfbench\n"


def test_the_worked_example_runs_with_counts_and_conforms():
    frame = pfbench.run(ROOT / "examples" / "my_methods.yaml", repeats=1).to_frame()
    assert set(frame.status) == {"converged"}
    own, box = frame[frame.method_label == "Two-step Newton"], frame[frame.method == "powell"]
    assert (own.solves == 2 * own.factorizations).all()
    assert box.factorizations.isna().all()
    assert box.iterations.isna().all()
    assert cli("report").exit_code == 0
    result = cli("methods", "--check", EXAMPLE)
    assert result.exit_code == 0, result.stdout


def test_conformance_fails_a_method_that_does_not_solve(write):
    write("lazy.py", HEAD + "@pfbench.black_box('lazy')\ndef lazy(problem):\n    return problem.v0")
    result = cli("methods", "--check", "lazy.py")
    assert (result.exit_code, "FAIL" in result.stdout) == (1, True)


@pytest.mark.parametrize(
    ("body", "status", "words"),
    [
        ("return p.v0, 3", "max_iterations", ""),
        ("return p.v0 * np.nan", "diverged", ""),
        ("raise SystemExit(0)", "error", "SystemExit"),
        ("return p.v0[1:]", "error", "expected 9 voltages"),
        ("return 1 / 0", "error", "ZeroDivisionError: division by zero (box.py, line 4)"),
        ("p.ybus.data[:] = 0; p.sbus[:] = 0; return p.v0", "max_iterations", ""),
        ("s = pfbench.solve('case9'); return s.vm * 1j ** (s.va_deg / 90 + 1)", "error", "slack"),
    ],
)
def test_a_black_box_is_judged_by_its_voltages(write, body, status, words):
    write("box.py", f"{HEAD}@pfbench.black_box('box')\ndef box(p):\n    {body}")
    solution = pfbench.solve("case9", "box.py")
    assert solution.status == status
    assert words in solution.detail


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("def broken(:", r"mine.py, line 2"),
        ("import nothing_here", r"mine.py, line 2: ModuleNotFoundError"),
        ("x = 1", "declares no method"),
        ("@pfbench.method\ndef f(eq, x): yield x", "needs a name"),
        ("@pfbench.method('f')\ndef f(eq, x, *, h): yield x", "needs a default"),
        ("@pfbench.method('f')\ndef f(eq, x, *, stop=1): yield x", "a setting of every method"),
    ],
)
def test_a_bad_plugin_is_refused_with_its_line(write, text, words):
    write("mine.py", HEAD + text)
    with pytest.raises(pfbench.InputError, match=words):
        pfbench.solve("case9", "mine.py")


def test_plugins_get_their_own_sibling_modules(write):
    body = "    import helper\n    print('noise')\n    while True:\n"
    body += "        yield (x := x + helper.LENGTH * eq.newton_step(x))"
    for folder, length in ("old", 1), ("new", 0.5):
        write(f"{folder}/mine.py", f"{HEAD}@pfbench.method('mine')\ndef mine(eq, x):\n{body}")
        write(f"{folder}/helper.py", f"LENGTH = {length}")
    printed = [
        cli("solve", "case9", "--method", f"{f}/mine.py", "--format", "json")
        for f in ("old", "new")
    ]
    old, new = (json.loads(result.stdout)["iterations"] for result in printed)
    assert old == 4 < new


def test_an_entry_point_gives_a_method_by_name(write, monkeypatch, tmp_path, run_spec):
    write("site/their_methods.py", EXAMPLE.read_text(encoding="utf-8"))
    write("site/theirs-1.0.dist-info/METADATA", "Metadata-Version: 2.1\nName: theirs\nVersion: 1.0")
    write(
        "site/theirs-1.0.dist-info/entry_points.txt",
        "[pfbench.methods]\npowell = their_methods:powell",
    )
    monkeypatch.syspath_prepend(tmp_path / "site")
    assert "powell" in cli("methods").stdout
    frame = run_spec("{cases: case_ieee30, methods: powell, q_limits: true}").to_frame()
    assert frame.loss_mw[0] == pytest.approx(17.2044465510883, abs=1e-5)


@pytest.mark.parametrize(
    ("kind", "body", "words"),
    [
        ("method", "return x + eq.newton_step(x)", "must `yield x`"),
        ("method", "yield x, 1", "yielded a tuple"),
        ("method", "yield", "yielded nothing"),
        ("method", "yield eq.voltages(x)", "eq.unknowns(v)"),
        ("method", "yield eq.factorize(x).solve(1j * x)", "real and imaginary parts in turn"),
        ("method", "yield eq.factorize_matrix(eq.ybus[1:])", "square"),
        ("black_box", "return eq.v0, True", "(voltages, converged)"),
        ("black_box", "return eq.v0, True, 3", "returned 3 values"),
        ("black_box", "return pfbench.Answer(eq.v0, seconds=12.0)", "give seconds"),
    ],
)
def test_a_plugin_mistake_names_the_method_and_the_correction(write, kind, body, words):
    parameters = "eq, x" if kind == "method" else "eq"
    write("mine.py", f"{HEAD}@pfbench.{kind}('slipped')\ndef f({parameters}):\n    {body}")
    solution = pfbench.solve("case9", "mine.py")
    assert (solution.status, solution.detail.partition(":")[0]) == ("error", "slipped")
    assert words in solution.detail


@pytest.mark.parametrize("message", ["no pivot", "broken: no pivot", "Broken: no pivot"])
@pytest.mark.parametrize(
    ("kind", "parameters", "rest"), [("method", "eq, x", "yield x"), ("black_box", "problem", "")]
)
def test_an_exception_names_its_method_once(write, kind, parameters, rest, message):
    body = f"raise ValueError({message!r})\n    {rest}"
    write("mine.py", f"{HEAD}@pfbench.{kind}('Broken')\ndef f({parameters}):\n    {body}")
    detail = pfbench.solve("case9", "mine.py").detail
    assert detail == "broken: ValueError: no pivot (mine.py, line 4)"


def test_an_exception_in_a_batch_names_its_method_once(write, run_spec):
    write("mine.py", f"{HEAD}@pfbench.black_box('broken')\ndef f(problem):\n    return 1 / 0")
    results = run_spec("{cases: case9, methods: mine.py, scenarios: {sigma: 0.1, count: 2}}")
    (detail,) = results.to_frame().detail
    assert detail == "broken: ZeroDivisionError: division by zero (mine.py, line 4)"


def test_an_option_needs_its_star_and_a_file_of_several_needs_a_choice(write):
    write("mine.py", f"{HEAD}@pfbench.method('f')\ndef f(eq, x, h=1): yield x")
    with pytest.raises(pfbench.InputError, match=r"option of f, put a \* before it"):
        pfbench.solve("case9", "mine.py", h=2)
    assert "my_methods.py:two_step" in cli("solve", "case9", "--method", EXAMPLE).stderr
    assert cli("solve", "case9", "--method", f"{EXAMPLE}:powell").exit_code == 0


def test_work_done_by_other_means_is_unknown_and_a_method_may_decline(write, run_spec):
    body = """
    from scipy.sparse.linalg import spsolve
    if not len(eq.pv):
        raise pfbench.NotApplicableError("it needs a generator")
    while True:
        yield (x := x - spsolve(eq.jacobian(x).to_scipy(), eq.mismatch(x)))
    """
    write("mine.py", f"{HEAD}@pfbench.method('own')\ndef own(eq, x):{body}")
    spec = "cases: [case9, case33bw]\nmethods: [gs, mine.py]\ntables: {show: factorizations}"
    results = run_spec(spec)
    assert all(text in results.tables("csv") for text in ("GS,0,", "own,unknown,n/a"))
    assert "it needs a generator" in results.tables("notes")


def test_a_partial_count_is_not_shown_and_a_declared_one_is(write):
    body = """
    from scipy.sparse.linalg import splu
    yield (x := x + eq.newton_step(x))
    while True:
        x = x - splu(eq.jacobian(x).to_scipy().tocsc()).solve(eq.mismatch(x))
        if declare:
            eq.count(factorizations=1, solves=1)
        yield x
    """
    write("mine.py", f"{HEAD}@pfbench.method('own')\ndef own(eq, x, *, declare=False):{body}")
    solutions = (pfbench.solve("case9", "mine.py", start="flat", declare=d) for d in (False, True))
    assert [solution.factorizations for solution in solutions] == [None, 4]


@posix_only
@pytest.mark.skipif(not shutil.which("cc"), reason="no C compiler here")
def test_the_c_example_reports_for_itself_and_its_library_counts_as_its_code():
    shutil.copytree(ROOT / "examples", "copy")

    def built(*flags):
        command = ["cc", *flags, "-shared", "-fPIC", "gauss_seidel.c", "-o", "libsolver.so", "-lm"]
        subprocess.run(command, cwd="copy", check=True)
        return pfbench.run("copy/c_solver.yaml", repeats=1)

    results = built("-O2")
    ours, theirs = (results.to_frame()[k::2] for k in (0, 1))
    assert list(theirs.iterations) == list(ours.iterations)
    assert list(theirs.history.map(len)) == list(ours.iterations + 1)
    assert "GS in C reports its own time" in results.tables()
    keys = results.to_frame().key
    assert list(built("-O0").to_frame().key == keys) == [True, False] * 3
