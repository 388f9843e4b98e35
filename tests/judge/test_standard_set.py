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
from pfbench.files.yaml_file import read_yaml
from pfbench.ranking.problem_digest import problems_digest
from pfbench.spec.load import load_experiment
from pfbench.spec.standard import NAME, TRACKS, standard_spec, track_of
from pfbench.spec.standard_grids import MESHED

FILE = ROOT / "experiments" / f"{NAME}.yaml"


@pytest.fixture(scope="module")
def frozen():
    return load_experiment(FILE)


def test_the_file_is_the_frozen_draw_and_keeps_its_digest(frozen):
    assert read_yaml(FILE).data == standard_spec(["nr"])
    assert problems_digest(frozen) == "e08386292d865f47"


def test_no_problem_appears_twice(frozen):
    problems = [cell.problem for cell in Plan(frozen)]
    assert len({(p.case_digest, *p.conditions) for p in problems}) == len(problems) == 516


def test_the_quick_set_is_a_quarter_of_every_track():
    for seed in None, 7:
        whole, quick = (standard_spec(["nr"], seed, quick)["parts"] for quick in (False, True))
        assert all(part in whole for part in quick)
        sizes = Counter(track_of(part["name"]) for part in quick)
        assert sizes == {name: len(track.cases) // 4 for name, track in TRACKS.items()}


def test_a_seed_redraws_every_problem_but_the_flat_ones():
    first, second, again = (standard_spec(["nr"], seed)["parts"] for seed in (None, 0, 0))
    assert second == again
    same = Counter(track_of(a["name"]) for a, b in zip(first, second, strict=True) if a == b)
    assert same.pop("flat") == len(TRACKS["flat"].cases)
    assert same.total() <= 3  # two loading levels of three digits may happen to be equal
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
    large, sample = {*list(MESHED)[-4:], *TRACKS["flat"].cases[48:]}, []
    for name in TRACKS:
        own = [p for p in spec["parts"] if track_of(p["name"]) == name and p["cases"] not in large]
        sample += [own[k] for k in rng.choice(len(own), 2, replace=False)]
    findings = dict(trials(experiment_of(spec | {"parts": sample, "tables": []}, tmp_path)))
    assert len(findings) == len(sample)
    assert not {part: found for part, found in findings.items() if found.startswith("WRONG")}


def test_the_oracle_proves_nothing_of_a_load_that_has_a_solution():
    ppc = in_service(pfbench.load_case("case33bw").to_ppc())
    beyond = Equations(scaled(ppc, load=4))
    _, fold = standard_oracle.walk(beyond, standard_oracle.operating(ppc), beyond.sbus)
    assert standard_oracle.least_mismatch(beyond, fold)[1]
    assert not standard_oracle.least_mismatch(Equations(scaled(ppc, load=3.62)), fold)[1]
