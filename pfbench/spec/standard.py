"""The standard set of problems, which docs/standard-problems.md describes.

Each problem is a part of an ordinary spec, named after its track and its number, as in `rx_07`.
Its kind, its grid and its stratum of difficulty follow from that name, and the rest is drawn from a
seed. No solver is run here, so no problem is chosen by how a method does on it.
"""

import copy
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import cycle, islice
from typing import Any, NamedTuple

import numpy as np

from pfbench.errors import InputError
from pfbench.spec.standard_grids import FEEDERS, HUGE, LARGE, LARGEST, SMALL, SNAPSHOT_OF

NAME = "standard_v2"
BUDGET = 100
"""The Newton steps that a solve may take, and at which a solved problem earns nothing."""
BUDGET_UNDER_Q_LIMITS = 400
_TITLE = "The standard problems, version 2"
_SETTINGS = {
    "tolerances": 1e-8,
    "loading_rule": "loads_and_generation",
    "budget": BUDGET,
    "timeout": 600,
    "repeats": 3,
    "measure": ["steps", "failures"],
}
_QUICK_EVERY = 4
_GOLDEN_SHARE = (5**0.5 - 1) / 2

Keys = dict[str, Any]


class _Draw:
    """The random numbers of one problem. They are rounded, so that machines agree on them."""

    def __init__(self, stream: list[int], number: int, count: int) -> None:
        self.number, self._random = number, np.random.RandomState([*stream, number])
        # Multiples of the golden ratio spread the strata evenly over any run of numbers.
        stratum = np.argsort(np.argsort(np.arange(count) * _GOLDEN_SHARE % 1))[number]
        self._difficulty = (int(stratum) + self._random.random_sample()) / count

    def graded(self, easiest: float, hardest: float) -> float:
        """Return a value at this problem's difficulty, on a logarithmic scale."""
        return _rounded(easiest * (hardest / easiest) ** self._difficulty)

    def short_of_one(self, widest: float, narrowest: float) -> float:
        """Return a share of a limit, whose gap to that limit is graded."""
        return round(1 - self.graded(widest, narrowest), 10)

    def between(self, low: float, high: float) -> float:
        """Return a value that is uniform on a logarithmic scale."""
        return _rounded(low * (high / low) ** self._random.random_sample())

    def whole(self, low: int, high: int) -> int:
        return int(self._random.randint(low, high + 1))

    def planted(self, **stresses: Any) -> Keys:
        return {"changes": {"planted": stresses, "seed": self.whole(0, 999_999)}}


def _rounded(value: float) -> float:
    return float(f"{value:.3g}")


def _published(draw: _Draw) -> Keys:
    return {"changes": {"planted": {}}}


def _redispatched(draw: _Draw) -> Keys:
    return draw.planted(redispatch=draw.graded(0.2, 1))


def _feeders(draw: _Draw) -> Keys:
    return draw.planted(feeders=round(draw.graded(3, 25)))


def _shifters(draw: _Draw) -> Keys:
    return {"count": draw.whole(3, 12), "degrees": draw.between(20, 40)}


def _loop_flows(draw: _Draw) -> Keys:
    return draw.planted(phase_shifters=_shifters(draw))


def _capacitors(draw: _Draw) -> Keys:
    return draw.planted(capacitors=draw.graded(0.05, 0.2))


def _breakers(draw: _Draw) -> Keys:
    return draw.planted(breakers=draw.graded(0.1, 0.5))


def _weak_slack(draw: _Draw) -> Keys:
    return draw.planted(slack="weak", redispatch=draw.graded(0.1, 0.5))


def _compound(draw: _Draw) -> Keys:
    return draw.planted(
        capacitors=draw.between(0.05, 0.2),
        rx=draw.between(1.5, 6),
        phase_shifters=_shifters(draw),
        slack="weak",
        transfer=draw.short_of_one(0.3, 0.01),
    )


def _rx(draw: _Draw, **slack: str) -> Keys:
    return draw.planted(rx=draw.graded(3, 30), **slack, load=draw.between(0.5, 0.98))


def _limit(draw: _Draw, **slack: str) -> Keys:
    return draw.planted(**slack, load=draw.short_of_one(0.01, 1e-5))


def _q_limits(draw: _Draw) -> Keys:
    limits = {"held": draw.graded(0.2, 0.7), "narrow": bool(draw.number % 2)}
    return draw.planted(redispatch=0.2, load=draw.between(0.1, 0.5), q_limits=limits) | {
        "q_limits": {"release": True, "slack": "free"},
        "budget": BUDGET_UNDER_Q_LIMITS,
    }


def _outages(draw: _Draw) -> Keys:
    return _warm(draw, outages=round(draw.graded(1, 6)))


def _load_step(draw: _Draw) -> Keys:
    return _warm(draw, load_step=draw.graded(0.01, 0.2))


def _warm(draw: _Draw, **event: float) -> Keys:
    return draw.planted(transfer=draw.between(0.2, 0.8), **event) | {"starts": "stored"}


def _overloaded(draw: _Draw) -> Keys:
    return {"loading_levels": {"of_max": round(1 + draw.graded(1, 0.001), 10)}}


class Kind(NamedTuple):
    draw: Callable[[_Draw], Keys]
    cases: Sequence[str]
    """The grid of each of its problems."""


def _kind(draw: Callable[[_Draw], Keys], first: int, *counts: tuple[Sequence[str], int]) -> Kind:
    """Take so many grids in turn from each list, beginning at its `first`."""
    taken = (islice(cycle(names), first, first + count) for names, count in counts)
    return Kind(draw, [name for names in taken for name in names])


class Track(NamedTuple):
    title: str
    description: str
    kinds: Sequence[Kind]
    solvable: bool = True

    @property
    def cases(self) -> list[str]:
        """The grid of each of its problems."""
        return [case for kind in self.kinds for case in kind.cases]


TRACKS: dict[str, Track] = {
    "large": Track(
        "Large grids",
        "Grids of 1,354 to 25,000 buses, as published and redispatched.",
        [
            Kind(_published, [*LARGE, *HUGE, LARGEST]),
            _kind(_redispatched, 0, (LARGE, 10), (HUGE, 7)),
        ],
    ),
    "structure": Track(
        "Structure",
        "Feeders under transmission, loop flows, series capacitors, breakers or a weak slack.",
        [
            _kind(_feeders, 0, (SMALL, 9), (LARGE, 4)),
            _kind(_loop_flows, 4, (SMALL, 9), (LARGE, 4)),
            _kind(_capacitors, 8, (SMALL, 9), (LARGE, 4)),
            _kind(_breakers, 12, (SMALL, 9), (LARGE, 4)),
            _kind(_weak_slack, 1, (SMALL, 6), (LARGE, 10)),
        ],
    ),
    "compound": Track(
        "Compound stress",
        "Capacitors, a higher R/X, loop flows and a weak slack, with a transfer near its limit.",
        [_kind(_compound, 0, (SMALL, 42), (LARGE, 45), (HUGE, 5))],
    ),
    "rx": Track(
        "High R/X",
        "R/X is multiplied by up to 30, and the load is then raised towards its limit.",
        [
            _kind(_rx, 0, (FEEDERS, 4), (SMALL, 7), (LARGE, 4)),
            _kind(partial(_rx, slack="weak"), 4, (SMALL, 10), (LARGE, 19)),
        ],
    ),
    "limit": Track(
        "Near the loadability limit",
        "The load has gone 99 to 99.999 % of the way to the most that the grid can carry.",
        [
            _kind(_limit, 2, (FEEDERS, 4), (SMALL, 7), (LARGE, 4), (HUGE, 1)),
            _kind(partial(_limit, slack="weak"), 6, (SMALL, 8), (LARGE, 11), (HUGE, 1)),
        ],
    ),
    "qlimits": Track(
        "Q limits",
        "On meshed grids, 20 to 70 % of the generators are at a Q limit.",
        [_kind(_q_limits, 0, (SMALL[3:], 44), (LARGE, 20))],
    ),
    "warm": Track(
        "Warm starts",
        "The start is the state before some outages, or before a step of load.",
        [
            _kind(_outages, 2, (SMALL, 10), (LARGE, 6), (HUGE, 2)),
            _kind(_load_step, 9, (SMALL, 10), (LARGE, 6), (HUGE, 2)),
        ],
    ),
    "none": Track(
        "No solution",
        "The load is 0.1 to 100 % beyond the limit, so a method should stop soon, unconverged.",
        [_kind(_overloaded, 0, (FEEDERS, 4), (SMALL, 13), (LARGE, 3))],
        solvable=False,
    ),
}


def standard_spec(methods: Sequence[Any], seed: int | None = None, quick: bool = False) -> Keys:
    """Return the standard set as the plain data of a spec.

    Args:
        methods: The entries of the spec's `methods`.
        seed: None for the frozen set. Any number from 0 to 2³² − 1 draws fresh problems of the same
            kinds, apart from the published cases.
        quick: Whether to keep only a fixed quarter of the problems, under the same names.
    """
    if seed is not None and not 0 <= seed < 2**32:
        raise InputError(f"the seed should be from 0 to {2**32 - 1}; found {seed}")
    parts = [part for part, is_quick in _parts(seed) if is_quick or not quick]
    title = _TITLE if seed is None else f"{_TITLE}, redrawn with seed {seed}"
    if quick:
        title += " (quick subset)"
    spec = copy.deepcopy({"title": title, "methods": list(methods), **_SETTINGS})
    return spec | {"parts": parts, "tables": _tables([part["name"] for part in parts])}


def _parts(seed: int | None) -> Iterator[tuple[Keys, bool]]:
    """Yield each problem, and whether it is in the quick subset."""
    for position, (name, track) in enumerate(TRACKS.items()):
        drawn = []
        for order, kind in enumerate(track.kinds):
            stream = [position, order, *([0, 0] if seed is None else [1, seed])]
            for number, case in enumerate(kind.cases):
                drawn.append({"cases": case, **kind.draw(_Draw(stream, number, len(kind.cases)))})
        for number, keys in enumerate(drawn):
            # Moving on by one in each group keeps odd and even numbers, whose kinds may differ.
            is_quick = number % _QUICK_EVERY == number // _QUICK_EVERY % _QUICK_EVERY
            yield {"name": f"{name}_{number + 1:02}", **keys}, is_quick


def _tables(parts: list[str]) -> list[Keys]:
    """Return a summary of each track that has solutions, in place of a table for every part."""
    return [
        {
            "name": name,
            "title": track.title,
            "summary": True,
            "where": {"part": [part for part in parts if track_of(part) == name]},
        }
        for name, track in TRACKS.items()
        if track.solvable
    ]


_PROBLEMS = {
    f"{name}_{number:02}": problem
    for name, track in TRACKS.items()
    for number, problem in enumerate(((k.draw, case) for k in track.kinds for case in k.cases), 1)
}


def track_of(problem: str) -> str:
    return problem.partition("_")[0]


def case_of(problem: str) -> str:
    return _PROBLEMS[problem][1]


def grid_of(problem: str) -> str:
    """Return the name of the problem's grid, which is the same for all snapshots of one."""
    return SNAPSHOT_OF.get(case := case_of(problem), case)


def is_redrawn(problem: str) -> bool:
    """Return whether another seed gives another problem of this name."""
    return _PROBLEMS[problem][0] is not _published


def budget_of(problem: str) -> int:
    """Return the most work that a solve of the problem may use, in Newton steps."""
    return BUDGET_UNDER_Q_LIMITS if _PROBLEMS[problem][0] is _q_limits else BUDGET


def problem_in_words(problem: str) -> str:
    """Return a problem's name and case, as in "rx_07 (case118)"."""
    return f"{problem} ({case_of(problem)})"
