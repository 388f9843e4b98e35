"""An unknown method's name is answered with the method that was probably meant."""

import pytest
from conftest import cli

import pfbench
from pfbench.catalogue.names import built_in_methods, find_method
from pfbench.catalogue.suggestions import USUAL_NAMES


def assert_suggests(word, name):
    with pytest.raises(pfbench.InputError) as raised:
        find_method(word)
    assert str(raised.value) == f"unknown method {word!r}; did you mean {name!r}?"


@pytest.mark.parametrize(
    ("word", "name"),
    [
        ("newton", "nr"),
        ("NEWTON_RAPHSON", "nr"),
        ("newtn", "nr"),
        ("Newton-Rapson method", "nr"),
        ("gaus siedel", "gs"),
        ("Fast Decoupled Load Flow", "fdxb"),
        ("fast-decoupld", "fdxb"),
        ("levenburg-marquart", "lm"),
        ("runge kuta", "rk4"),
        ("backward-forward sweep", "bfsw"),
        ("holomorfic", "helm"),
        ("DC power flow", "dc"),
        ("nr (rectangualr)", "nr_rect"),
        ("iwamato", "iwamoto"),
        ("rk4c", "rk4"),
        ("nt", "nr"),
    ],
)
def test_usual_names_and_typos_lead_to_their_method(word, name):
    assert_suggests(word, name)


def test_every_label_and_usual_name_leads_to_its_own_method():
    assert USUAL_NAMES.keys() <= built_in_methods().keys()
    for name, method in built_in_methods().items():
        for word in method.label, *USUAL_NAMES.get(name, ()):
            if word.lower() != name:
                assert_suggests(word, name)


@pytest.mark.parametrize("word", ["", "?", "qqqqqq"])
def test_a_word_that_resembles_nothing_gets_no_suggestion(word):
    with pytest.raises(pfbench.InputError) as raised:
        find_method(word)
    assert "did you mean" not in str(raised.value)


def test_the_suggestion_reaches_a_spec_the_command_line_and_a_chain(write):
    for methods in "newton", "{name: chain, first: newton}", "{name: chain, then: newton}":
        result = cli("run", write("spec.yaml", f"cases: case9\nmethods: {methods}"))
        assert "unknown method 'newton'; did you mean 'nr'?" in result.stderr
    result = cli("solve", "case9", "--method", "Backward/Forward sweep")
    assert (result.exit_code, "did you mean 'bfsw'?" in result.stderr) == (2, True)
