"""Drops the values that a file could not compute, unless a power flow may need them."""

from collections.abc import Collection
from typing import Any

from pfbench.formats.matlab.interpreter import Unknown
from pfbench.formats.matlab.syntax import MatlabError


def drop_unknowns(variables: dict[str, Any], needed: Collection[str]) -> dict[str, MatlabError]:
    """Remove the unknown values, and return the error of each field that is left out.

    The first error is raised if an unknown value is `needed`, or is a plain variable. Such a
    variable is tolerated only if it went into a field that is left out, or is an optional table of
    version 1.
    """
    dropped: dict[str, MatlabError] = {}
    refused: list[MatlabError] = []
    holders, seen = [("", variables)], set()
    for prefix, holder in holders:
        for name, value in list(holder.items()):
            if isinstance(value, dict) and id(value) not in seen:
                seen.add(id(value))
                holders.append((f"{prefix[-200:]}{name}.", value))
            elif isinstance(value, Unknown):
                del holder[name]
                dropped[prefix + name] = value.error
                if name.lower() in needed and prefix.count(".") < 2:
                    refused.append(value.error)
    fields = {k: error for k, error in dropped.items() if "." in k or k in ("gencost", "areas")}
    refused += [error for error in dropped.values() if error not in fields.values()]
    if refused:
        raise min(refused, key=lambda error: error.at)
    return fields
