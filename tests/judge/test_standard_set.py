"""The standard problems: frozen, redrawn, repeated one at a time, and confirmed by the oracle."""

import json
from collections import Counter

import numpy as np
import pytest
import standard_oracle
from conftest import ROOT
from one_problem import problem_as_part
from oracle import Equations, in_service, scaled
from standard_trials import experiment_of, trials

import pfbench
from pfbench.bench.cells import Plan
from pfbench.bench.preparer import Preparer
from pfbench.files.yaml_file import read_yaml
from pfbench.ranking.problem_digest import problems_digest
from pfbench.spec.load import load_experiment
from pfbench.spec.standard import NAME, TRACKS, case_of, is_redrawn, standard_spec, track_of
from pfbench.spec.standard_grids import FEEDERS, SMALL

FILE = ROOT / "experiments" / f"{NAME}.yaml"
FINGERPRINTS = {
    "structure_05": 4586.7245557,
    "structure_16": 933.2586319,
    "structure_28": 1764.5594371,
    "structure_42": 271.7504698,
    "structure_55": 658.7493584,
    "compound_04": 745.6217178,
    "compound_10": 2072.4814353,
    "compound_13": 4737.0344285,
    "rx_17": 1332.767651,
    "limit_02": 1548.2997244,
    "limit_19": 2040.7612381,
    "qlimits_02": 562.5967545,
    "qlimits_07": 1586.0913367,
    "warm_03": 548.2329932,
    "warm_24": 129.4520144,
}


@pytest.fixture(scope="module")
def frozen():
    return load_experiment(FILE)


def test_the_file_is_the_frozen_draw_and_keeps_its_digest(frozen):
    assert read_yaml(FILE).data == standard_spec(["nr"])
    assert problems_digest(frozen) == "ee584cf1cc81e8d3"


def test_no_problem_appears_twice(frozen):
    problems = [cell.problem for cell in Plan(frozen)]
    assert len({(p.case_digest, *p.conditions) for p in problems}) == len(problems) == 400


def test_a_third_of_the_problems_have_a_thousand_buses(frozen):
    sizes = [len(frozen.cases[case_of(part.name)].buses) for part in frozen.parts]
    assert np.mean(np.array(sizes) >= 1000) > 1 / 3


def test_the_quick_set_is_a_quarter_of_every_track():
    for seed in None, 7:
        whole, quick = (standard_spec(["nr"], seed, quick)["parts"] for quick in (False, True))
        assert all(part in whole for part in quick)
        sizes = Counter(track_of(part["name"]) for part in quick)
        assert sizes == {name: len(track.cases) // 4 for name, track in TRACKS.items()}


def test_a_seed_redraws_every_problem_but_the_published_ones():
    first, second, again = (standard_spec(["nr"], seed)["parts"] for seed in (None, 0, 0))
    assert second == again
    same = {a["name"] for a, b in zip(first, second, strict=True) if a == b}
    published = {part["name"] for part in first if not is_redrawn(part["name"])}
    assert len(published) == 23
    assert {name for name in same if track_of(name) != "none"} == published
    with pytest.raises(pfbench.InputError, match="the seed should be from 0"):
        standard_spec(["nr"], -1)


def test_every_problem_can_be_written_as_a_spec_of_its_own(frozen, tmp_path):
    problems = [cell.problem for cell in Plan(frozen) if len(frozen.cases[cell.case].buses) < 600]
    parts = [problem_as_part(problem) | {"name": k} for k, problem in enumerate(problems)]
    again = experiment_of({"methods": "nr", "parts": parts}, tmp_path)
    assert [cell.problem for cell in Plan(again)] == problems


def test_the_digest_follows_the_problems_but_not_their_order_or_the_last_bits(write, tmp_path):
    def digest(load="160", **keys):
        text = (ROOT / "cases" / "case5_textbook.m").read_text(encoding="utf-8")
        write("five.m", text.replace("160 80", f"{load} 80"))
        spec = {"cases": "five.m", "methods": "nr", "loading_levels": [0.5, 1]} | keys
        write("spec.yaml", json.dumps(spec))
        return problems_digest(load_experiment(tmp_path / "spec.yaml"))

    same = digest("160.00000000000003"), digest(methods=["lm", "nr"], loading_levels=[1, 0.5])
    assert {*same} == {digest()}
    assert len({digest(), digest("160.01"), digest(changes={"open": 2}), digest(starts="dc")}) == 4


@pytest.mark.parametrize("seed", [None, 1])
def test_the_oracle_confirms_a_sample(seed, tmp_path):
    spec, rng = standard_spec(["nr"], seed), np.random.default_rng(seed or 0)
    small, sample = {*FEEDERS, *SMALL[:10]}, []
    for name in TRACKS:
        if own := [p for p in spec["parts"] if track_of(p["name"]) == name and p["cases"] in small]:
            sample += [own[k] for k in rng.choice(len(own), 2, replace=False)]
    findings = dict(trials(experiment_of(spec | {"parts": sample, "tables": []}, tmp_path)))
    assert len(findings) == len(sample)
    assert not {part: found for part, found in findings.items() if found.startswith("WRONG")}


def test_the_frozen_recipes_still_give_the_same_networks(frozen):
    """The digest is that of the recipes, so it would not show a change in how they are planted."""
    preparer, found = Preparer(frozen), {}
    for cell in Plan(frozen):
        if cell.part in FINGERPRINTS:
            network = preparer.prepare(cell).problem.network
            arrays = network.ybus.data, network.injection, network.v_set, network.q_max.clip(-9, 9)
            found[cell.part] = sum(np.log1p(np.abs(array)).sum() for array in arrays)
    assert found == pytest.approx(FINGERPRINTS, rel=1e-9)


def test_the_oracle_proves_nothing_of_a_load_that_has_a_solution():
    ppc = in_service(pfbench.load_case("case33bw").to_ppc())
    beyond = Equations(scaled(ppc, load=4))
    _, fold = standard_oracle.walk(beyond, standard_oracle.operating(ppc), beyond.sbus)
    assert standard_oracle.least_mismatch(beyond, fold)[1]
    assert not standard_oracle.least_mismatch(Equations(scaled(ppc, load=3.62)), fold)[1]
