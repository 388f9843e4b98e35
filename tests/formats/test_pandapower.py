"""The limits, saved options and characteristics of pandapower networks, against `runpp`."""

import copy
import json
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from conftest import INPUTS
from format_helpers import assert_refused, edited

import pfbench

pandapower = pytest.importorskip("pandapower")
pytestmark = pytest.mark.filterwarnings("ignore")

INF = np.inf


@pytest.fixture(scope="module")
def original():
    net = pandapower.create_empty_network()
    pandapower.create_buses(net, 6, [110, 110, 110, 20, 20, 10])
    pandapower.create_ext_grid(net, 0, 1.02, 5)
    pandapower.create_lines(net, [0, 1], [1, 2], 30, "243-AL1/39-ST1A 110.0")
    pandapower.create_transformer(net, 1, 3, "40 MVA 110/20 kV", tap_pos=2)
    pandapower.create_transformer3w(net, 2, 4, 5, "63/25/38 MVA 110/20/10 kV", tap_pos=2)
    pandapower.create_loads(net, [3, 4, 5], 12, 5)
    return net


@pytest.fixture
def net(original):
    return copy.deepcopy(original)


def saved(net):
    pandapower.to_json(net, "net.json")
    return Path("net.json")


def assert_solves_as_runpp(net, source, q_limits=None):
    """Compare the voltages, and return the case."""
    case = pfbench.load_case(source)
    pandapower.runpp(net, numba=False, lightsim2grid=False, enforce_q_lims=bool(q_limits))
    expected = net.res_bus.vm_pu * np.exp(1j * np.deg2rad(net.res_bus.va_degree))
    found = pfbench.solve(case, q_limits=q_limits).voltages[: len(net.bus)]
    np.testing.assert_allclose(found, expected, rtol=0, atol=1e-7)
    return case


def test_limits_are_those_of_the_network_and_otherwise_absent(net):
    pandapower.create_gen(net, 3, 2, 1.0, max_q_mvar=1, max_p_mw=5)
    pandapower.create_gen(net, 5, 2, 0.97)
    pandapower.create_xward(net, 4, 1, 1, 0, 0, 0.1, 5, 1.0)
    limits = {"max_q_from_mvar": 2, "min_q_to_mvar": -3, "max_q_to_mvar": 3}
    pandapower.create_dcline(net, 1, 2, 5, 1, 0.1, 1.03, 1.03, **limits)
    gens = assert_solves_as_runpp(net, saved(net), q_limits=True).generators
    assert gens.qmax.tolist() == [INF, 1, INF, 3, 2, INF]
    assert gens.qmin.tolist() == [-INF, -INF, -INF, -3, -INF, -INF]
    assert gens.pmax[:3].tolist() == [INF, 5, INF]


def test_an_external_grid_keeps_its_own_limits(net):
    net.ext_grid.loc[0, "in_service"] = False
    pandapower.create_ext_grid(net, 0, max_q_mvar=1, min_q_mvar=-2, max_p_mw=30)
    gens = assert_solves_as_runpp(net, net, q_limits={"slack": "free"}).generators
    assert (*gens.qmax, *gens.qmin, *gens.pmax, *gens.pmin) == (1, -2, 30, -INF)


def test_capability_curves_give_the_q_limits(net):
    from pandapower.control.util.auxiliary import create_q_capability_characteristics_object

    points = {"p_mw": [0, 10.0], "q_min_mvar": [-3, -1.0], "q_max_mvar": [4, 2.0]}
    net["q_capability_curve_table"] = pd.DataFrame({"id_q_capability_curve": 0, **points})
    curve = {"id_q_capability_characteristic": 0, "curve_style": "straightLineYValues"}
    pandapower.create_gen(net, 3, 5, 1.05, max_q_mvar=50, **curve)
    pandapower.create_sgen(net, 4, 5, 9, **curve)
    create_q_capability_characteristics_object(net)
    assert "kept even under --q-limits" in pfbench.load_case(net).notes[0]
    pandapower.set_user_pf_options(net, enforce_q_lims=True)
    case = assert_solves_as_runpp(net, saved(net))
    assert (case.generators.qmin[1], case.generators.qmax[1]) == (-2, 3)


def test_saved_options_that_shape_the_network_are_honoured(net):
    net.line["temperature_degree_celsius"] = 80.0
    pandapower.create_switch(net, 3, 4, "b", z_ohm=2)
    pandapower.create_sgen(net, 3, 9, max_p_mw=4)
    pandapower.set_user_pf_options(
        net,
        trafo_model="pi",
        trafo3w_losses="star",
        calculate_voltage_angles=False,
        switch_rx_ratio=np.float64(0.5),
        consider_line_temperature=np.True_,
        enforce_p_lims=True,
    )
    (note,) = assert_solves_as_runpp(net, saved(net)).notes
    assert "built with its saved calculate_voltage_angles=False, trafo_model='pi'" in note


def test_other_saved_options_are_named_with_the_nearest_flags(net):
    options = {
        "init": ("dc", "--start dc"),
        "tolerance_mva": (1e-5, "--tol 1e-05"),
        "run_control": (True, "only if its call says so"),
        "trafo_model": ("gamma", "so 't' holds"),
        "a_later_option": (3, "no flag"),
    }
    net.user_pf_options = {name: value for name, (value, _) in options.items()}
    net.user_pf_options |= {"numba": False, "algorithm": "nr", "tdpf": np.False_}
    notes = pfbench.load_case(saved(net)).notes
    assert notes == pfbench.load_case(net).notes
    for note, (name, (value, advice)) in zip(notes, options.items(), strict=True):
        assert f"{name}={value!r}" in note
        assert advice in note


def test_tap_tables_give_ratio_and_impedance(net):
    steps = {"id_characteristic": [0, 1], "step": 2, "voltage_ratio": [1.04, 0.98], "angle_deg": 1}
    for winding in "", "_hv", "_mv", "_lv":
        steps |= {f"vk{winding}_percent": [14.0, 12.0], f"vkr{winding}_percent": 0.5}
    net["trafo_characteristic_table"] = pd.DataFrame(steps)
    for key, table in enumerate((net.trafo, net.trafo3w)):
        table["tap_dependency_table"], table["id_characteristic_table"] = True, key
    assert not assert_solves_as_runpp(net, saved(net)).notes
    del net["trafo_characteristic_table"]
    with pytest.raises(pfbench.InputError, match="trafo 0: tap_dependency_table is set, but"):
        pfbench.load_case(net)


def test_older_tap_characteristics_are_read_as_plain_data(net, write, monkeypatch):
    from pandapower.control.util import characteristic as curves

    x, y = np.array([1, 3, 5]), [10.5, 12, 15]
    for name, column, curve in (
        ("trafo", "vk", curves.SplineCharacteristic(net, x, y)),
        ("trafo3w", "vk_hv", curves.Characteristic(net, x, y)),
        ("trafo3w", "vk_mv", curves.SplineCharacteristic(net, x, y, interpolator_kind="Pchip")),
        ("trafo3w", "vk_lv", curves.LogSplineCharacteristic(net, x, y)),
    ):
        net[name] = net[name].drop(columns="tap_dependency_table", errors="ignore")
        net[name]["tap_dependent_impedance"] = True
        net[name][f"{column}_percent_characteristic"] = curve.index
    monkeypatch.syspath_prepend(write("finch.py", "").parent)
    text = edited(saved(net).read_text(encoding="utf-8"), curves.__name__, "finch")
    assert_solves_as_runpp(net, write("a.json", text))
    unknown = write("b.json", edited(text, "LogSplineCharacteristic", "Bird"))
    assert_refused(unknown, "trafo3w 0: vk_lv_percent_characteristic 3 is damaged, or is not one")
    assert "finch" not in sys.modules


def test_a_file_from_before_version_1_6_gets_its_cure(write):
    assert_refused(write("a.json", json.dumps({"bus": {}, "ext_grid": {}})), "save it again")


def test_a_file_saved_with_a_distributed_slack_has_its_own_answer():
    path = INPUTS / "pp_saved_options.json"
    assert pfbench.solve(path).va_deg[-1] == pytest.approx(-1.1760231, abs=1e-6)  # from runpp 3.5.6


def varying_loads(net):
    """Unequal loads and a static generator share a bus, and a switch joins it to another."""
    pandapower.create_switches(net, [3, 6, 7], pandapower.create_buses(net, 3, 20), "b")
    pandapower.create_loads(net, [3, 8, 8], [1, 2, 5], 1, in_service=[True, True, False])
    pandapower.create_sgen(net, 3, 4, 1)
    net.load["const_z_p_percent"] = [60.0, 0, 30, 10, 40, 100]
    net.load["const_i_p_percent"] = [20.0, 0, 50, 0, 15, 0]
    net.load["const_z_q_percent"] = [0.0, 0, 70, 30, 80, 100]
    net.load["const_i_q_percent"] = [90.0, 0, 10, 5, 0, 0]


def asymmetry(net):
    pandapower.create_impedance(net, 0, 2, 0.02, 0.1, 100, rtf_pu=0.04, xtf_pu=0.13, bt_pu=0.02)


def shared_slack(net):
    pandapower.create_gen(net, 4, 3, 1.0, slack_weight=2)
    pandapower.create_ext_grid(net, 2, 1.01, 3, slack_weight=0.5, max_q_mvar=0, min_q_mvar=0)
    far = pandapower.create_bus(net, 110)
    pandapower.create_line(net, 2, far, 20, "243-AL1/39-ST1A 110.0")
    for bus, weight in (far, 0.7), (1, 0.2):
        pandapower.create_xward(net, bus, 1, 1, 0, 0, 0, 80, 1.0, slack_weight=weight)
    pandapower.set_user_pf_options(net, distributed_slack=True)


def q_limits(net):
    pandapower.create_gen(net, 4, 2, 1.0, min_q_mvar=-1, max_q_mvar=1)
    net.gen["min_q_mvar"], net.gen["max_q_mvar"] = -1.0, 1.0
    net.ext_grid["max_q_mvar"] = 0.0
    pandapower.set_user_pf_options(net, enforce_q_lims=True)


FEATURES = [varying_loads, asymmetry, shared_slack, q_limits]


@pytest.mark.parametrize("features", [*zip(FEATURES), FEATURES], ids=[*"1234", "all"])
def test_each_feature_gives_runpps_answer_with_no_flags(net, features):
    for add in features:
        add(net)
    case = assert_solves_as_runpp(net, saved(net) if len(features) > 1 else net)
    assert pfbench.load_case(case.to_ppc()).other_fields.keys() == case.other_fields.keys()


@pytest.mark.parametrize("options", [{"voltage_depend_loads": False}, {"algorithm": "fdbx"}])
def test_saved_options_can_fix_the_loads(net, options):
    varying_loads(net)
    pandapower.set_user_pf_options(net, calculate_voltage_angles=False, **options)
    assert_solves_as_runpp(net, net)


def test_the_authors_weights_serve_when_sharing_is_asked_for(net):
    assert "slack_weights" not in pfbench.load_case(net).other_fields
    pandapower.create_gen(net, 4, 3, 1.0, slack_weight=2)
    case = assert_solves_as_runpp(net, net)
    pandapower.runpp(net, numba=False, lightsim2grid=False, distributed_slack=True)
    found = pfbench.solve(case, shared_slack=True).va_deg[:6]
    np.testing.assert_allclose(found, net.res_bus.va_degree, atol=1e-6)


def test_a_limit_that_binds_beside_a_varying_load_is_refused(net):
    q_limits(net)
    net.load["const_z_p_percent"] = 100.0
    with pytest.raises(pfbench.InputError, match="bus 4: a generator that runpp mixes up"):
        pfbench.load_case(net)
    net.gen["min_q_mvar"], net.gen["max_q_mvar"] = -90.0, 90.0
    assert_solves_as_runpp(net, net)


def test_so_is_one_elsewhere_if_the_slack_has_a_varying_load_and_no_weight(net):
    q_limits(net)
    pandapower.create_load(net, net.ext_grid.bus[0], 2, const_z_p_percent=100)
    net.ext_grid["slack_weight"], net.gen["slack_weight"] = 0.0, 1.0
    pandapower.set_user_pf_options(net, distributed_slack=True)
    with pytest.raises(pfbench.InputError, match="a generator that runpp mixes up"):
        pfbench.load_case(net)


def test_only_what_changes_runpps_answer_is_refused(net):
    from pandapower.control import ContinuousTapControl

    ContinuousTapControl(net, 0, 1.05)
    pandapower.create_bus_dc(net, 100)
    for bus in 3, 4, 5:
        pandapower.create_svc(net, bus, 1, -10, 1.0, 145, in_service=False)
    pandapower.set_user_pf_options(net, run_control=True)
    assert_solves_as_runpp(net, net)
    net.svc.loc[1:, "in_service"], net.line["tdpf"] = True, True
    pandapower.set_user_pf_options(net, tdpf=True, ac=False)
    notes = pfbench.load_case(net, simplify=True).notes
    assert [note for note in notes if note.startswith("left out")] == [
        "left out: svc 1: a static var compensator (and 1 more)",
        "left out: user_pf_options: ac=False, a DC power flow",
        "left out: user_pf_options: tdpf=True, resistances that follow the current",
    ]


def test_its_exports_keep_varying_loads_and_asymmetry(net):
    from pandapower.converter.matpower import to_mpc

    pandapower.create_line(net, 0, 2, 9, "243-AL1/39-ST1A 110.0", in_service=False)
    net.load["const_z_p_percent"], net.load["const_i_q_percent"] = 70.0, 40.0
    asymmetry(net)
    pandapower.create_gen(net, 4, 3, 1.0, slack_weight=2)
    pandapower.runpp(net, numba=False)
    solved = copy.deepcopy(net._ppc)
    to_mpc(net, "net.mat", voltage_depend_loads=True)
    for source in "net.mat", solved, pfbench.load_case(solved).to_ppc():
        np.testing.assert_allclose(pfbench.solve(source).vm[:6], net.res_bus.vm_pu, atol=1e-7)
    assert pfbench.load_case("net.mat").to_ppc()["slack_weights"].tolist() == [[1], [2]]


@pytest.mark.parametrize(
    ("table", "column", "value", "words"),
    [
        ("load", "p_mw", np.nan, "load 0: p_mw must be a number, not nan"),
        ("bus", "vn_kv", 0, "bus 0: vn_kv must be a positive number"),
        ("trafo", "vkr_percent", 50, "trafo 0: vkr_percent must not exceed vk_percent"),
    ],
)
def test_an_unusable_value_is_named_in_pandapowers_words(net, table, column, value, words):
    net[table].loc[0, column] = value
    assert_refused(saved(net), words)


def test_the_end_of_a_dc_line_is_not_a_machine(net):
    pandapower.create_gen(net, 4, 5, in_service=False)
    pandapower.create_gen(net, 3, 5)
    pandapower.create_dcline(net, 0, 2, 10, 1, 0.1, 1.02, 1.01)
    assert pfbench.load_case(net).to_ppc()["gen_is_device"].ravel().tolist() == [0, 0, 1, 1]
