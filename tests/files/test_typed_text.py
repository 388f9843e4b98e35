"""Specs as people save and type them, and labels that must stay text."""

import pytest

import pfbench
from pfbench.files import escape
from pfbench.report.latex_text import latex
from pfbench.spec.load import load_experiment

SPEC = """\
cases: [case9]
methods: [nr, {name: lm, damping: norm}]
starts: [flat]
tolerances: [1e-7]
loading_rule: loads_and_generation
measure: [trace]
"""
TWINS = {
    "utf-8 mark": SPEC.encode("utf-8-sig"),
    "utf-16": SPEC.replace("\n", "\r\n").encode("utf-16"),
    "cp1252": f"# Véliz’s …\n{SPEC}".encode("cp1252"),
    "single values": SPEC.replace("[case9]", "case9")
    .replace("[1e-7]", "1e-7")
    .replace("[flat]", "flat"),
    "letter case": SPEC.upper().replace("CASE9", "case9").replace("DAMPING", "damping"),
    "aliases": SPEC.replace("{name: lm,", "{<<: &base {name: lm},"),
}


@pytest.mark.parametrize("form", TWINS)
def test_spec_equals_its_clean_twin(write, form):
    clean, twin = (load_experiment(write("a.yaml", text)) for text in (SPEC, TWINS[form]))
    assert twin.resolved() == clean.resolved()


DOUBLING = "a0: &a0 [x, x]\n" + "".join(f"a{k + 1}: &a{k + 1} [*a{k}, *a{k}]\n" for k in range(40))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (f"{SPEC}title: Véliz".encode("cp1252"), "line 7: .* is not UTF-8"),
        (SPEC + "Cases: case14", "this key is given twice"),
        (SPEC + "title: 1.10", "line 7: title: reads as the number 1.1; put it in quotes"),
        (SPEC + "Repeats: 0", "line 7: repeats: should be a whole number greater than 0"),
        (SPEC + "q_limits:\n\t- true", "line 8: not valid YAML: a tab"),
        (SPEC + "title: \x1b", "line 7: the control character U.001B"),
        (DOUBLING, "line 17: more than 200,000 values once aliases are written out"),
        ("cases: &loop [*loop]", "nested more than 50 deep"),
        ("cases: " + "[" * 60 + "]" * 60, "line 1: .*nested more than 50 deep"),
        ("- " * 5000, "nested more than 50 deep"),
        (SPEC + "#" * 1_000_000, "larger than 1 MB"),
    ],
    ids=range(11),
)
def test_spec_is_refused_with_its_cause(write, text, words):
    with pytest.raises(pfbench.InputError, match=rf"a\.yaml.*{words}"):
        load_experiment(write("a.yaml", text))


@pytest.mark.parametrize(
    ("protect", "label", "expected"),
    [
        (escape.spreadsheet, "=1+1", "'=1+1"),
        (escape.spreadsheet, "\t@SUM(A1)", "'\t@SUM(A1)"),
        (escape.spreadsheet, "NR-1", "NR-1"),
        (escape.markdown, "a|b *c* <i> [d](e)\nf", r"a\|b \*c\* \<i\> \[d\](e) f"),
        (escape.markdown, "1. _x_ case_a", r"1\. \_x\_ case_a"),
        (latex, r"50% & $x_1$ \input{a}", r"50\% \& \$x\_1\$ \textbackslash{}input\{a\}"),
        (latex, "α≤1 a--b", r"$\alpha$$\le$1 a-{}-b"),
    ],
)
def test_labels_stay_text(protect, label, expected):
    assert protect(label) == expected
