"""`pfbench rank`."""

from pathlib import Path
from typing import TYPE_CHECKING

import click

from pfbench.cli.options import format_option, worker_options
from pfbench.cli.output import on_terminal, show, tell
from pfbench.cli.run import print_run
from pfbench.errors import InputError, unknown

if TYPE_CHECKING:
    from pfbench.ranking.rank import Ranked


@click.command()
@click.argument("given", metavar="[FILE|RUN]...", nargs=-1)
@click.option("--quick", is_flag=True, help="Use a fixed quarter of the problems.")
@click.option(
    "--seed",
    type=click.IntRange(0, 2**32 - 1),
    help="Draw fresh problems of the same kinds, and run the nearest rivals on them too.",
)
@click.option("--problem", metavar="NAME", help="Run only this problem, such as compound_07.")
@format_option("markdown", "csv", "latex")
@click.option(
    "--table",
    "name",
    metavar="NAME",
    help="Print one in full: `ranking`, `time`, `tracks`, a track, `standing` or `failures`.",
)
@click.option(
    "--out", type=Path, metavar="DIR", help="Where results go.  [default: results/runs/rank]"
)
@worker_options
def rank(
    given: tuple[str, ...],
    quick: bool,
    seed: int | None,
    problem: str | None,
    style: str,
    name: str | None,
    out: Path | None,
    jobs: int,
    scheduler: str | None,
    fresh: bool,
) -> None:
    """Rank your methods on the standard problems, among the built-in methods and other tools.

    Give a plug-in (mine.py, mine.py:name, mine.m), a method with options as in a spec
    ('{file: mine.py, k: 2}'), or the folder of a stored run. With none, it prints the ranking as it
    stands. After an interruption, the same command resumes.
    """
    from pfbench.bench.runner import RunOptions
    from pfbench.cli.progress import progress_bar
    from pfbench.ranking import rank as ranking
    from pfbench.ranking.tables import NAMES
    from pfbench.runs.finding import remember_as_latest

    if name not in (None, *NAMES):
        raise InputError(f"--table: {unknown('table', name, NAMES)}")
    request = ranking.Request(quick, seed, out, RunOptions(jobs, scheduler, not fresh))
    if problem:
        with progress_bar() as progress:
            store = ranking.run_problem(given, problem, request, progress)
        print_run(store, style)
        return
    with progress_bar() as progress:
        ranked = ranking.rank(given, request, progress)
    _print_tables(ranked, style, name)
    _tell_verdict(ranked)
    if ranked.run:
        remember_as_latest(ranked.run.path)
        tell(f"Results are in {ranked.run.path}; `pfbench report` has every table.")
    elif on_terminal() and not name:
        tell("For all rows: --table ranking, --table time or --table tracks.")


def _print_tables(ranked: "Ranked", style: str, name: str | None) -> None:
    from pfbench.ranking.tables import USUAL, csv_lines, excerpt, ranking_tables
    from pfbench.report.render import csv_rows, render

    if style == "csv" and name is None:
        click.echo(csv_rows(csv_lines(ranked.ranking)), nl=False)
        return
    if on_terminal() and name is None:
        show([excerpt(ranked.ranking)])
        return
    wanted = (name,) if name else USUAL
    tables = [table for table in ranking_tables(ranked.ranking) if table.name in wanted]
    if on_terminal():
        show(tables)
    else:
        click.echo(render(tables, style), nl=False)
        if style == "csv":
            click.echo(render(tables, "notes"), nl=False, err=True)


def _tell_verdict(ranked: "Ranked") -> None:
    from pfbench.files.escape import one_line
    from pfbench.ranking.commands import repeating_command
    from pfbench.ranking.in_words import ranking_in_words, troubles_in_words
    from pfbench.ranking.tables import failures_of

    ranking, best = ranked.ranking, ranked.ranking.subjects[0].entrant
    tell("")
    for paragraph in (*ranking_in_words(ranking), *ranked.remarks, *troubles_in_words(ranking)):
        tell(one_line(paragraph))
    failures = failures_of(ranking, best) if ranking.newcomers else []
    if failures and (command := repeating_command(best, failures[0][0], ranking.seed)):
        click.echo(f"To repeat a failure: {one_line(command)}", err=True)  # unwrapped, to be copied
