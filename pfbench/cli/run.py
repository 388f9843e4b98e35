"""`pfbench run` and `pfbench table`."""

from contextlib import suppress

import click


@click.command()
@click.argument("spec")
@click.option("--out", metavar="DIR", help="Where results go.  [default: results/runs/<name>]")
@click.option("--repeats", type=click.IntRange(1), help="Timed solves per cell, over the spec's.")
def run(spec: str, out: str | None, repeats: int | None) -> None:
    """Run an experiment and print its tables.

    SPEC is a YAML file, or a name from `pfbench experiments`.
    """
    from pfbench.api.results import LATEST
    from pfbench.api.running import run_with
    from pfbench.cli.progress import progress_bar

    with progress_bar() as progress:
        results = run_with(progress, spec, out, repeats)
    if out:
        with suppress(OSError):  # the pointer is a convenience; this folder may be read-only
            LATEST.parent.mkdir(parents=True, exist_ok=True)
            LATEST.write_text(str(results.path), encoding="utf-8")
    click.echo(results.tables(), nl=False)
    click.echo(f"\nResults are in {results.path}", err=True)


@click.command()
@click.argument("run", metavar="[DIR|NAME]", required=False)
@click.option(
    "--format",
    "style",
    type=click.Choice(["markdown", "csv", "latex"], case_sensitive=False),
    default="markdown",
    show_default=True,
)
@click.option("--table", "name", metavar="NAME", help="Print only this table.")
def table(run: str | None, style: str, name: str | None) -> None:
    """Print the tables of a stored run, by default the latest."""
    from pfbench.api.results import load_results

    click.echo(load_results(run).tables(style, name=name), nl=False)
