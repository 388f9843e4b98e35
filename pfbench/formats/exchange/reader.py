"""Calls powerio, and passes its errors and warnings on."""

import io
import re
from dataclasses import replace
from pathlib import Path
from typing import Any

from pfbench.errors import InputError
from pfbench.formats.exchange.equipment import complete
from pfbench.formats.exchange.raw_text import checked_raw
from pfbench.formats.matlab.interpreter import Interpreter
from pfbench.formats.matlab.parser import parse
from pfbench.formats.matlab.syntax import MatlabError
from pfbench.formats.ppc import case_from_ppc
from pfbench.formats.text import decoded, read_bytes, read_text
from pfbench.grid.case import Case

# What the export drops, but `complete` puts back or no power flow would read.
_NO_LOSS = re.compile(r"3-winding|out of service|switch\(es\)")


def read_raw(path: Path) -> Case:
    return _read(path, checked_raw(path, read_text(path)), "psse")


def read_cdf(path: Path) -> Case:
    return _read(path, read_text(path), "ieee-cdf")


def is_cdf(path: Path) -> bool:
    """The published test systems have names like `ieee14cdf.txt`."""
    return "BUS DATA FOLLOWS" in decoded(read_bytes(path)[:2000]).upper()


def _read(path: Path, text: str, kind: str) -> Case:
    try:
        import powerio
    except ImportError:
        raise InputError(
            f"{path}: PSS/E RAW and IEEE CDF files need `pip install 'powerio==0.11.*'`"
        ) from None
    interpreter = Interpreter()
    try:
        module: Any = powerio.parse(io.StringIO(text), format=kind, name="case")
        export: Any = powerio.emit(module, "matpower")
        interpreter.run(parse(export.text).body)
    except (ValueError, MatlabError) as error:
        cause = str(error).rpartition("read error: ")[2]
        raise InputError(f"{path}{_line_of(cause, text)}: {cause}") from None

    warnings = [found for found in module.diagnostics if found.severity in ("warning", "error")]
    for found in warnings:
        # Records are missing if a section is never closed. A wrong count of items is common.
        if found.severity == "error" or "not closed" in found.message:
            raise InputError(f"{path}: {found.message}")
    warnings += [
        found
        for found in export.diagnostics
        if found.code.endswith("RECORD_DROPPED") and not _NO_LOSS.search(found.message)
    ]
    ppc = interpreter.variables["mpc"]
    case_from_ppc(ppc | {"branch": []}, path.stem, str(path))  # `complete` needs sound buses
    notes = [f"powerio: {found.message}" for found in warnings] + complete(ppc, module, str(path))
    return replace(case_from_ppc(ppc, path.stem, str(path)), notes=tuple(dict.fromkeys(notes)))


def _line_of(cause: str, text: str) -> str:
    """powerio quotes a bad field of a RAW file, but gives no line. Name the lines that hold it."""
    if "line " in cause or not (quoted := re.search(r'"([^"]+)"|value (-[0-9]+)', cause)):
        return ""
    field = re.compile(rf"(?<![^\s,]){re.escape(quoted[1] or quoted[2])}(?![^\s,/])")
    lines = [str(k) for k, line in enumerate(text.split("\n"), 1) if field.search(line)]
    return f", line {' or '.join(lines)}" if 0 < len(lines) <= 5 else ""
