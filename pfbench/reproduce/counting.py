"""Counts a run's iterations as a paper does: with an offset, by halves, or for one link alone."""

from fractions import Fraction

from pfbench.reproduce.paper_format import COUNTS
from pfbench.reproduce.papers import Paper, PublishedCell
from pfbench.reproduce.printed import evaluated, linear_formula
from pfbench.runs.record import Record

LINKS = ("first_link", "last_link")
"""The names of the iterations of a chain's two links."""
NAMES = (*COUNTS, *LINKS)
"""What a formula may count."""


def names_in(cell: PublishedCell) -> frozenset[str]:
    """Those of our counts from which the paper's iterations are found."""
    return frozenset(filter(None, _factors(cell)))


def has_offset(paper: Paper, cell: PublishedCell) -> bool:
    more = paper.written.counts_more.get(cell.method)
    return cell.quantity == "iterations" and bool(more or _factors(cell).get(""))


def may_be_fraction(cell: PublishedCell) -> bool:
    return any(factor.denominator > 1 for factor in _factors(cell).values())


def iterations_of(paper: Paper, cell: PublishedCell, record: Record) -> float | None:
    """The iterations that the paper would print for our run, or None if a count is unknown."""
    counts = {name: _count(record, name) for name in names_in(cell)}
    known = {name: Fraction(count) for name, count in counts.items() if count is not None}
    if len(known) < len(counts):
        return None
    found = evaluated(cell.counted_as or "iterations", known)
    found += paper.written.counts_more.get(cell.method, 0)
    return int(found) if found.denominator == 1 else float(found)


def _factors(cell: PublishedCell) -> dict[str, Fraction]:
    return linear_formula(cell.counted_as or "iterations") or {}


def _count(record: Record, name: str) -> int | None:
    if name not in LINKS:
        count: int | None = getattr(record.work, name)
        return count
    first, both = record.findings.first_link_iterations, record.work.iterations
    if name == "first_link" or first is None:
        return first
    return None if both is None else both - first
