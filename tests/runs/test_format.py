"""What a run's files hold, and what is said when one is damaged."""

import json
import shutil
from dataclasses import fields
from pathlib import Path

import pytest
from conftest import DATA, cli, rows_of

import pfbench
from pfbench.runs.store import Store
from pfbench.runs.stored_form import COLUMNS, FRAME_COLUMNS, SERIES, as_line

SPEC = """
cases: case9
methods: nr
repeats: 1
parts:
  - {name: changed, changes: [{open: [2]}, {open: [3]}], measure: order}
  - {name: timed, changes: [{open: [3]}, none], measure: warm}
  - {name: batch, scenarios: {sigma: 0.01, count: 3}}
"""


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    (spec := tmp_path_factory.mktemp("format") / "spec.yaml").write_text(SPEC)
    return pfbench.run(spec, out=spec.with_name("run")).path


def test_the_csv_and_the_frame_hold_every_field(run):
    record = next(Store.open(run).records())
    stored = {*as_line(record)} - {"description"}
    described = {
        f.name
        for part in vars(record.description).values()
        if hasattr(part, "__dataclass_fields__")
        for f in fields(part)
    }
    assert (stored | described) - {*FRAME_COLUMNS} == {"rx"}  # that is r_scale and x_scale
    assert {*FRAME_COLUMNS} - {*COLUMNS} == {*SERIES, "statistics"}
    rows, frame = rows_of(run), pfbench.load_results(run).to_frame()
    assert [row["change"] for row in rows[:2]] == ["branch 2 open", "branch 3 open"]
    assert json.loads(rows[0]["conditions"])["change"] == {"open": [2]}
    assert float(rows[0]["order"]) == pytest.approx(2, abs=0.1) == frame.order[0]
    assert float(rows[-1]["iterations_mean"]) == 4 == frame.iterations_mean.iloc[-1]


def test_a_cell_that_parts_share_gets_what_either_measures(run):
    rows = rows_of(run)[:4]
    found = [(bool(row["order"]), bool(row["time_warm_s"])) for row in rows]
    assert found == [(True, False), (True, True), (True, True), (False, True)]
    assert rows[1]["time_s"] == rows[2]["time_s"]


def places(value, path=()):
    """The path of everything in a JSON value. Of a list's items, only the first is taken."""
    inner = (
        value.items()
        if isinstance(value, dict)
        else enumerate(value[:1])
        if isinstance(value, list)
        else ()
    )
    for key, item in inner:
        yield (*path, key)
        yield from places(item, (*path, key))


@pytest.mark.parametrize("stored", [None, DATA / "release2" / "run"], ids=["now", "format 1"])
def test_a_damaged_manifest_is_named_or_does_no_harm(run, stored):
    file = Path(shutil.copytree(stored or run, "copy"), "run.json")
    text, refused = file.read_text(encoding="utf-8"), 0
    for number, (*path, last) in enumerate(places(json.loads(text))):
        within = manifest = json.loads(text)
        for key in path:
            within = within[key]
        within[last] = [None, "text", [7], {"a": 7}][number % 4]
        file.write_text(json.dumps(manifest))
        try:
            Store.open(file.parent)
        except pfbench.InputError as error:
            refused += "run.json" in str(error) or pytest.fail(str(error))
            continue
        for command in "table", "cite":
            result = cli(command, "copy")
            assert result.exit_code == 0 or (result.exit_code, "copy" in result.stderr) == (
                2,
                True,
            ), (path, last, result.output)
    assert refused > 20


@pytest.mark.parametrize("field", [{"time_s": "x"}, {"samples": [None]}, {"iterations": [4]}])
def test_a_value_of_the_wrong_type_in_a_record_is_named(run, field):
    file = Path(shutil.copytree(run, "copy"), "cells.jsonl")
    first, *rest = file.read_text(encoding="utf-8").splitlines(keepends=True)
    file.write_text("".join([json.dumps(json.loads(first) | field), "\n", *rest]), encoding="utf-8")
    result = cli("table", "copy")
    assert result.exit_code == 2
    assert f"cells.jsonl, line 1: damaged record: {next(iter(field))}: " in result.stderr
