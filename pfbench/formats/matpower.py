"""Reads a MATPOWER `.m` case file, of version 1 or 2."""

from pathlib import Path

from pfbench.errors import InputError
from pfbench.formats.matlab import scanner, syntax
from pfbench.formats.matlab.interpreter import Interpreter
from pfbench.formats.matlab.parser import parse
from pfbench.formats.ppc import case_from_ppc
from pfbench.formats.text import decoded, read_text
from pfbench.formats.variables import case_fields
from pfbench.grid.case import Case


def read_matpower(path: Path) -> Case:
    text = scanner.without_block_comments(read_text(path))

    def line_at(offset: int) -> int:
        return text.count("\n", 0, offset) + 1

    interpreter = Interpreter()
    try:
        program = parse(text)
        interpreter.run(program.body)
    except syntax.MatlabError as error:
        raise InputError(f"{path}, line {line_at(error.at)}: {error}") from None

    fields, variables = case_fields(interpreter.variables, str(path), program.outputs)

    def line_of(table: str, row: int) -> int | None:
        match interpreter.origins.get(variables.get(table, ())):
            case syntax.Constant(at):
                return line_at(scanner.row_offset(text, at, row))
            case syntax.Rows(_, rows) if len(rows) == len(fields[table]):
                return line_at(rows[row][0].at)
        return None

    return case_from_ppc(fields, path.stem, str(path), line_of)


def first_comment(path: Path) -> str:
    """MATLAB's one-line description of a file, without the name that it starts with."""
    if path.suffix.lower() != ".m":
        return ""
    try:
        with path.open("rb") as file:
            lines = decoded(file.read(4096)).split("\n")[:10]
    except OSError:
        return ""
    text = next((line.strip("% \t") for line in lines if line.startswith("%")), "")
    name, _, rest = text.partition(" ")
    return rest.strip() if name.lower().startswith("case") else text
