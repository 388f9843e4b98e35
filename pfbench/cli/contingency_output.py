"""The progress bar of `pfbench contingency`, and its report as text, CSV or JSON."""

import csv
import json
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager

import click
from rich import progress as bars
from rich.console import Console
from tabulate import tabulate

from pfbench.cli.output import on_terminal, show
from pfbench.contingency.analysis import StageListener
from pfbench.contingency.security_report import Row, SecurityReport
from pfbench.report.table import Table


@contextmanager
def progress_bar(wanted: bool = True) -> Iterator[StageListener]:
    """Give a function that draws the bar on stderr, if that is a terminal."""
    console = Console(stderr=True)
    with bars.Progress(
        bars.TextColumn("{task.description}"),
        bars.BarColumn(),
        bars.MofNCompleteColumn(),
        bars.TimeRemainingColumn(),
        console=console,
        auto_refresh=False,
        transient=True,
        redirect_stdout=False,
        disable=not (wanted and console.is_terminal),
    ) as bar:
        task, stage, drawn = bar.add_task("starting (a first run compiles)", total=None), "", 0.0

        def draw(what: str, done: int, total: int) -> None:
            nonlocal stage, drawn
            if what != stage:
                bar.reset(task, description=what, completed=done, total=total)
            elif time.monotonic() - drawn > 0.1:
                bar.update(task, completed=done, refresh=True)
            else:
                return
            stage, drawn = what, time.monotonic()

        yield draw


def print_rows(report: SecurityReport, style: str) -> None:
    """Print every row as `csv` or `json`, one at a time, since there may be millions."""
    with progress_bar(wanted=not sys.stdout.isatty()) as progress:

        def rows() -> Iterator[Row]:
            for done, row in enumerate(report.contingencies):
                if done % 1000 == 0:
                    progress("writing", done, len(report.contingencies))
                yield row

        (_print_csv if style == "csv" else _print_json)(report, rows())


def _print_csv(report: SecurityReport, rows: Iterator[Row]) -> None:
    columns = [name for name in report.base if name != "worst"]
    writer = csv.DictWriter(sys.stdout, columns, extrasaction="ignore", lineterminator="\n")
    writer.writeheader()
    writer.writerows(rows)


def _print_json(report: SecurityReport, rows: Iterator[Row]) -> None:
    before = json.dumps({"case": report.case, "model": report.model, "base": report.base})
    after = json.dumps({"factorizations": report.factorizations, "notes": report.notes})
    sys.stdout.write(f'{before[:-1]}, "contingencies": [')
    for position, row in enumerate(rows):
        sys.stdout.write((", " if position else "") + json.dumps(row))
    sys.stdout.write(f"], {after[1:]}\n")


def print_text(report: SecurityReport, top: int, with_index: bool) -> None:
    """Print the first rows. `with_index` adds each outage's change in the performance index."""
    count, generators = len(report.contingencies), "generator" in report.base
    totals = ", ".join(f"{n} {status}" for status, n in report.totals.items())
    lines = [f"{report.case}, {report.model.upper()} model: {totals or 'no branches'}"]
    if report.base["status"] == "violation":
        new = report.with_new_violations
        solved = report.totals.get("violation", 0) + report.totals.get("secure", 0)
        lines.append(f"The base case already has violations: {_worst(report.base)}.")
        lines.append(f"Outages that add new ones are listed first: {new} of the {solved} solved.")
    if generators:
        lines.append("G2 is the generator in row 2 of the file, and 7 is the branch in row 7.")
    rows = [
        [
            *(_outage_and_buses(row) if generators else _branch_and_buses(row)),
            row["status"],
            f"{row['max_loading_pct']:.1f}" if row["max_loading_pct"] else "",
            "" if row["vm_min"] is None else f"{row['vm_min']:.3f}-{row['vm_max']:.3f}",
            *["" if row["delta_pi"] is None else f"{row['delta_pi']:.3g}"] * with_index,
            _worst(row) + (" (full solve)" if row["solved_by"] == "full solve" else ""),
        ]
        for row in report.contingencies[:top]
    ]
    header = ["outage", "buses"] if generators else ["branch", "from", "to"]
    header += [
        "status",
        "loading %",
        "|V| p.u.",
        *["index change"] * with_index,
        "worst violations",
    ]
    more = [f"and {count - top} more; see --top, or --format csv"] if count > top else []
    if on_terminal():
        kept = [k for k in range(len(header)) if not rows or any(row[k] for row in rows)]
        header, texts = [header[k] for k in kept], [[row[k] for k in kept] for row in rows]
        show(["\n".join(lines), Table("outages", "", header, texts, more, labels=len(header))])
    else:
        click.echo("\n".join([*lines, "", tabulate(rows, header, disable_numparse=True), *more]))


def _branch_and_buses(row: Row) -> list[str]:
    return [str(row[key]) for key in ("branch", "from_bus", "to_bus")]


def _outage_and_buses(row: Row) -> list[str]:
    """Return a name such as "3 & G2", and where those are, such as "2-4 & 22"."""
    starts, ends, units = (
        [] if row[key] is None else str(row[key]).split(" & ")
        for key in ("from_bus", "to_bus", "generator_bus")
    )
    return [
        row["contingency"],
        " & ".join([*map("-".join, zip(starts, ends, strict=True)), *units]),
    ]


def _worst(row: Row) -> str:
    branches = [
        f"branch {v['branch']} at {v['loading_pct']:.0f} %" for v in row["worst"] if "branch" in v
    ]
    buses = [f"bus {v['bus']} at {v['vm']:.3f}" for v in row["worst"] if "bus" in v]
    shown = branches[:2] + buses[:2]
    more = (row["overloads"] or 0) + (row["voltage_violations"] or 0) - len(shown)
    return ", ".join(shown) + (f" and {more} more" if more else "")
