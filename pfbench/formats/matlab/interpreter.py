"""Runs a parsed case file. Values are matrices, strings, lists (cells) and dicts (structs).

No value is changed in place, so two variables can share one.
"""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from pfbench.errors import InputError, unknown
from pfbench.files.locate import NotFoundError
from pfbench.formats.matlab import arrays, library, syntax
from pfbench.formats.matlab.arrays import Index, shape_of
from pfbench.formats.matlab.library import Matrix
from pfbench.formats.matlab.syntax import FatalError, MatlabError, Node, Reference

# All the numbers that a file's statements may compute or copy, which bounds time and memory.
MAX_COMPUTED = 200_000_000
# A cell is a Python object of its own, and takes about as long to handle as this many numbers.
_NUMBERS_PER_CELL = 100


Loader = Callable[[str], dict[str, Any]]
"""A function from another case's name or path to its fields. It may raise `InputError`."""


class _NoSuchCaseError(MatlabError):
    pass


@dataclass(eq=False)
class Unknown:
    """Stands for a value that could not be computed. Using it gives the error again."""

    error: MatlabError


class Interpreter:
    def __init__(self, load: Loader | None = None) -> None:
        self._load = load
        self.variables: dict[str, Any] = {}
        self.origins: dict[tuple[str, ...], Node] = {}
        """The expression last assigned to each whole variable or field."""
        self._computed = 0
        self._ends: list[int] = []

    def run(self, statements: tuple[Node, ...]) -> bool:
        """Run the statements. Return False if a `return` was reached, and otherwise True."""
        for statement in statements:
            match statement:
                case syntax.Assign(_, target, value):
                    self._assign(target, value)
                case syntax.Loop(at, keyword, targets):
                    error = MatlabError(at, f"cannot run {keyword!r}: a case file may hold no loop")
                    for target in targets:
                        self._put(target, Unknown(error))
                case syntax.Clear(_, names):
                    for name in names or list(self.variables):
                        self.variables.pop(name, None)
                case syntax.Unpack():
                    self._unpack(statement)
                case syntax.If(_, branches):
                    taken = (body for test, body in branches if test is None or self._holds(test))
                    if not self.run(next(taken, ())):
                        return False
                case syntax.Return():
                    return False
        return True

    def _holds(self, condition: Node) -> bool:
        return self._is_true(condition, self._condition(condition))

    def _condition(self, node: Node) -> Matrix:
        """Evaluate the condition of an `if`, where one number before `|` or `&` may settle it."""
        if not isinstance(node, syntax.Operation) or node.operator not in ("|", "&"):
            return self._matrix(node)
        left, right = self._condition(node.operands[0]), node.operands[1]
        if left.size != 1:
            return self._apply(node, library.BINARY[node.operator], left, self._condition(right))
        settled = (first := self._is_true(node, left)) == (node.operator == "|")
        return np.array([[first if settled else self._holds(right)]])

    def _is_true(self, node: Node, value: Matrix) -> bool:
        with _refusing(node):
            return bool(value.size and library.logical(value).all())

    def _unpack(self, statement: syntax.Unpack) -> None:
        functions = library.INDEX_FUNCTIONS
        if statement.function == "define_constants":
            named = {name: value for table in functions.values() for name, value in table.items()}
        elif statement.function not in functions:
            raise MatlabError(statement.at, unknown("function", statement.function, functions))
        elif len(statement.names) > len(values := functions[statement.function].values()):
            raise MatlabError(statement.at, f"{statement.function} has only {len(values)} outputs")
        else:
            named = dict(zip(statement.names, values, strict=False))
        self.variables |= {name: np.array([[float(value)]]) for name, value in named.items()}

    def _assign(self, target: Reference, expression: Node) -> None:
        try:
            value = self._assigned(target, expression)
        except FatalError:
            raise
        except MatlabError as error:
            value = Unknown(error)
            self._ends.clear()
        self._put(target, value)

    def _assigned(self, target: Reference, expression: Node) -> Any:
        if target.arguments is None:
            value = self._value(expression)
            self.origins[target.path] = expression
        else:
            if target.path[0] not in self.variables:
                raise MatlabError(target.at, unknown("variable", target.path[0], self.variables))
            whole = self._reference(replace(target, arguments=None))
            value = self._changed(target, whole, expression)
            if len(value) != len(whole):  # its rows no longer stand where they were written
                self.origins.pop(target.path, None)
        return value

    def _put(self, target: Reference, value: Any) -> None:
        holder = self.variables
        for name in target.path[:-1]:
            if isinstance(inner := holder.get(name, {}), Unknown):
                raise inner.error
            if not isinstance(inner, dict):
                raise MatlabError(target.at, f"{name!r} is not a struct")
            self._charge(target, len(inner))
            holder[name] = inner = dict(inner)
            holder = inner
        holder[target.path[-1]] = value

    def _changed(self, target: Reference, whole: Any, expression: Node) -> Any:
        """Return `whole` with the target's part replaced, or deleted if the expression is `[]`."""
        part = self._matrix(expression)
        deleting = _is_empty_brackets(expression)
        if deleting and isinstance(whole, list):
            gone = set(self._cells(target, whole))
            return [cell for k, cell in enumerate(whole) if k not in gone]
        whole = self._matrix(replace(target, arguments=None))
        indices = self._indices(target, whole)
        with _refusing(target):
            if not deleting:
                return arrays.replaced(whole, indices, part, partial(self._charge, target))
            self._charge(target, whole.size)
            return arrays.deleted(whole, indices)

    def _cells(self, node: Reference, cells: list[Any]) -> list[int]:
        first, *rest = node.arguments or (node,)
        by_row = all(isinstance(index, syntax.ColonIndex) for index in rest)
        if first is node or not by_row or (not rest and cells and isinstance(cells[0], list)):
            raise MatlabError(node.at, "index a cell array by its rows")
        self._charge(node, len(cells))
        with _refusing(node):
            rows = arrays.positions(self._index(first, len(cells)), len(cells))
        self._charge(node, _NUMBERS_PER_CELL * max(0, len(rows) - len(cells)))
        return rows.tolist()

    def _value(self, node: Node) -> Any:
        match node:
            case syntax.Constant(_, value):
                return np.array([[value]]) if isinstance(value, float) else value
            case Reference():
                return self._reference(node)
            case syntax.Rows(_, rows, cell=True):
                cells = [[self._cell(element) for element in row] for row in rows]
                return [row[0] if len(row) == 1 else row for row in cells]
            case syntax.Rows():
                return self._concatenated(node)
            case syntax.Operation():
                return self._operation(node)
            case syntax.Unparsed(_, error):
                raise error
        raise MatlabError(node.at, "a lone ':' can only be an index")

    def _cell(self, node: Node) -> Any:
        value = self._value(node)
        if isinstance(value, list | dict):
            raise MatlabError(node.at, "a cell array may hold only numbers and strings")
        return value.item() if isinstance(value, np.ndarray) and value.size == 1 else value

    def _matrix(self, node: Node) -> Matrix:
        value = self._value(node)
        if not isinstance(value, np.ndarray):
            raise MatlabError(node.at, "expected numbers, found text, a cell array or a struct")
        return value

    def _reference(self, node: Reference) -> Any:
        name = node.path[0]
        if name not in self.variables and len(node.path) == 1:
            return self._built_in(node)
        value: Any = self.variables
        for part in node.path:
            if not isinstance(value, dict) or part not in value:
                known = value if isinstance(value, dict) else ()
                raise MatlabError(node.at, unknown("variable or field", part, known))
            if isinstance(value := value[part], Unknown):
                raise value.error.with_traceback(None)
        if node.arguments is None:
            return value
        if isinstance(value, list):
            return [value[k] for k in self._cells(node, value)]
        if not isinstance(value, np.ndarray):
            raise MatlabError(node.at, "only a matrix can be indexed")
        with _refusing(node):
            return arrays.selected(value, self._indices(node, value), partial(self._charge, node))

    def _built_in(self, node: Reference) -> Any:
        name, arguments = node.path[0], node.arguments or ()
        if name == "end" and self._ends and node.arguments is None:
            return np.array([[float(self._ends[-1])]])
        if name in library.CONSTANTS and not arguments:
            return np.array([[library.CONSTANTS[name]]])
        if name in library.FUNCTIONS and node.arguments is not None:
            if len(arguments) != 1:
                raise MatlabError(node.at, f"{name} takes one argument")
            return self._apply(node, library.FUNCTIONS[name], self._matrix(arguments[0]))
        if name in library.TABLE_FUNCTIONS and node.arguments is not None:
            return self._call_table_function(node, *library.TABLE_FUNCTIONS[name])
        if name in library.FILL_VALUES and arguments:
            return self._filled(node, [self._matrix(argument) for argument in arguments])
        if name == "loadcase" and len(arguments) == 1:
            named = self._value(arguments[0])
            return named if isinstance(named, dict) else self._other_case(node, named)
        if not arguments:
            with suppress(_NoSuchCaseError):
                return self._other_case(node, name)
        if node.arguments is None:
            raise MatlabError(node.at, unknown("variable", name, self.variables))
        allowed = ", ".join(
            sorted([*library.FUNCTIONS, *library.TABLE_FUNCTIONS, *library.FILL_VALUES, "loadcase"])
        )
        kind = FatalError if library.UNSAFE_CALL.match(f"{name}(") else MatlabError
        raise kind(node.at, f"cannot call {name!r}; a case file may call {allowed}")

    def _call_table_function(
        self, node: Reference, function: Any, counts: tuple[int, ...]
    ) -> Matrix:
        operands = [self._matrix(argument) for argument in node.arguments or ()]
        if len(operands) not in counts:
            wanted, plural = " or ".join(map(str, counts)), "s" * (counts != (1,))
            raise MatlabError(node.at, f"{node.path[0]} takes {wanted} argument{plural}")
        self._charge(node, math.prod(operand.size for operand in operands))
        with _refusing(node, f"{node.path[0]}: "):
            return function(*operands)

    def _filled(self, node: Reference, operands: list[Matrix]) -> Matrix:
        """Evaluate `ones`, `zeros`, `true`, `false` or `repmat`, each of which repeats a block."""
        value = library.FILL_VALUES[node.path[0]]
        block = operands.pop(0) if value is None else np.array([[value]])
        counts = [float(count) for operand in operands for count in operand.ravel()[:3]]
        shapes = [operand.shape for operand in operands]
        if shapes not in ([(1, 1)], [(1, 2)], [(1, 1)] * 2) or not all(
            map(float.is_integer, counts)
        ):
            raise MatlabError(
                node.at, f"{node.path[0]} takes one or two whole numbers for its size"
            )
        if value is None and min(counts) < 0:
            raise MatlabError(node.at, "repmat cannot make a negative number of copies")
        rows, columns = max(0, counts[0]), max(0, counts[-1])
        self._charge(node, max(1, rows) * max(1, columns) * max(1, block.size))
        return np.tile(block, (int(rows), int(columns)))

    def _other_case(self, node: Node, name: Any) -> dict[str, Any]:
        if not isinstance(name, str) or self._load is None:
            raise MatlabError(node.at, "loadcase takes a case's name or path, in quotes")
        try:
            return self._load(name)
        except NotFoundError as error:
            raise _NoSuchCaseError(node.at, str(error)) from None
        except InputError as error:
            raise FatalError(node.at, str(error)) from None

    def _indices(self, node: Reference, matrix: Matrix) -> list[Index]:
        arguments = node.arguments or ()
        if len(arguments) not in (1, 2):
            raise MatlabError(node.at, "expected one or two indices")
        extents = matrix.shape if len(arguments) == 2 else (matrix.size,)
        return list(map(self._index, arguments, extents))

    def _index(self, node: Node, extent: int) -> Index:
        if isinstance(node, syntax.ColonIndex):
            self._charge(node, extent)
            return None
        self._ends.append(extent)
        index = self._matrix(node)
        self._ends.pop()
        self._charge(node, index.size)
        return index

    def _concatenated(self, node: syntax.Rows) -> Matrix:
        rows = []
        for row in node.rows:
            parts = list(map(self._matrix, row))
            self._charge(row[0], sum(part.size for part in parts))
            try:
                rows.append(arrays.joined(parts, axis=1))
            except arrays.RaggedError:
                raise MatlabError(row[0].at, "the parts of this row differ in height") from None
        try:
            return arrays.joined(rows, axis=0)
        except arrays.RaggedError as error:
            raise MatlabError(node.rows[error.part][0].at, str(error)) from None

    def _operation(self, node: syntax.Operation) -> Matrix:
        operator = node.operator
        if operator in ("&&", "||"):  # the second operand is evaluated only if it matters
            truths = (self._is_true(side, self._matrix(side)) for side in node.operands)
            return np.array([[all(truths) if operator == "&&" else any(truths)]])
        operands = [self._matrix(operand) for operand in node.operands]
        if operator == "'":
            return operands[0].T
        if operator == ":":
            return self._range(node, operands)
        if len(operands) == 1:
            return self._apply(node, library.UNARY[operator], *operands)
        a, b = operands
        if operator == "*" and 1 not in (a.size, b.size):
            if a.shape[1] != len(b):
                cause = (
                    f"sizes {shape_of(a)} and {shape_of(b)} have no product; for each entry, '.*'"
                )
                raise MatlabError(node.at, cause)
            self._charge(node, len(a) * max(1, len(b)) * b.shape[1])
            with np.errstate(all="ignore"):
                return a.astype(float) @ b.astype(float)
        elementwise = {"/": b.size == 1, "^": a.size == b.size == 1}
        if not elementwise.get(operator, True):
            raise MatlabError(
                node.at, f"{operator!r} on matrices is not supported; for each entry, '.{operator}'"
            )
        return self._apply(node, library.BINARY[operator], a, b)

    def _range(self, node: Node, operands: list[Matrix]) -> Matrix:
        bounds = [float(operand.item()) for operand in operands if operand.size == 1]
        if len(bounds) != len(operands) or not all(bound.is_integer() for bound in bounds):
            raise MatlabError(node.at, "a range needs single whole numbers")
        if any(operand.dtype == bool for operand in operands):
            raise MatlabError(node.at, "a range needs numbers, and not true or false")
        first, step, last = bounds if len(bounds) == 3 else (bounds[0], 1.0, bounds[1])
        count = max(0.0, (last - first) // step + 1) if step else 0.0
        self._charge(node, count)
        return (first + step * np.arange(count))[None, :]

    def _apply(self, node: Node, function: Any, *operands: Matrix) -> Matrix:
        try:
            rows, columns = np.broadcast_shapes(*(operand.shape for operand in operands))
        except ValueError:
            sizes = " and ".join(map(shape_of, operands))
            raise MatlabError(node.at, f"sizes {sizes} do not agree") from None
        self._charge(node, rows * columns)
        try:
            with _refusing(node), np.errstate(all="ignore", invalid="raise"):
                return function(*(operand.astype(float) for operand in operands))
        except FloatingPointError:
            raise MatlabError(node.at, "the result is not a real number") from None

    def _charge(self, node: Node, count: float) -> None:
        """Add `count` to the numbers computed so far, and refuse the file beyond the limit."""
        if not count <= MAX_COMPUTED - self._computed:
            raise FatalError(node.at, f"the file computes more than {MAX_COMPUTED:,} numbers")
        self._computed += int(count)


@contextmanager
def _refusing(node: Node, prefix: str = "") -> Iterator[None]:
    """Give the node's place to a `ValueError` from `arrays` or `library`."""
    try:
        yield
    except ValueError as error:
        raise MatlabError(node.at, f"{prefix}{error}") from None


def _is_empty_brackets(node: Node) -> bool:
    """Return whether this is `[]` as written. An empty value that is computed deletes nothing."""
    match node:
        case syntax.Constant(_, value):
            return isinstance(value, np.ndarray) and not value.size
        case syntax.Rows(_, rows):
            return not rows
    return False
