"""A data set holds the network that it was made on, and so can be replayed by itself."""

import json
import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from conftest import INPUTS, QUIET, plain_ppc
from pypower.api import ppoption, runpf

import pfbench
from pfbench.bench.cells import Plan
from pfbench.bench.data_sets import write_data_sets
from pfbench.bench.progress import Progress
from pfbench.formats.npz_file import case_arrays
from pfbench.spec.load import experiment_of

BATCH = {"methods": "nr", "scenarios": {"sigma": 0.05, "outages": 0.5, "count": 8}}
OTHER_NETWORKS = [
    {"changes": {"open": [3, 7]}},
    {"changes": {"random_outages": 2}},
    {"changes": {"shifted_zones": {"count": 3, "degrees": 150}}},
    {"changes": {"added_generators": {"count": 2, "p": 0.2, "q": 0.2}}},
    {"rx_scalings": {"r": 2, "x": 0.8}},
    {"changes": {"open": 7}, "rx_scalings": {"r": 2}, "loading_levels": 1.2},
]


def written(**keys):
    """The data sets of a spec, without its cells being measured."""
    write_data_sets(Plan(experiment_of(BATCH | keys, "spec")), Path(), Progress())
    return sorted(Path("datasets").iterdir())


def replayed(case, data):
    """The solved scenarios' stored voltages, and those that `case` gives them."""
    solved = data["status"] == "solved"
    assert data["outages"][solved].any()
    found = pfbench.prepare(case).solve_many(
        data["injections"][solved], outages=data["outages"][solved]
    )
    return data["voltages"][solved], found.voltages


@pytest.mark.parametrize("keys", OTHER_NETWORKS, ids=json.dumps)
def test_a_data_set_is_replayed_on_its_own_network_and_not_on_the_named_case(keys):
    (path,) = written(cases="case14", measure="voltages", **keys)
    np.testing.assert_allclose(*replayed(path, np.load(path)), atol=1e-7)
    assert not np.allclose(*replayed("case14", np.load(path)), atol=1e-3)


def test_the_tables_of_a_data_set_are_those_that_pypower_takes():
    data = np.load(written(cases="case14", measure="voltages", **OTHER_NETWORKS[-1])[0])
    expected = plain_ppc("case14")["branch"]
    expected[6, 10], expected[:, 2] = 0, 2 * expected[:, 2]
    assert np.array_equal(data["branch"], expected)
    row = np.argmin(data["outages"])
    assert data["outages"][row] == 0  # only a scenario's own outage is listed there
    ppc = {"baseMVA": float(data["base_mva"]), **{k: data[k] for k in ("bus", "gen", "branch")}}
    load = -100 * data["injections"][row]
    ppc["gen"][:, 1:3], ppc["bus"][:, 2], ppc["bus"][:, 3] = 0, load.real, load.imag
    bus = runpf(ppc, ppoption(PF_TOL=1e-11, **QUIET))[0]["bus"]
    voltages = bus[:, 7] * np.exp(1j * np.deg2rad(bus[:, 8]))
    np.testing.assert_allclose(data["voltages"][row], voltages, atol=1e-7)


@pytest.mark.parametrize("name", ["line_reactor.raw", "iron_loss.mat", "statcom.raw"])
def test_end_shunts_and_devices_are_kept_and_the_cases_file_is_not_needed(name):
    case = pfbench.load_case(copy := shutil.copy(INPUTS / name, name))
    (path,) = written(cases=copy, measure="voltages", scenarios={"sigma": 0.01, "count": 2})
    Path(copy).unlink()
    again = pfbench.load_case(path)
    assert case.branches.end_shunts is not None or case.other_fields["gen_is_device"].any()
    unsolved = replace(again.buses, vm=case.buses.vm, va=case.buses.va)
    assert replace(again, buses=unsolved).digest() == case.digest()
    assert np.array_equal(*(case_arrays(each)["gen_is_device"] for each in (again, case)))


def test_only_the_parts_that_ask_get_data_sets_and_each_has_its_own_name():
    asking = {"name": "a", "cases": "case14", "measure": "voltages"}
    parts = [asking | {"changes": ["none", {"open": 3}]}, {"name": "b", "cases": "case9"}]
    second, first = written(parts=parts)
    assert (first.name, second.name) == ("a-case14.npz", "a-case14-2.npz")
    assert [np.load(path)["branch"][2, 10] for path in (first, second)] == [1, 0]


@pytest.mark.parametrize(
    ("arrays", "cause"),
    [
        ({"bus": None}, "cannot be read as a data set of pfbench: it has no array 'bus'"),
        ({"gen": np.array([print])}, "cannot be read as a data set of pfbench: Object arrays"),
        ({"end_shunts": np.zeros(3)}, "'end_shunts' must hold two numbers for each branch"),
        ({"branch": np.ones((9, 3))}, "branch row 1: the table has 3 columns"),
    ],
)
def test_a_file_that_is_no_data_set_is_refused(arrays, cause):
    arrays = case_arrays(pfbench.load_case("case9")) | arrays
    np.savez("a.npz", **{name: array for name, array in arrays.items() if array is not None})
    with pytest.raises(pfbench.InputError, match=f"a.npz: {cause}"):
        pfbench.load_case("a.npz")
