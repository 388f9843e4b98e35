"""What the tests of the case formats share."""

from importlib.util import find_spec
from pathlib import Path

import numpy as np
import pytest
from conftest import DATA, ROOT

import pfbench
from pfbench.grid.network import build_network

SAMPLES = DATA / "formats"
FIVE_M = (ROOT / "cases" / "case5_textbook.m").read_text(encoding="utf-8")
FIVE_CSV = (SAMPLES / "five.csv").read_text(encoding="utf-8")
FIVE = pfbench.load_case("case5_textbook")


def folder_of(package):
    return Path(find_spec(package).origin).parent


def edited(text, *replacements):
    """Apply replacements given as `old, new, old, new, ...`, where each `old` must occur."""
    for old, new in zip(replacements[::2], replacements[1::2], strict=True):
        assert old in text
        text = text.replace(old, new)
    return text


def assert_same_network(source, expected=FIVE):
    """Check that two cases give the same equations, whatever their limits and placeholders."""
    ours, theirs = (build_network(pfbench.load_case(case)) for case in (source, expected))
    np.testing.assert_array_equal(ours.ids, theirs.ids)
    np.testing.assert_array_equal(ours.types, theirs.types)
    np.testing.assert_allclose(ours.ybus.toarray(), theirs.ybus.toarray(), rtol=1e-13, atol=1e-13)
    for name in "injection", "v_set":
        np.testing.assert_allclose(getattr(ours, name), getattr(theirs, name), rtol=1e-14)


def assert_refused(path, words):
    with pytest.raises(pfbench.InputError) as raised:
        pfbench.load_case(path)
    assert str(raised.value).startswith(str(path))
    assert words in str(raised.value)
