"""`pfbench history`."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from pfbench.cli.options import format_option, write_file
from pfbench.cli.output import on_terminal, show, tell
from pfbench.cli.regression import timing_options
from pfbench.files.atomic import for_spreadsheets

if TYPE_CHECKING:
    from pfbench.regression.history import Traced

_PICTURES = ".png", ".svg", ".pdf"


@click.command()
@click.argument("spec")
@click.argument("span", metavar="FIRST..LAST")
@click.option(
    "--steps",
    type=click.IntRange(1),
    default=8,
    show_default=True,
    help="Cut the range into this many pieces, before bisecting those that differ.",
)
@click.option("--all", "every", is_flag=True, help="Run every commit that may change the results.")
@timing_options
@click.option(
    "--rounds", type=click.IntRange(2), default=4, show_default=True, help="Of each timing."
)
@click.option("--build", metavar="COMMAND", help="First run this in each commit's tree.")
@click.option(
    "--keep",
    type=Path,
    multiple=True,
    metavar="PATH",
    help="Give every commit today's copy of this file or folder, as it gets today's spec.",
)
@click.option("--fresh", is_flag=True, help="Reuse no earlier measurement.")
@click.option(
    "--out",
    type=Path,
    metavar="DIR",
    help="For the measurements, the table and the plot.  [default: in .git/pfbench-history]",
)
@click.option("--plot", type=Path, metavar="FILE", help="Draw the plot here, as PNG, SVG or PDF.")
@format_option("markdown", "csv", "json")
def history(
    spec: str,
    span: str,
    steps: int,
    every: bool,
    counts_only: bool,
    ratio: float,
    alpha: float,
    plot: Path | None,
    style: str,
    **options: Any,
) -> None:
    """Find the commits at which a suite's outcomes, counts or times changed.

    It runs today's SPEC on commits from FIRST to LAST, such as v1.0..HEAD, and bisects where
    they differ. It reuses what it has measured, and never touches the working tree.
    """
    from pfbench.cli.progress import progress_bar
    from pfbench.regression.compare import TimingRule
    from pfbench.regression.history import trace_history

    if plot and plot.suffix.lower() not in _PICTURES:
        raise click.UsageError(f"--plot: {plot} must end in .png, .svg or .pdf")
    rule = None if counts_only else TimingRule(ratio, alpha)
    with progress_bar() as progress:
        traced = trace_history(
            spec, span, progress, rule=rule, steps=None if every else steps, **options
        )
    _conclude(traced, span, style, plot or traced.folder / "history.png")


def _conclude(traced: "Traced", span: str, style: str, plot: Path) -> None:
    from pfbench.regression import history_report as report
    from pfbench.regression.history_plot import history_picture
    from pfbench.regression.report import as_markdown

    found, folder = traced.history, traced.folder
    blocks = report.history_blocks(found, span, traced.measured)
    texts = {
        "markdown": as_markdown(blocks),
        "csv": report.history_csv(found),
        "json": report.history_json(found, traced.measured),
    }
    if on_terminal():
        show(blocks)
    else:
        click.echo(texts[style], nl=False)
    write_file(folder / "history.md", texts["markdown"].encode())
    write_file(folder / "history.csv", for_spreadsheets(texts["csv"]).encode())
    write_file(folder / "points.csv", for_spreadsheets(report.points_csv(found)).encode())
    write_file(plot, history_picture(found, span, plot.suffix.lower()[1:]))
    tell(f"Plot: {plot.relative_to(Path.cwd()) if plot.is_relative_to(Path.cwd()) else plot}")
