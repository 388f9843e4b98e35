"""The options of a `.m` solver, and the counts and history that it returns."""

import shutil

import pytest
from conftest import ROOT, cli

import pfbench

needs_octave = pytest.mark.skipif(not shutil.which("octave"), reason="no Octave here")
SEVEN = "Ybus, Sbus, V0, ref, pv, pq, mpopt"
NEWTON = f"[V, ok, i] = newtonpf({SEVEN});\n"
CHORD = ROOT / "examples" / "chord.m"


@needs_octave
def test_a_sweep_is_counted_stored_and_plotted(run_spec):
    results = run_spec(
        f"cases: case14\nstarts: flat\nrepeats: 1\nfigures: [{{kind: convergence}}]\n"
        f"methods: [nr, '{CHORD}', {{file: '{CHORD}', sweep: {{steps: [1, 2]}}}}]"
    )
    newton, chord, every, second = results.to_frame().itertuples()
    assert [row.method_label for row in (chord, second)] == ["chord", "chord (steps=2)"]
    for count in "iterations", "factorizations", "solves", "jacobian_evaluations":
        assert getattr(every, count) == getattr(newton, count)
    assert (chord.factorizations, second.factorizations) == (1, (second.iterations + 1) // 2)
    assert every.history == pytest.approx(newton.history, abs=1e-10)
    assert "chord (steps=2)" in cli("table", "spec.yaml").stdout
    assert cli("plot", "spec.yaml").exit_code == 0


@needs_octave
def test_each_kind_of_value_arrives_as_its_matlab_type(write):
    checks = """
        assert(o.whole, 3); assert(class(o.whole), 'double'); assert(o.small, 1e-3);
        assert(o.flag, true); assert(o.flags, [true, false]); assert(o.job, 'it''s grün');
        assert(strcmp(o.empty, '')); assert(isempty(o.none)); assert(o.numbers, [1, 2.5, inf]);
        assert(o.words, {'a'}); assert(o.mixed, {1, 'b', [2, 3], true});
        assert(numel(fieldnames(o)), 10);
    """
    write("mine.m", f"function [V, ok, i] = mine({SEVEN}, ...\n o)\n{checks}{NEWTON}")
    method = """
        {file: mine.m, interpreter: octave, whole: 3, small: 1e-3, flag: true, job: it's grün,
         flags: [true, false], empty: '', none: [], numbers: [1, 2.5, .inf], words: [a],
         mixed: [1, b, [2, 3], true]}
    """
    result = cli("solve", "case9", "--method", method)
    assert result.exit_code == 0, result.output


@needs_octave
@pytest.mark.parametrize("last", ["extra", "varargin"])
def test_an_eighth_argument_is_passed_only_with_options(write, last):
    path = write("mine.m", f"function [V, ok, i] = mine({SEVEN}, {last})\n{NEWTON}i = nargin;")
    assert [pfbench.solve("case9", str(path), **o).iterations for o in ({}, {"a": 1})] == [7, 8]


@needs_octave
def test_an_unrelated_fourth_output_is_ignored(write):
    fourths = [
        "Ybus",
        "@sin",
        "struct('solves', {1, 2})",
        "struct('solves', 'many', 'history', V, 'factorizations', [1, 2], 'f', @sin)",
        "struct('solves', 0.5, 'history', ones(3), 'factorizations', inf)",
        "struct('solves', [], 'history', {{1}}, 'factorizations', -1)",
    ]
    body = f"{NEWTON}all = {{{', '.join(fourths)}}};\nother = all{{o.which}};"
    path = write("mine.m", f"function [V, ok, i, other] = mine({SEVEN}, o)\n{body}")
    for which in range(len(fourths)):
        solution = pfbench.solve("case9", str(path), which=which + 1)
        assert solution.converged, solution.detail
        assert (solution.factorizations, len(solution.history)) == (None, 0)


@pytest.mark.parametrize(
    ("arguments", "options", "words"),
    [
        (SEVEN, {"steps": 3}, "mine.m needs an eighth argument"),
        (SEVEN, {"sweep": {"steps": [1, 2]}}, "mine.m needs an eighth argument"),
        (SEVEN, {"interpeter": "octave"}, "interpreter"),
        (f"{SEVEN}, o", {"steps": {"a": 1}}, "should be a number"),
        (f"{SEVEN}, o", {"steps": [None]}, "should be a number"),
        (f"{SEVEN}, o", {"two-step": 1}, "cannot be the name of a field"),
        (f"{SEVEN}, o", {"linear_solver": "klu"}, "unknown mine option"),
    ],
)
def test_an_option_that_cannot_be_passed_is_refused(write, arguments, options, words):
    path = write("mine.m", f"function [V, ok, i] = mine({arguments})\n")
    with pytest.raises(pfbench.InputError, match=words):
        pfbench.solve("case9", str(path), **options)
