"""Methods that differ only in some of their options, as those of a sweep do."""

import re
from collections.abc import Collection, Iterable
from itertools import chain
from typing import Any

from pfbench.runs.record import Record
from pfbench.spec.description import SolverDescription, option_in_words
from pfbench.spec.method_entry import mapping_in_words

_VALUE = r"(?:[^,()\[\]{}]|\((?:[^()]|\([^()]*\))*\)|\[[^\]]*\]|\{[^}]*\})*"


def value_in_words(value: Any) -> str:
    """An option's value on an axis. A chain's link is worded as in the chain's label."""
    return mapping_in_words(value) if isinstance(value, dict) else option_in_words(value)


def solvers_of(records: Iterable[Record]) -> list[SolverDescription]:
    return list({record.solver.method_label: record.solver for record in records}.values())


def varied_options(solvers: Iterable[SolverDescription]) -> list[str]:
    """The options of which some method has several values."""
    values: dict[tuple[str, str], set[str]] = {}
    for solver in solvers:
        for key, value in solver.options.items():
            values.setdefault((solver.method, key), set()).add(repr(value))
    return list(dict.fromkeys(key for (_, key), taken in values.items() if len(taken) > 1))


def line_labels(solvers: list[SolverDescription]) -> list[str]:
    """Whatever a legend may name: each method, and then each family that an option sweeps."""
    families = (family_labels(solvers, [key]).values() for key in varied_options(solvers))
    return [*(solver.method_label for solver in solvers), *chain.from_iterable(families)]


def family_labels(solvers: Iterable[SolverDescription], options: Collection[str]) -> dict[str, str]:
    """For each method's label, one that it shares with those that differ only in `options`."""
    families: dict[str, list[SolverDescription]] = {}
    first_at: dict[str, str] = {}
    for solver in solvers:
        rest = {key: value for key, value in solver.options.items() if key not in options}
        # The digest of a chain covers its links, so it varies with an option that names one.
        may_link = any(isinstance(solver.options.get(key), str | dict) for key in options)
        code = "" if may_link and not solver.file else solver.code_digest
        family = repr((solver.method, solver.file, code, sorted(rest.items())))
        place = repr((family, [solver.options.get(key) for key in options]))
        if first_at.setdefault(place, own := _without(solver, options)) != own:
            family += own  # It is the same method again, under another label.
        families.setdefault(family, []).append(solver)
    labels: dict[str, str] = {}
    for members in families.values():
        first, shared = members[0], {_without(member, options) for member in members}
        label = shared.pop() if len(shared) == 1 else first.method
        if label in labels.values():
            label = first.method_label
        labels |= {member.method_label: label for member in members}
    return labels


def _without(solver: SolverDescription, options: Collection[str]) -> str:
    label = solver.method_label
    for key in solver.options.keys() & set(options):
        label = re.sub(rf"(?<=[( ]){re.escape(key)}={_VALUE}(, )?", "", label)
    return label.replace(", )", ")").replace(" ()", "") if label != solver.method_label else label
