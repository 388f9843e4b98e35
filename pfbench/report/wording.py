"""Small pieces of English grammar, for sentences that are computed."""

from collections.abc import Iterable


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
