"""Reads a PYPOWER `.py` case from its syntax tree. The file is never run."""

import ast
import math
import operator
import warnings
from pathlib import Path
from typing import Any

import numpy as np

from pfbench.errors import InputError
from pfbench.files.text import read_text
from pfbench.formats.ppc import case_from_ppc
from pfbench.formats.variables import VERSION_1_OUTPUTS, case_fields
from pfbench.grid.case import Case

MAX_BYTES = 20_000_000  # Python's syntax tree takes over a hundred times the size of its text

_CONSTANTS = {"inf": math.inf, "Inf": math.inf, "nan": math.nan, "NaN": math.nan, "pi": math.pi}
_MODULES = ("np", "numpy", "math")
_FLOAT_TYPES = {"float", "float64", "double", "'float'", "'float64'"}
_OPERATORS: dict[type, Any] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: math.pow,
    ast.USub: operator.neg,
    ast.UAdd: operator.pos,
}


def read_pypower(path: Path) -> Case:
    text, reader = read_text(path, MAX_BYTES), _Reader(path)
    try:
        with warnings.catch_warnings(action="ignore"):
            module = ast.parse(text)
        fields = reader.case(module)
    except SyntaxError as error:
        raise InputError(
            f"{path}, line {error.lineno or 1}: not valid Python: {error.msg}"
        ) from None
    except (RecursionError, MemoryError):
        raise InputError(f"{path}: expressions are nested or chained too deep") from None

    def line_of(table: str, row: int) -> int | None:
        lines = reader.lines.get(id(fields.get(table)), [])
        return lines[row] if row < len(lines) else None

    def line_of_field(field: str) -> int | None:
        return reader.field_lines.get((field, id(fields[field])))

    return case_from_ppc(fields, path.stem, str(path), line_of, line_of_field)


class _Reader:
    def __init__(self, path: Path) -> None:
        self._path = path
        self._variables: dict[str, Any] = {}
        self.lines: dict[int, list[int]] = {}
        """The line of each row, by the `id` of a table."""
        self.field_lines: dict[tuple[str, int], int] = {}
        """The line that sets each variable or dict entry, by its name and its value's `id`."""

    def case(self, module: ast.Module) -> dict[str, Any]:
        functions = [node for node in module.body if isinstance(node, ast.FunctionDef)]
        for function in functions:
            if (
                function is not functions[0]
                or function.decorator_list
                or ast.unparse(function.args)
            ):
                raise self._error(
                    function, "a case file holds one plain function with no arguments"
                )
        statements = [node for node in module.body if node not in functions]
        for statement in statements + (functions[0].body if functions else []):
            match statement:
                case ast.Return(ast.Tuple(values)):
                    tables = zip(VERSION_1_OUTPUTS, values, strict=False)
                    return {"version": "1"} | {key: self._field(key, node) for key, node in tables}
                case ast.Return(ast.Name(name)) if isinstance(self._variables.get(name), dict):
                    return self._variables[name]
                case ast.Return(ast.Dict() as returned):
                    return self._value(returned)
            self._run(statement)
        if functions:
            raise self._error(functions[0], f"{functions[0].name} returns no case")
        return case_fields(self._variables, str(self._path))[0]

    def _run(self, statement: ast.stmt) -> None:
        match statement:
            case ast.Import() | ast.ImportFrom() | ast.Expr(ast.Constant()) | ast.Pass():
                pass
            case ast.If(test, _, []) if ast.unparse(test) == "__name__ == '__main__'":
                pass
            case ast.Assign([ast.Name(name)], value):
                self._variables[name] = self._field(name, value)
            case ast.Assign([ast.Subscript(holder, ast.Constant(str(key)))], value):
                self._dict(holder)[key] = self._field(key, value)
            case _:
                raise self._unsupported(statement)

    def _field(self, name: str, node: ast.expr) -> Any:
        """Evaluate the value given to this name, and keep its line for error messages."""
        value = self._value(node)
        self.field_lines[name, id(value)] = node.lineno
        return value

    def _dict(self, node: ast.expr) -> dict[str, Any]:
        """Return the dict that an expression such as `ppc` or `ppc["reserves"]` stands for."""
        found = None
        match node:
            case ast.Name(name):
                found = self._variables.get(name)
            case ast.Subscript(holder, ast.Constant(str(key))):
                found = self._dict(holder).get(key)
        if not isinstance(found, dict):
            raise self._unsupported(node)
        return found

    def _value(self, node: ast.expr) -> Any:
        match node:
            case ast.Constant(str(text)):
                return text
            case ast.Name(name) if isinstance(self._variables.get(name), np.ndarray | list | str):
                return self._variables[name]
            case ast.Dict(keys, values):
                names = [key.value if isinstance(key, ast.Constant) else None for key in keys]
                if all(isinstance(name, str) for name in names):
                    entries = zip(map(str, names), values, strict=True)
                    return {name: self._field(name, value) for name, value in entries}
            case ast.List([ast.Constant(str()), *_] as elements):
                if all(isinstance(element, ast.Constant) for element in elements):
                    return [self._value(element) for element in elements]
            case ast.List(elements) | ast.Tuple(elements):
                return self._matrix(elements)
            case ast.Call(function, [ast.List() as rows, *more], keywords):
                types = {_library_name(kind) for kind in more + [k.value for k in keywords]}
                if _library_name(function) in ("array", "asarray") and types <= _FLOAT_TYPES:
                    return self._value(rows)
        return self._number(node)

    def _matrix(self, elements: list[ast.expr]) -> Any:
        nested = [row for row in elements if isinstance(row, ast.List | ast.Tuple)]
        if len(nested) < len(elements):
            return np.array([self._number(element) for element in elements])
        for row in nested:
            if (width := len(row.elts)) != len(nested[0].elts):
                first = len(nested[0].elts)
                raise self._error(row, f"this row has {width} values; the first has {first}")
        matrix = np.array([[self._number(element) for element in row.elts] for row in nested])
        self.lines[id(matrix)] = [row.lineno for row in nested]
        return matrix

    def _number(self, node: ast.expr) -> float:
        try:
            match node:
                case ast.Constant(int(number) | float(number)):
                    return float(number)
                case ast.UnaryOp(sign, operand) if type(sign) in _OPERATORS:
                    return _OPERATORS[type(sign)](self._number(operand))
                case ast.BinOp(left, symbol, right) if type(symbol) in _OPERATORS:
                    return _OPERATORS[type(symbol)](self._number(left), self._number(right))
                case ast.Name(name) if isinstance(self._variables.get(name), float):
                    return self._variables[name]
                case ast.Name() | ast.Attribute() if _library_name(node) in _CONSTANTS:
                    return _CONSTANTS[_library_name(node)]
        except InputError:
            raise
        except (ArithmeticError, ValueError):
            raise self._error(node, "the result is not a real number") from None
        raise self._unsupported(node)

    def _unsupported(self, node: ast.stmt | ast.expr) -> InputError:
        code = ast.unparse(node).partition("\n")[0][:50]
        return self._error(
            node,
            f"cannot read `{code}` without running it; a case file may only assign numbers, "
            "strings and arrays. In Python, pass the dict to pfbench.load_case instead",
        )

    def _error(self, node: ast.stmt | ast.expr, cause: str) -> InputError:
        return InputError(f"{self._path}, line {node.lineno}: {cause}")


def _library_name(node: ast.expr) -> str:
    """Return a name without its module: `array` for both `array` and `np.array`."""
    match node:
        case ast.Attribute(ast.Name(module), name) if module in _MODULES:
            return name
    return ast.unparse(node)
