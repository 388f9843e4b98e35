"""YAML 1.2 with line numbers. (YAML 1.1 reads `1e-7` as text, and `no` as false.)"""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from itertools import chain
from pathlib import Path
from typing import Any

from ruamel.yaml import YAML
from ruamel.yaml.error import MarkedYAMLError, YAMLError
from ruamel.yaml.nodes import MappingNode, Node, ScalarNode, SequenceNode
from ruamel.yaml.reader import ReaderError
from ruamel.yaml.scanner import Scanner, ScannerError

from pfbench.errors import InputError
from pfbench.files.text import UNDECODED, read_text

MAX_BYTES = 1_000_000
MAX_DEPTH = 50
MAX_VALUES = 200_000
"""The most values that a file may hold once every alias is written out."""
_TEXT = "tag:yaml.org,2002:str"
_READ_AS_NUMBER = [f"tag:yaml.org,2002:{kind}" for kind in ("int", "float", "bool", "timestamp")]

Location = Sequence[str | int]
"""The keys and list positions that lead to a value."""


@dataclass(frozen=True)
class YamlFile:
    path: Path
    data: Any
    root: Any

    def line_of(self, location: Location) -> int:
        """Return the line of a value, or of the nearest enclosing one that the file spells out."""
        node, line = self.root, self.root.start_mark.line if self.root else 0
        for step in location:
            if isinstance(node, MappingNode):
                for key, value in node.value:
                    if str(key.value).lower() == str(step).lower():
                        node, line = value, key.start_mark.line
                        break
            elif isinstance(node, SequenceNode) and step in range(len(node.value)):
                node = node.value[step]
                line = node.start_mark.line
        return line + 1

    def message(self, location: Location, cause: str) -> str:
        keys = ".".join(step for step in location if isinstance(step, str))
        place = (
            f"{self.path}, line {self.line_of(location)}"
            if self.root or not self.data
            else self.path
        )
        return f"{place}: {f'{keys}: ' if keys else ''}{cause}"


class _ShallowScanner(Scanner):
    """Stops at once at too many brackets, which take quadratic time to scan."""

    def fetch_flow_collection_start(self, *arguments: Any, **options: Any) -> None:
        if self.flow_level >= MAX_DEPTH:
            cause = f"nested more than {MAX_DEPTH} deep"
            raise ScannerError(problem=cause, problem_mark=self.reader.get_mark())
        super().fetch_flow_collection_start(*arguments, **options)


def read_yaml(path: Path, text_keys: Collection[str] = ()) -> YamlFile:
    """Read a file. With `text_keys`, every key and the values of those keys are kept as text."""
    text = read_text(path, MAX_BYTES)
    try:
        yaml = YAML(typ="safe", pure=True)
        yaml.Scanner = _ShallowScanner
        if (root := yaml.compose(text)) is None:
            return YamlFile(path, None, None)
        _measure(path, root, 0, {})
        if text_keys:
            _keep_as_written(root, text_keys)
        return YamlFile(path, yaml.constructor.construct_document(root), root)
    except InputError:
        raise
    except RecursionError:
        raise InputError(f"{path}: nested more than {MAX_DEPTH} deep") from None
    except ReaderError as error:
        line = text.count("\n", 0, error.position) + 1
        cause = f"the control character U+{error.character:04X} is not allowed"
        raise InputError(f"{path}, line {line}: {cause}") from None
    except MarkedYAMLError as error:
        mark = error.problem_mark or error.context_mark
        cause = (error.problem or "").partition(" with value")[0]
        if error.context and error.context_mark and "duplicate" not in cause:
            cause += f" ({error.context} from line {error.context_mark.line + 1})"
        if "'\\t'" in cause:
            cause = "a tab; YAML takes only spaces here"
        raise InputError(f"{path}, line {mark.line + 1}: not valid YAML: {cause}") from None
    except (YAMLError, ValueError, TypeError, LookupError, AssertionError) as error:
        cause = str(error).partition("\n")[0].partition("; use sys.")[0]
        raise InputError(f"{path}: not valid YAML: {cause}") from None


def _keep_as_written(node: Node, text_keys: Collection[str], is_text: bool = False) -> None:
    """Mark keys, and the values of `text_keys`, as text. The entries of a list start afresh."""
    if isinstance(node, ScalarNode):
        if is_text and node.tag in _READ_AS_NUMBER:
            node.tag = _TEXT
    elif isinstance(node, SequenceNode):
        for entry in node.value:
            _keep_as_written(entry, text_keys, is_text and isinstance(entry, ScalarNode))
    else:
        for key, value in node.value:
            _keep_as_written(key, text_keys, is_text=True)
            is_named = isinstance(key, ScalarNode) and key.value.lower() in text_keys
            inherits = is_text and not isinstance(value, MappingNode)
            _keep_as_written(value, text_keys, is_named or inherits)


def _measure(
    path: Path, node: Node, depth: int, known: dict[int, tuple[int, int]]
) -> tuple[int, int]:
    """Return how many values a node expands to, and how deep they go. Each node is visited once."""

    def refused(cause: str) -> InputError:
        return InputError(f"{path}, line {node.start_mark.line + 1}: {cause}")

    if isinstance(node, ScalarNode):
        if UNDECODED in node.value:
            raise refused(f"{node.value[:60]!r} is not UTF-8; save the file as UTF-8")
        return 1, 0
    if id(node) not in known and depth < MAX_DEPTH:
        inside = chain.from_iterable(node.value) if isinstance(node, MappingNode) else node.value
        sizes = [_measure(path, child, depth + 1, known) for child in inside]
        known[id(node)] = 1 + sum(n for n, _ in sizes), 1 + max((d for _, d in sizes), default=0)
    values, below = known.get(id(node), (1, 1))
    if depth + below > MAX_DEPTH:
        raise refused(f"nested more than {MAX_DEPTH} deep")
    if values > MAX_VALUES:
        raise refused(f"more than {MAX_VALUES:,} values once aliases are written out")
    return values, below
