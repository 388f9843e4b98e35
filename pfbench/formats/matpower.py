"""Reads a MATPOWER `.m` case file."""

from itertools import islice
from pathlib import Path

from pfbench.errors import InputError
from pfbench.formats.matlab import scanner, syntax
from pfbench.formats.matlab.interpreter import Interpreter
from pfbench.formats.matlab.parser import parse
from pfbench.formats.ppc import case_from_ppc
from pfbench.formats.text import read_text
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

    struct = program.outputs[0] if program.outputs else "mpc"
    fields = interpreter.variables.get(struct)
    if not isinstance(fields, dict):
        raise InputError(f"{path}: not a MATPOWER case: it never sets {struct}.bus")

    def line_of(table: str, row: int) -> int | None:
        match interpreter.origins.get((struct, table)):
            case syntax.Constant(at):
                return line_at(scanner.row_offset(text, at, row))
            case syntax.Rows(_, rows) if len(rows) == len(fields[table]):
                return line_at(rows[row][0].at)
        return None

    return case_from_ppc(fields, path.stem, str(path), line_of)


def first_comment(path: Path) -> str:
    """MATLAB's one-line description of a file, without the name that it starts with."""
    with path.open(encoding="utf-8", errors="replace") as file:
        comments = (line.strip("% \t\n") for line in islice(file, 10) if line.startswith("%"))
        text = next(comments, "")
    name, _, rest = text.partition(" ")
    return rest.strip() if name.lower().startswith("case") else text
