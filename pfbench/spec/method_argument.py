"""A method as a command's argument gives it."""

from pathlib import Path
from typing import Any

from ruamel.yaml import YAML
from ruamel.yaml.error import YAMLError

from pfbench.catalogue.names import read_plugin
from pfbench.errors import InputError
from pfbench.spec.method_entry import MethodEntry


def entry_of(argument: str) -> dict[str, Any]:
    """Turn a name, `mine.py`, `mine.py:name`, `mine.m` or a YAML mapping into a spec's entry."""
    written: Any = argument
    if argument.lstrip().startswith("{"):
        try:
            written = YAML(typ="safe", pure=True).load(argument)
        except (YAMLError, ValueError, TypeError, RecursionError):
            written = None
        if not isinstance(written, dict):
            raise InputError(f"{argument}: not a YAML mapping, as {{file: mine.py, k: 2}} is")
    return MethodEntry.expand(written)


def entries_in(argument: str) -> list[dict[str, Any]]:
    """As `entry_of`, but a file that is given alone stands for each of its methods."""
    entry = entry_of(argument)
    if entry.keys() != {"file"} or not isinstance(entry["file"], str):
        return [entry]
    return [entry | {"name": name} for name in read_plugin(Path(entry["file"])).methods]
