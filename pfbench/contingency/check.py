"""Contingency analysis of one case."""

import os
from collections.abc import Iterable, Sequence
from numbers import Integral
from typing import get_args

from pfbench.contingency.analysis import Analysis, StageListener
from pfbench.contingency.changes import Elements
from pfbench.contingency.chosen import Outage, chosen_contingencies, new_lines
from pfbench.contingency.index import PerformanceIndex, RankingName, Weights, checked_weights
from pfbench.contingency.lists import all_outages
from pfbench.contingency.model import Model
from pfbench.contingency.ranking import Ranking
from pfbench.contingency.security_report import SecurityReport, report_of
from pfbench.contingency.study import ModelName, build_model
from pfbench.contingency.within_limits import AcModelWithinLimits, state_within_limits
from pfbench.driver.q_limits import QRule, own_q_rule
from pfbench.driver.settings import DEFAULT_TOLERANCE, check_tolerance
from pfbench.errors import InputError, repeating_warnings, unknown
from pfbench.formats.load import CaseSource, load_case
from pfbench.grid.case import Case
from pfbench.grid.susceptance import ZeroReactanceError
from pfbench.judge.problem import Problem
from pfbench.linalg.matrix import SingularMatrixError

_MOST_THREADS, _FEWEST_BUSES_FOR_THREADS = 8, 500  # by default; beyond these, Python holds them up
# A study of fewer contingencies times buses takes a fraction of a second even one by one.
_SMALL_STUDY, _OVERHEAD_IN_BUSES = 150_000, 400


class NoBaseSolutionError(InputError):
    """No solution of the base case was found, so the AC model has nothing to start from."""


def check_contingencies(
    case: CaseSource,
    model: ModelName = "ac",
    *,
    generators: bool = False,
    depth: int = 1,
    outages: Iterable[Outage] | None = None,
    additions: Iterable[Sequence[float]] | None = None,
    screen: int | None = None,
    ranking: RankingName | None = None,
    exponent: int = 2,
    weights: Weights = None,
    series_only: bool = False,
    tol: float = DEFAULT_TOLERANCE,
    q_limits: QRule | bool | None = None,
    threads: int | None = 1,
    progress: StageListener | None = None,
) -> SecurityReport:
    """Open each branch in turn, and find the overloads and voltage violations that follow.

    This is the analysis of the command `pfbench contingency`. Branches and generators are numbered
    by their row in the file, from 1.

    Args:
        case: A case's name or path, a PYPOWER dict, a pandapower network or a `Case`.
        model: `ac` or `dc`.
        generators: Whether to add the outage of each generator. The slack takes up its power, and
            a PV bus that loses its last generator becomes PQ.
        depth: 2 adds every pair of outages. More than five million pairs are refused.
        outages: The outages to study in place of the whole list. Each is a branch's number, a
            generator's name such as `"G2"`, or several that go together, such as `(3, 7, "G2")`.
        additions: New lines to study in place of the whole list, each as a contingency of its own.
            A line is (from bus, to bus, R, X) in p.u., and optionally B and a rating in MVA.
        screen: If given, outages are checked by falling change in the performance index, until
            this many in a row bring no new overload. Screening can miss overloads.
        ranking: How that change is computed: `exact`, which is the default, or `first-order`.
        exponent: The exponent n of the performance index, Σ weight · |P / rating|ⁿ.
        weights: The index's weights, which are 1 by default. Give a mapping from branch numbers
            to weights, or `"rating"` to weight each branch in proportion to its rating.
        series_only: Whether an opened branch leaves its line charging in the AC network. That is
            a little faster, but only approximate.
        tol: The largest AC mismatch that counts as converged, in p.u.
        q_limits: The rule for the generators' reactive limits in the AC model. True is MATPOWER's,
            False enforces none, and None follows the file's own tool.
        threads: How many threads share the contingencies. None chooses by the cores and the case.
        progress: A function that is called now and then with the name of the current stage, the
            number of contingencies done in it, and their total.

    Returns:
        A `SecurityReport` with a row for each contingency, worst first.

    Raises:
        InputError: The case cannot be read, an argument is not valid, there are too many pairs, or
            the base case has no AC solution.
    """
    check_tolerance(tol)
    if model not in get_args(ModelName):
        raise InputError(unknown("model", model, get_args(ModelName)))
    if not (isinstance(depth, Integral) and depth in (1, 2)):
        raise InputError(f"the depth must be 1 (single outages) or 2 (pairs too), not {depth!r}")
    if screen is not None and not (isinstance(screen, Integral) and screen >= 0):
        raise InputError(f"screen must be a whole number of outages in a row, not {screen!r}")
    if threads is not None and not (isinstance(threads, Integral) and threads > 0):
        raise InputError(f"threads must be a whole number from 1, not {threads!r}")
    if q_limits and model == "dc":
        raise InputError("Q limits are for the AC model; DC has no reactive power")
    index = PerformanceIndex(ranking or "exact", exponent, checked_weights(weights))
    ranking_asked = bool(screen or ranking or index != PerformanceIndex())
    chosen = outages is not None or additions is not None
    if chosen and (screen or generators or depth != 1):
        raise InputError(
            "--outage and --add replace the whole list, so they do not go with --screen, "
            "--generators or --depth"
            + (". To choose a generator, name it in an outage, as in G2 or 3,G2" * generators)
        )

    with repeating_warnings((loaded := load_case(case)).notes):
        problem = Problem.of(loaded)
        network, notes = problem.network, list(problem.network.notes)
        rule = _rule(q_limits, loaded) if model == "ac" else None
        lines = new_lines(network, () if additions is None else additions)
        if lines and series_only:
            raise InputError("series-only compensation is for outages, and not for added lines")
        elements = Elements.of(network, lines)
        if chosen:
            contingencies = chosen_contingencies(
                network, elements, () if outages is None else outages
            )
        else:
            contingencies = all_outages(elements, generators, depth)
        if not elements.inverse_rating.any():
            if ranking_asked:
                raise InputError(f"{network.case.name} has no ratings (rateA) to rank outages by")
            notes.append("no branch has a rating (rateA), so none can be overloaded")
        if unused := index.unused_weights(elements):
            notes.append(f"these weighted branches are out of service or have no rating: {unused}")
        if series_only:
            notes.append(
                "opened branches leave their line charging in place, so results are inexact"
            )

        if rule:
            v = state_within_limits(problem, rule, tol)
        else:
            v = problem.reference() if model == "ac" else network.stored
        if v is None:
            raise NoBaseSolutionError(
                f"{network.case.name}: no solution of the base case was found"
                f"{' within its Q limits' * bool(rule)}; "
                "`pfbench solve --method robust` says why"
            )
        try:
            built: Model
            singly = len(contingencies) * (len(network) + _OVERHEAD_IN_BUSES) < _SMALL_STUDY
            if rule:
                built = AcModelWithinLimits(problem, elements, v, tol, rule, series_only, singly)
            else:
                built = build_model(
                    model, network, elements, v, tol, "fastest", series_only, singly
                )
            is_ranked = ranking_asked or (model == "dc" and not chosen)
            ranked = Ranking(built, index) if is_ranked else None
            analysis = Analysis(built, threads=threads or _default_threads(len(network)))
            results = analysis.check(contingencies, ranked, screen or 0, progress)
        except (ZeroReactanceError, SingularMatrixError) as reason:
            raise InputError(f"{network.case.source}: the DC model fails: {reason}") from None
    if full := results.full_solve.sum():
        notes.append(f"{full} of the contingencies needed a full Newton solve")
    return report_of(analysis, results, model, notes + built.notes)


def _rule(q_limits: QRule | bool | None, case: Case) -> QRule | None:
    if q_limits is None:
        return own_q_rule(case)
    return QRule() if q_limits is True else q_limits or None


def _default_threads(buses: int) -> int:
    if buses < _FEWEST_BUSES_FOR_THREADS:
        return 1
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, _MOST_THREADS)
