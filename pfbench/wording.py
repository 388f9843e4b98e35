"""Small pieces of English grammar, for sentences that are computed."""

from collections.abc import Iterable
from itertools import chain, count


def counted(count: int, noun: str) -> str:
    """For example "1 problem" and "3 problems"."""
    return f"{count:,} {noun}" if count == 1 else f"{count:,} {noun}s"


def listed(items: Iterable[str], most: int = 12) -> str:
    """For example "A, B and C". Beyond `most` items, the rest are only counted."""
    names = list(items)
    if len(names) > most:
        names = [*names[: most - 1], f"{len(names) - most + 1} others"]
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def for_count(count: int, singular: str, plural: str) -> str:
    return singular if count == 1 else plural


def unused(name: str, taken: Iterable[str], numbered: str = "{}-{}") -> str:
    """Return `name`, or else it with the first number from 2 that is free, in any letter case."""
    folded = {each.casefold() for each in taken}
    names = chain([name], (numbered.format(name, number) for number in count(2)))
    return next(each for each in names if each.casefold() not in folded)
