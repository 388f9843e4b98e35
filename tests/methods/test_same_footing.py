"""A plug-in can do whatever a built-in method does, and neither can reach the answer."""

import ast
import gc
import re
import types
from importlib import import_module

import numpy as np
import pytest
from conftest import ROOT, network_of, plain_ppc, scaled

import pfbench
from pfbench.equations.polar import PolarEquations
from pfbench.equations.starts import named_start
from pfbench.equations.workspace import Workspace

SOURCES = [*ROOT.glob("pfbench/methods/**/*.py"), *ROOT.glob("papers/*/methods.py")]


def newton(eq, x):
    while True:
        yield (x := x + eq.newton_step(x))


def as_method(function, **traits):
    return pfbench.method("mine", coordinates=("polar",), **traits)(lambda eq, x: function(eq, x))


def test_the_bundled_methods_use_only_documented_members_of_eq():
    page = (ROOT / "docs" / "plugins.md").read_text(encoding="utf-8")
    rows = page.partition("| `eq.` member |")[2].partition("\n\n")[0].splitlines()[2:]
    documented = {name for row in rows for name in re.findall(r"`(\w+)", row.split("|")[1])}
    used = {
        (file.name, ast.unparse(node))
        for file in SOURCES
        for node in ast.walk(ast.parse(file.read_text(encoding="utf-8")))
        if isinstance(node, ast.Attribute) and ast.unparse(node.value) in ("eq", "eq.workspace")
    }
    assert ("newton.py", "eq.factorize") in used
    assert {use for use in used if use[1].removeprefix("eq.") not in documented} == set()


def test_robust_imports_only_public_names_and_its_own_files():
    own = "pfbench.methods.robust.", "pfbench.arrays", "pfbench.linalg.compiled"  # types, numba
    imported = [
        getattr(import_module(node.module), alias.name)
        for file in ROOT.glob("pfbench/methods/robust/*.py")
        for node in ast.walk(ast.parse(file.read_text(encoding="utf-8")))
        if isinstance(node, ast.ImportFrom) and node.module.startswith("pfbench")
        for alias in node.names
        if not node.module.startswith(own)
    ]
    assert pfbench.raise_the_load in imported
    assert set(imported) <= {getattr(pfbench, name) for name in pfbench.__all__}


@pytest.mark.parametrize(
    ("file", "name", "case", "options"),
    [
        ("robust/strategy.py", "robust", "case11_ill", {}),
        ("robust/strategy.py", "robust", scaled("case9", load=2.3), {"q_limits": True}),
        ("robust/strategy.py", "robust", "case1888rte", {"start": "flat"}),
        ("decoupled.py", "dc", "case14", {}),
        ("decoupled.py", "fdxb", "case14", {}),
        ("continuous.py", "rk4b", "case14", {}),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_built_in_methods_file_does_the_same_as_a_plugin(write, file, name, case, options):
    copy = write("copy.py", (ROOT / "pfbench" / "methods" / file).read_bytes())
    ours, theirs = (pfbench.solve(case, m, **options) for m in (name, f"{copy}:{name}"))
    for fact in "status", "detail", "history", "findings":
        assert getattr(theirs, fact) == getattr(ours, fact)


def arrays_reachable_from(root):
    seen, waiting = set(), [root]
    while waiting:
        if id(each := waiting.pop()) in seen or isinstance(each, type | types.ModuleType):
            continue
        seen.add(id(each))
        if isinstance(each, np.ndarray):
            yield each
            waiting.append(each.base)
        elif isinstance(each, types.FunctionType):
            waiting += [cell.cell_contents for cell in each.__closure__ or ()]
        else:
            waiting += gc.get_referents(each)


@pytest.mark.parametrize("options", [{}, {"q_limits": True}, {"shared_slack": True}])
def test_nothing_that_a_method_is_given_leads_to_the_stored_voltages(options):
    ppc, found = plain_ppc("case14"), []
    ppc["bus"][13, 7:9] = 1.0123456, -12.3456
    ppc["branch"] = np.pad(ppc["branch"], ((0, 0), (0, 4)), constant_values=1.0123456)
    ppc["results"] = np.array([[1.0123456]])

    def look(eq, x):
        found.append([abs(a) for a in arrays_reachable_from(eq) if a.dtype.kind in "fc"])
        return newton(eq, x)

    assert pfbench.solve(ppc, as_method(look), start="flat", **options).converged
    seen = np.concatenate([array.ravel() for array in found[0]])
    assert np.isclose(seen, 0.05917, rtol=1e-9).any()  # the reactance of the first branch
    assert not np.isclose(seen[:, None], [1.0123456, 12.3456], rtol=1e-9).any()


def test_a_method_that_writes_to_the_network_is_told_so_and_harms_no_other():
    def unload(eq, x):
        eq.network.load[:] = 0
        return newton(eq, x)

    grid = pfbench.prepare("case14")
    before = grid.solve().voltages
    spoiled = grid.solve(method=as_method(unload))
    assert (spoiled.status, "changed eq.network.load" in spoiled.detail) == ("error", True)
    assert np.array_equal(grid.solve().voltages, before)


def test_an_altered_problem_is_a_wrong_solution_and_stays_out_of_rounds():
    def raised(eq, x):
        eq.alter(v_set=eq.network.v_set + 1e-5)
        return newton(eq, x)

    assert pfbench.solve("case9", as_method(raised)).status == "wrong_solution"
    assert pfbench.solve("case9", as_method(raised), q_limits=True).status == "not_applicable"


def test_a_method_that_checks_its_answers_runs_until_it_accepts_one():
    def careful(eq, x):
        for count, following in enumerate(newton(eq, x), 1):
            eq.accepted = count == 7
            yield following

    solved = pfbench.solve("case9").voltages
    solution = pfbench.solve("case9", as_method(careful, checks_answer=True), start=solved)
    assert (solution.status, solution.iterations) == ("converged", 7)


@pytest.mark.parametrize(
    ("act", "status", "detail"),
    [
        (lambda eq: eq.give_up("stalled"), "max_iterations", "stalled"),
        (lambda eq: eq.report(no_solution="a fold", served=0.5), "singular", "a fold"),
        (lambda eq: eq.report(served=80), "error", "between 0 and 1"),
        (lambda eq: eq.report(restarts="yes"), "error", "takes a count"),
        (lambda eq: eq.alter(fixed_q={1: 0.0}), "error", "only in rectangular"),
        (lambda eq: eq.factorize_buses([1.0]), "error", "for each of the 27 entries"),
        (lambda eq: eq.for_network(eq.network, [1]), "error", "each of the 9 buses"),
    ],
)
def test_what_a_method_reports_is_its_ending(act, status, detail):
    def once(eq, x):
        yield x
        act(eq)

    solution = pfbench.solve("case9", as_method(once), start="flat")
    assert (solution.status, detail in solution.detail) == (status, True)


def test_a_plugin_can_search_other_bus_types_by_itself_or_with_ours():
    def picky(eq, x):  # it fails while every generator regulates
        if not eq.network.at_limit.any():
            eq.give_up("too many PV buses")
        return newton(eq, x)

    def from_the_top(ended):
        assert not ended.solved
        assert ended.again([1] * len(ended.at_limit))
        assert not ended.again(ended.at_limit * 0)  # which leaves the answer as it is

    rule = {"q_limits": {"slack": "free"}}
    expected = pfbench.solve("case_ieee30", **rule).voltages
    assert not pfbench.solve("case_ieee30", as_method(picky), **rule).converged
    for hook in from_the_top, pfbench.search_q_limits:
        found = pfbench.solve("case_ieee30", as_method(picky, after_rounds=hook), **rule)
        assert (found.status, found.detail) == ("converged", "")
        assert found.voltages == pytest.approx(expected, abs=1e-7)
    broken = pfbench.solve("case9", as_method(newton, after_rounds=lambda e: 1 / 0), q_limits=True)
    assert (broken.status, "ZeroDivisionError" in broken.detail) == ("error", True)


def test_blocks_for_some_buses_are_factorised_as_numpy_solves_them():
    network, random = network_of("case14"), np.random.default_rng(0)
    eq = PolarEquations(network, named_start(network, "flat"), Workspace(network))
    blocks, kept = random.normal(size=(eq.ybus.nnz, 4)), random.random(14) < 0.7
    blocks[eq.pattern.diagonal] += 9, 0, 0, 9
    dense = np.zeros((14, 2, 14, 2))
    dense[eq.pattern.rows, :, eq.pattern.indices, :] = blocks.reshape(-1, 2, 2)
    rows, b = np.repeat(kept, 2), random.normal(size=2 * kept.sum())
    expected = np.linalg.solve(dense.reshape(28, 28)[rows][:, rows], b)
    assert eq.factorize_buses(blocks, kept).solve(b) == pytest.approx(expected)
