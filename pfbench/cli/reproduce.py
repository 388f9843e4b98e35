"""`pfbench reproduce`."""

from pathlib import Path

import click

from pfbench.cli.options import format_option
from pfbench.cli.output import on_terminal, tell, terminal_width
from pfbench.errors import InputError

_REPEATS = 10


@click.command()
@click.argument("paper", required=False)
@click.option(
    "--repeats", type=click.IntRange(1), help=f"Timed solves per cell.  [default: {_REPEATS}]"
)
@click.option("--paper-repeats", is_flag=True, help="Time as often as each paper did (slow).")
@click.option(
    "--out",
    type=Path,
    metavar="DIR",
    default=Path("results", "runs", "reproduce"),
    show_default=True,
)
@format_option("text", "markdown", "csv")
def reproduce(
    paper: str | None, repeats: int | None, paper_repeats: bool, out: Path, style: str
) -> None:
    """Repeat a paper's experiments, and say whether its results are reproduced.

    It prints a summary in words. The scorecard, which has every value, goes to a file; with
    --format markdown or csv it is printed too. All five papers take a few minutes.

    PAPER is broyden2018, framework2021, lm-ill, rk4-well or textbook; by default, all of them.
    It may also be the path of a paper file of your own, such as paper.yaml. If that file's specs
    name plug-ins, their code is run, so use only files that you trust.

    Exits 1 if a value agrees only at a wrong solution, if one differs and no cause is recorded for
    it, or if a method ends in an error. Exits 2 if no value could be tested.
    """
    from pfbench.cli.progress import progress_bar
    from pfbench.reproduce import reproducing
    from pfbench.reproduce.verdicts import NO_DATA

    if repeats and paper_repeats:
        raise click.UsageError("give --repeats or --paper-repeats, not both")
    with progress_bar() as progress:
        count = None if paper_repeats else repeats or _REPEATS
        scorecard = reproducing.reproduce(paper, out, count, progress)
    if on_terminal():
        click.echo(scorecard.text(terminal_width()), nl=False)
    else:
        styles = {"text": scorecard.text, "markdown": scorecard.markdown, "csv": scorecard.csv}
        click.echo(styles[style](), nl=False)
    tell(f"Every value is in {reproducing.card_path(out, paper)}")
    if scorecard.is_negative:
        raise click.exceptions.Exit(1)
    if all(score.verdict == NO_DATA for score in scorecard.scores):
        raise InputError("none of the paper's values could be tested")
