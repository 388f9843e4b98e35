"""What is worked out from a spec's lists is what listing its cells would give."""

from itertools import combinations, permutations, product

import pytest

from pfbench.bench.cells import Plan
from pfbench.driver.outcome import Status
from pfbench.reproduce.outline import Outline, meeting
from pfbench.reproduce.pairs import paired, selected
from pfbench.reproduce.paper_checks import _has_pairs
from pfbench.reproduce.paper_format import ClaimTest
from pfbench.spec.description import DIMENSIONS
from pfbench.spec.load import experiment_of
from pfbench.spec.outputs import Where

SPEC = {
    "cases": ["case9", {"name": "case14", "label": "mine"}],
    "methods": ["nr", "fdxb"],
    "parts": [
        {"name": "a", "changes": ["none", {"open": 3}], "q_limits": [False, True]},
        {"name": "b", "cases": "case9", "rx_scalings": [{"r": 1}, {"r": 2}, {"x": 0.5}]},
        {"name": "c", "methods": "gs", "loading_levels": [2, "max"], "tolerances": [1e-3, 1e-8]},
        {"name": "d", "starts": ["dc", {"perturbed": {"sigma": [0.1, 0.2], "draws": 2}}]},
    ],
}
CONDITIONS = [
    *({"part": ["b"]}, {"case": ["mine"]}, {"case": ["case9", "case14"]}, {"method": ["NR"]}),
    *({"method": ["gs"]}, {"tolerance": [1e-3]}, {"change": ["none"]}, {"r_scale": [2.0]}),
    *({"x_scale": [1.0]}, {"loading": [2.0]}, {"of_max": [1.0]}, {"start": ["flat"]}),
    *({"start": ["dc"]}, {"sigma": [0.1]}, {"sigma": [0.2]}, {"q_limits": [True]}),
]


@pytest.fixture(scope="module")
def outlines_and_records():
    experiment = experiment_of(SPEC, "spec")
    records = [cell.record(Status.ERROR) for cell in Plan(experiment)]
    return list(map(Outline.of, experiment.parts)), records


def test_conditions_on_any_columns_select_the_same_cells(outlines_and_records):
    outlines, records = outlines_and_records
    assert set().union(*CONDITIONS) == set(Where.model_fields)
    for one, other in combinations(CONDITIONS, 2):
        found = meeting(outlines, one | other)
        labels = {each for o in found for each in product(*map(o.labels.get, DIMENSIONS))}
        listed = (record.description.labels for record in selected(records, one | other))
        assert labels == {tuple(map(each.get, DIMENSIONS)) for each in listed}, one | other


def test_a_claim_has_pairs_just_if_its_runs_can_be_paired(outlines_and_records):
    outlines, records = outlines_and_records
    answers = set()
    for of, to in permutations(CONDITIONS, 2):
        test = ClaimTest(experiments="s", quantity="time", relation="<", of=of, to=to)
        answers.add(answer := _has_pairs(test, {"s": outlines}))
        assert answer == bool(paired(test, {"s": records})), (of, to)
    assert answers == {True, False}
