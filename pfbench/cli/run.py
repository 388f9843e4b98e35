"""`pfbench run`, `pfbench table` and `pfbench cite`."""

from typing import TYPE_CHECKING

import click

from pfbench.cli.options import current_run, format_option, worker_options
from pfbench.cli.output import on_terminal, show, tell

if TYPE_CHECKING:
    from pfbench.runs.store import Store


@click.command()
@click.argument("spec")
@click.option("--out", metavar="DIR", help="Where results go.  [default: results/runs/<name>]")
@click.option(
    "--repeats", type=click.IntRange(1), help="Timed solves per cell, in place of the spec's."
)
@worker_options
@click.option(
    "--extend", is_flag=True, help="Keep the finished run, and measure only what it lacks."
)
def run(
    spec: str,
    out: str | None,
    repeats: int | None,
    jobs: int,
    scheduler: str | None,
    fresh: bool,
    extend: bool,
) -> None:
    """Run an experiment, and print its tables and a summary.

    SPEC is a YAML file, or a name from `pfbench experiments`. After an interruption, the same
    command resumes.
    """
    from pfbench.bench.runner import RunOptions
    from pfbench.bench.running import run_spec
    from pfbench.cli.progress import progress_bar
    from pfbench.ranking.presentation import write_files
    from pfbench.runs.finding import remember_as_latest

    with progress_bar() as progress:
        options = RunOptions(jobs, scheduler, not fresh, extend)
        store = run_spec(spec, out, repeats, progress, write_files, options)
    if out:
        remember_as_latest(store.path)
    print_run(store, "markdown")


def print_run(store: "Store", style: str) -> None:
    """Print a run's tables, and then its summary on standard error."""
    from pfbench.cli.summing_up import summary_of
    from pfbench.files.escape import one_line

    _print_tables(store, style, None)
    tell("\n".join(["", *map(one_line, summary_of(store)), f"Results are in {store.path}"]))


def _print_tables(store: "Store", style: str, name: str | None) -> None:
    from pfbench.ranking.presentation import tables_of
    from pfbench.report.render import render
    from pfbench.report.tables import chosen_tables

    tables = chosen_tables(store, tables_of(store), name)
    if on_terminal():
        show(tables)
    else:
        click.echo(render(tables, style), nl=False)
        if style == "csv":
            click.echo(render(tables, "notes"), nl=False, err=True)


@click.command()
@click.argument("run", metavar="[SPEC|DIR|NAME]", required=False)
@format_option("markdown", "csv", "latex")
@click.option("--table", "name", metavar="NAME", help="Print only this table.")
def table(run: str | None, style: str, name: str | None) -> None:
    """Print the tables of a stored run, by default the latest, as its spec now lays them out.

    At a terminal they are fitted to its width. Piped, or with --format, they are in that format.
    """
    _print_tables(current_run(run), style, name)


@click.command()
@click.argument("run", metavar="[SPEC|DIR|NAME]", required=False)
def cite(run: str | None) -> None:
    """Print BibTeX for the methods, cases and tools of a stored run, by default the latest."""
    from pfbench.report.citations import bibliography
    from pfbench.runs.finding import open_run

    click.echo(bibliography(open_run(run).manifest), nl=False)
