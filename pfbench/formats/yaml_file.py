"""YAML 1.2 with line numbers. (YAML 1.1 reads `1e-7` as text, and `no` as false.)"""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ruamel.yaml import YAML
from ruamel.yaml.error import MarkedYAMLError, YAMLError
from ruamel.yaml.nodes import MappingNode, SequenceNode

from pfbench.errors import InputError
from pfbench.formats.text import read_text

Location = Sequence[str | int]
"""The keys and list positions that lead to a value."""


@dataclass(frozen=True)
class YamlFile:
    path: Path
    data: Any
    root: Any

    def line_of(self, location: Location) -> int:
        """The line of the value, or of the nearest thing around it that the file spells out."""
        node, line = self.root, self.root.start_mark.line if self.root else 0
        for step in location:
            if isinstance(node, MappingNode):
                for key, value in node.value:
                    if key.value == str(step):
                        node, line = value, key.start_mark.line
                        break
            elif isinstance(node, SequenceNode) and step in range(len(node.value)):
                node = node.value[step]
                line = node.start_mark.line
        return line + 1

    def message(self, location: Location, cause: str) -> str:
        keys = ".".join(step for step in location if isinstance(step, str))
        return f"{self.path}, line {self.line_of(location)}: {f'{keys}: ' if keys else ''}{cause}"


def read_yaml(path: Path) -> YamlFile:
    text = read_text(path)
    try:
        root = YAML(typ="safe", pure=True).compose(text)
        return YamlFile(path, YAML(typ="safe", pure=True).load(text), root)
    except MarkedYAMLError as error:
        mark = error.problem_mark or error.context_mark
        cause = (error.problem or "").partition(" with value")[0]
        if error.context and error.context_mark and "duplicate" not in cause:
            cause += f" ({error.context} from line {error.context_mark.line + 1})"
        raise InputError(f"{path}, line {mark.line + 1}: not valid YAML: {cause}") from None
    except (YAMLError, ValueError, TypeError, RecursionError) as error:
        raise InputError(f"{path}: not valid YAML: {str(error).splitlines()[0]}") from None
