"""The command that runs one method on one of the standard problems again."""

import json
import re
import shlex

from pfbench.catalogue.python_function import IN_MEMORY
from pfbench.ranking.entrants import Entrant


def repeating_command(entrant: Entrant, problem: str, seed: int | None) -> str:
    """It is empty for a method that was given as a Python function, which no command can name."""
    if IN_MEMORY in (argument := _argument(entrant.entry)):
        return ""
    redrawn = "" if seed is None else f" --seed {seed}"
    return f"pfbench rank {shlex.quote(argument)} --problem {problem}{redrawn}"


def _argument(entry: dict[str, object]) -> str:
    """A method as `pfbench rank` takes it: a name, `file:name`, or a mapping if it has options."""
    if entry.keys() - {"file", "name"}:
        return json.dumps(entry, ensure_ascii=False)
    if (file := str(entry.get("file", ""))).endswith(".m"):
        return re.sub(r"^-", "./-", file)
    return re.sub(r"^-", "./-", f"{file}:{entry['name']}") if file else str(entry["name"])
