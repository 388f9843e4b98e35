"""`pfbench plot`."""

from pathlib import Path

import click

from pfbench.errors import InputError, unknown


@click.command()
@click.argument("run", metavar="[DIR|NAME]", required=False)
@click.option(
    "--format",
    "file_format",
    type=click.Choice(["png", "svg", "pdf"], case_sensitive=False),
    default="png",
    show_default=True,
)
@click.option("--kind", "kinds", multiple=True, help="Draw this kind, not the spec's figures.")
@click.option("--out", type=Path, metavar="DIR", help="[default: figures/ in the run's folder]")
def plot(run: str | None, file_format: str, kinds: tuple[str, ...], out: Path | None) -> None:
    """Draw the figures of a stored run, by default the latest, and print their paths."""
    from pfbench.api.results import open_run
    from pfbench.report.figures.draw import KINDS, pictures

    for kind in kinds:
        if kind not in KINDS:
            raise InputError(unknown("kind", kind, KINDS))
    store = open_run(run)
    folder = out or store.path / "figures"
    drawn = list(pictures(store, file_format, lambda why: click.echo(why, err=True), kinds))
    if not drawn:
        raise InputError(f"{store.path}: there is nothing to draw")
    for picture in drawn:
        path = folder / f"{picture.name}.{file_format}"
        try:
            folder.mkdir(parents=True, exist_ok=True)
            path.write_bytes(picture.content)
        except OSError as error:
            raise InputError(f"{path}: cannot be written: {error.strerror}") from None
        click.echo(path)
