"""`pfbench plot` and `pfbench report`."""

from pathlib import Path

import click

from pfbench.cli.options import current_run, format_option, write_file
from pfbench.errors import InputError, unknown
from pfbench.files.atomic import for_spreadsheets


@click.command()
@click.argument("run", metavar="[SPEC|DIR|NAME]", required=False)
@format_option("png", "svg", "pdf")
@click.option("--kind", "kinds", multiple=True, help="Draw this kind, not the spec's figures.")
@click.option("--out", type=Path, metavar="DIR", help="[default: figures/ in the run's folder]")
@click.option(
    "--width",
    type=click.Choice(["column", "page"]),
    help="For figures that give none.  [default: page]",
)
def plot(
    run: str | None, style: str, kinds: tuple[str, ...], out: Path | None, width: str | None
) -> None:
    """Draw the figures of a stored run, by default the latest, and print their paths.

    Each figure's caption is written beside it, as NAME.txt.
    """
    from pfbench.ranking.presentation import pictures_of
    from pfbench.report.figures.draw import KINDS

    for kind in kinds:
        if kind not in KINDS:
            raise InputError(unknown("kind", kind, KINDS))
    store = current_run(run)
    folder = out or store.path / "figures"
    drawn = list(pictures_of(store, style, lambda why: click.echo(why, err=True), kinds, width))
    if not drawn:
        raise InputError(f"{store.path}: there is nothing to draw")
    for picture in drawn:
        path = folder / f"{picture.name}.{style}"
        write_file(path, picture.content)
        write_file(path.with_suffix(".txt"), picture.caption_text.encode())
        click.echo(path)
        if picture.points_csv:
            write_file(path.with_suffix(".csv"), for_spreadsheets(picture.points_csv).encode())
            click.echo(path.with_suffix(".csv"))


@click.command()
@click.argument("run", metavar="[SPEC|DIR|NAME]", required=False)
@click.option("--out", type=Path, metavar="FILE", help="[default: report.html in the run's folder]")
def report(run: str | None, out: Path | None) -> None:
    """Write a stored run as one self-contained HTML page, and print its path."""
    from pfbench.cli.report_page import report_page

    store = current_run(run)
    path = out or store.path / "report.html"
    write_file(path, report_page(store, lambda why: click.echo(why, err=True)).encode())
    click.echo(path)
