"""`pfbench contingency`."""

import csv
import json
import sys
from collections import Counter
from typing import TYPE_CHECKING, Any

import click

from pfbench.cli.options import format_option
from pfbench.cli.output import on_terminal, show, tell

if TYPE_CHECKING:
    from pfbench.api.contingency import SecurityReport


def _numbers(text: str, option: str, whole: int, least: int, most: int, form: str) -> list[Any]:
    fields = text.split(",")
    try:
        if least <= len(fields) <= most:
            return [int(field) if k < whole else float(field) for k, field in enumerate(fields)]
    except ValueError:
        pass
    raise click.BadParameter(f"{text!r} is not of the form {form}", param_hint=option)


@click.command()
@click.argument("case")
@click.option("--model", type=click.Choice(["dc", "ac"]), default="ac", show_default=True)
@click.option(
    "--outage",
    "outages",
    metavar="K[,L...]",
    multiple=True,
    help="Open these branches together, by row in the file. May be repeated.",
)
@click.option(
    "--add",
    "additions",
    metavar="FROM,TO,R,X[,B[,MVA]]",
    multiple=True,
    help="Add this line, in p.u. May be repeated; each is a case of its own.",
)
@click.option(
    "--screen",
    type=click.IntRange(1),
    metavar="N",
    help="Go by the performance index, and stop after N outages in a row with no new overload.",
)
@click.option("--tol", default=1e-8, show_default=True, help="Largest AC mismatch, in p.u.")
@click.option("--top", type=click.IntRange(1), default=20, show_default=True, help="Rows of text.")
@format_option("text", "json", "csv")
def contingency(
    case: str,
    model: Any,
    outages: tuple[str, ...],
    additions: tuple[str, ...],
    screen: int | None,
    tol: float,
    top: int,
    style: str,
) -> None:
    """Open each branch in turn, and report overloads and voltage violations, worst first."""
    from pfbench.api import contingency as api
    from pfbench.contingency.changes import NewLine

    if screen and (outages or additions):
        raise click.UsageError(
            "--screen ranks all single outages, so it takes no --outage or --add"
        )
    opened = [_numbers(text, "--outage", 20, 1, 20, "K[,L...]") for text in outages]
    lines = [NewLine(*_numbers(t, "--add", 2, 4, 6, "FROM,TO,R,X[,B[,MVA]]")) for t in additions]
    try:
        report = api.analyse(case, model, tol, opened, lines, screen)
    except api.NoBaseSolutionError as error:
        tell(f"{error}; `pfbench solve --method robust` says why")
        raise click.exceptions.Exit(1) from None
    for note in report.notes:
        tell(f"note: {note}")
    if style == "csv":
        writer = csv.DictWriter(sys.stdout, api.COLUMNS, extrasaction="ignore", lineterminator="\n")
        writer.writeheader()
        writer.writerows(report.contingencies)
    elif style == "json":
        click.echo(json.dumps(vars(report)))
    else:
        _print_text(report, top)


def _print_text(report: "SecurityReport", top: int) -> None:
    from tabulate import tabulate

    from pfbench.report.table import Table

    found = report.contingencies
    totals = ", ".join(f"{n} {status}" for status, n in Counter(r["status"] for r in found).items())
    lines = [f"{report.case}, {report.model.upper()} model: {totals or 'no branches'}"]
    if report.base["status"] == "violation":
        new = sum(bool(row["new_overloads"] or row["new_voltage_violations"]) for row in found)
        lines.append(f"The base case already has violations: {_worst(report.base)}.")
        checked = sum(row["status"] != "unchecked" for row in found)
        lines.append(f"Outages that add new ones are listed first: {new} of the {checked} checked.")
    rows = [
        [
            *(row[key] for key in ("branch", "from_bus", "to_bus", "status")),
            f"{row['max_loading_pct']:.1f}" if row["max_loading_pct"] else "",
            "" if row["vm_min"] is None else f"{row['vm_min']:.3f}-{row['vm_max']:.3f}",
            _worst(row) + (" (full solve)" if row["solved_by"] == "full solve" else ""),
        ]
        for row in found[:top]
    ]
    header = ["branch", "from", "to", "status", "loading %", "|V| p.u.", "worst violations"]
    more = [f"and {len(found) - top} more; see --top, or --format csv"] if len(found) > top else []
    if on_terminal():
        kept = [k for k in range(len(header)) if not rows or any(row[k] for row in rows)]
        header, texts = [header[k] for k in kept], [[str(row[k]) for k in kept] for row in rows]
        show(["\n".join(lines), Table("outages", "", header, texts, more, labels=len(header))])
    else:
        click.echo("\n".join([*lines, "", tabulate(rows, header, disable_numparse=True), *more]))


def _worst(row: dict[str, Any]) -> str:
    branches = [
        f"branch {v['branch']} at {v['loading_pct']:.0f} %" for v in row["worst"] if "branch" in v
    ]
    buses = [f"bus {v['bus']} at {v['vm']:.3f}" for v in row["worst"] if "bus" in v]
    shown = branches[:2] + buses[:2]
    more = (row["overloads"] or 0) + (row["voltage_violations"] or 0) - len(shown)
    return ", ".join(shown) + (f" and {more} more" if more else "")
