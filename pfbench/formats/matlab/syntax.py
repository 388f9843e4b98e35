"""The syntax tree. Every node knows its offset in the text, for error messages."""

from dataclasses import dataclass
from typing import Any


class MatlabError(Exception):
    def __init__(self, at: int, message: str) -> None:
        super().__init__(message)
        self.at = at


class FatalError(MatlabError):
    """An error that refuses the case even if no power flow needs the statement."""


@dataclass(frozen=True)
class Node:
    at: int


@dataclass(frozen=True)
class Constant(Node):
    """A number, a string, or a whole table of them that needed no evaluation."""

    value: Any


@dataclass(frozen=True)
class ColonIndex(Node):
    """A lone `:` as an index."""


@dataclass(frozen=True)
class Reference(Node):
    """`name.field(arguments)`: a variable, part of one, or a call."""

    path: tuple[str, ...]
    arguments: tuple[Node, ...] | None


@dataclass(frozen=True)
class Operation(Node):
    operator: str
    operands: tuple[Node, ...]


@dataclass(frozen=True)
class Rows(Node):
    """`[a b; c d]`, or `{a b; c d}` when `cell`."""

    rows: tuple[tuple[Node, ...], ...]
    cell: bool


@dataclass(frozen=True)
class Assign(Node):
    target: Reference
    value: Node


@dataclass(frozen=True)
class Unpack(Node):
    """`[A, B] = function`, or a bare `function` with no names."""

    names: tuple[str, ...]
    function: str


@dataclass(frozen=True)
class If(Node):
    branches: tuple[tuple[Node | None, tuple[Node, ...]], ...]
    """Each condition with its body. The condition of `else` is None."""


@dataclass(frozen=True)
class Return(Node):
    pass


@dataclass(frozen=True)
class Clear(Node):
    names: tuple[str, ...]
    """The variables to clear. If there are none, every variable is cleared."""


@dataclass(frozen=True)
class Unparsed(Node):
    """An expression outside the subset."""

    error: MatlabError


@dataclass(frozen=True)
class Loop(Node):
    """A `for` or `while` loop. It is not run, so whatever it would assign is unknown."""

    keyword: str
    targets: tuple[Reference, ...]


@dataclass(frozen=True)
class Program:
    outputs: tuple[str, ...]
    """The outputs named on the `function` line. A script has none."""
    body: tuple[Node, ...]
    unread: int | None = None
    """The offset at which a textbook script begins to call its toolbox, and reading stops."""
