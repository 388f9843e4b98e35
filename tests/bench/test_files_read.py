"""A plug-in's results are kept only while the files that it reads are unchanged."""

import json
import shutil
from pathlib import Path

import pytest
from conftest import posix_only

import pfbench

METHOD = """
import os, pathlib, numpy as np, pfbench
HERE = pathlib.Path(__file__).parent
{before}

@pfbench.method("{name}")
def damped(eq, x, *, source=""):
    length = {length}
    while True:
        yield (x := x + length * eq.newton_step(x))
"""
COMPUTED = "float((HERE / ('data/' + 'len' + 'gth.txt')).read_text())"
SPEC = "cases: [case9, case14]\nmethods: [nr, mine.py, plain.py]"


def plugin(name="mine", before="", length="1"):
    return METHOD.format(name=name, before=before, length=length)


def rerun(run_spec, first, spec=SPEC, **options):
    """The methods that are measured anew, with their iterations on the first case."""
    before = first.to_frame()
    after = run_spec(spec, **options).to_frame()
    anew = after[after.time_s.fillna(0) != before.time_s.fillna(0)]
    return dict(anew.groupby("method").iterations.first())


@pytest.mark.parametrize(
    ("before", "length"),
    [
        (f"LENGTH = {COMPUTED}", "LENGTH"),
        ("", COMPUTED.replace(".read_text()", ".open('r+').read()")),
        ("import helper", "helper.length()"),
        ("", "float(os.popen('cat ' + str(HERE / 'data/length.txt')).read())"),  # unseen, but named
    ],
)
def test_extending_measures_again_once_a_data_file_has_changed(write, run_spec, before, length):
    write("mine.py", plugin(before=before, length=length)), write("plain.py", plugin("plain"))
    write(
        "helper.py",
        f"import pathlib\nHERE = pathlib.Path(__file__).parent\nlength = lambda: {COMPUTED}",
    )
    write("data/length.txt", "1")
    frozen = Path(shutil.copytree(run_spec(SPEC).path, "frozen"))
    assert rerun(run_spec, pfbench.load_results(frozen), extend=True) == {}
    write("data/length.txt", "0.5")
    (anew,) = rerun(run_spec, pfbench.load_results(frozen), extend=True).items()
    assert (anew[0], anew[1] > 20) == ("mine", True)


def test_resuming_does_so_too_and_sees_modules_from_elsewhere(write, run_spec, monkeypatch):
    write("lib/far_away_settings.py", "LENGTH = 1")
    monkeypatch.syspath_prepend("lib")
    write("mine.py", plugin(length="__import__('far_away_settings').LENGTH"))
    spec = "cases: case9\nmethods: [nr, mine.py]"
    manifest = (folder := run_spec(spec).path) / "run.json"
    manifest.write_text(json.dumps(json.loads(manifest.read_bytes()) | {"finished": None}))
    frozen = pfbench.load_results(shutil.copytree(folder, "frozen"))
    write("lib/far_away_settings.py", "LENGTH = 0.5")
    assert list(rerun(run_spec, frozen, spec)) == ["mine"]


@posix_only
def test_a_link_that_points_elsewhere_is_a_changed_file(write, run_spec):
    write("mine.py", plugin(length=COMPUTED)), write("data/old", "1"), write("data/new", "0.5")
    (link := Path("data/length.txt")).symlink_to("old")
    spec = "cases: case9\nmethods: [nr, mine.py]"
    frozen = pfbench.load_results(shutil.copytree(run_spec(spec).path, "frozen"))
    link.unlink(), link.symlink_to("new")
    assert list(rerun(run_spec, frozen, spec, extend=True)) == ["mine"]


def test_a_copy_of_a_plugin_beside_other_data_is_another_method(write, run_spec):
    for folder, length in ("a", "1"), ("b", "0.5"):
        write(f"{folder}/mine.py", plugin(length=COMPUTED))
        write(f"{folder}/data/length.txt", length)
    run_spec("cases: case9\nmethods: a/mine.py")
    assert run_spec("cases: case9\nmethods: b/mine.py", extend=True).to_frame().iterations[0] > 20


def test_a_file_that_a_plugin_writes_is_no_input(write, run_spec):
    write("calls.log", "")
    write("mine.py", plugin(length="open(HERE / 'calls.log', 'a').write('.')"))
    spec = "cases: case9\nmethods: [nr, mine.py]"
    frozen = pfbench.load_results(shutil.copytree(run_spec(spec).path, "frozen"))
    assert rerun(run_spec, frozen, spec, extend=True) == {}


def test_a_crash_is_not_kept_once_the_file_that_caused_it_is_mended(write, run_spec):
    write("mine.py", plugin(length=f"{COMPUTED} or os._exit(9)")), write("data/length.txt", "0")
    spec = "cases: case9\nmethods: mine.py"
    assert list(run_spec(spec).to_frame().status) == ["error"]
    write("data/length.txt", "1")
    results = run_spec(spec, extend=True)
    assert list(results.to_frame().status) == ["converged"]
    assert str(Path.cwd()) not in (results.path / "cells.jsonl").read_text(encoding="utf-8")


def test_weights_that_a_plugin_saves_again_are_still_its_input(write, run_spec):
    saving = f"LENGTH = {COMPUTED}; open(HERE / 'data' / 'length.txt', 'a').write(' ')"
    write("mine.py", plugin(before=saving, length="LENGTH")), write("data/length.txt", "1")
    spec = "cases: case9\nmethods: [nr, mine.py]"
    frozen = pfbench.load_results(shutil.copytree(run_spec(spec).path, "frozen"))
    write("data/length.txt", "0.5")
    assert list(rerun(run_spec, frozen, spec, extend=True)) == ["mine"]


def test_a_file_that_only_the_plugin_itself_has_changed_is_unchanged(write, run_spec):
    counting = "(HERE / 'n').write_text((HERE / 'n').read_text() + '.') and 1"
    write("mine.py", plugin(length=counting)), write("n", "")
    spec = "cases: case9\nmethods: [nr, mine.py]"
    frozen = pfbench.load_results(shutil.copytree(run_spec(spec).path, "frozen"))
    assert rerun(run_spec, frozen, spec, extend=True) == {}


def test_numbas_cache_is_no_data_of_a_plugin(write, run_spec):
    """The plug-in keeps its compiled code in a folder of its own, as NUMBA_CACHE_DIR would."""
    compiled = "import numba\nnumba.config.CACHE_DIR = str(HERE / 'cold')\n"
    compiled += "@numba.njit(cache=True)\ndef one(): return 1.0"
    write("mine.py", plugin(before=compiled, length="one()"))
    frame = run_spec("cases: case9\nmethods: mine.py").to_frame()
    assert list(Path("cold").rglob("*.nbi"))
    assert list(frame.files_read) == [{}]


def test_a_cell_that_could_not_run_is_tried_again(write, run_spec, monkeypatch):
    needs = "1 if os.environ.get('HAS_TOOL') else missing()"
    before = "def missing(): raise pfbench.NotApplicableError('the tool is not on the PATH')"
    write("mine.py", plugin(before=before, length=needs))
    spec = "cases: case9\nmethods: [nr, mine.py]"
    frozen = pfbench.load_results(shutil.copytree(run_spec(spec).path, "frozen"))
    monkeypatch.setenv("HAS_TOOL", "yes")
    assert rerun(run_spec, frozen, spec, extend=True) == {"mine": 4}
