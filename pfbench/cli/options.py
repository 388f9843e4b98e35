"""What several commands share."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from pfbench.cli.output import headed, tell
from pfbench.errors import InputError

if TYPE_CHECKING:
    from pfbench.runs.store import Store


def format_option(*choices: str) -> Any:
    """The option `--format`, which a command gets as `style`. The first choice is the default."""
    kind = click.Choice(choices, case_sensitive=False)
    return click.option("--format", "style", type=kind, default=choices[0], show_default=True)


def case_options(command: Any) -> Any:
    """The options of a command that reads one case. They are the keywords of `load_case`."""
    for option in (
        click.option("--base-mva", type=float, help="The MVA base of tables that state none."),
        click.option("--simplify", is_flag=True, help="Leave out what pfbench cannot model."),
        click.option(
            "--shared-slack/--no-shared-slack",
            default=None,
            help="Let the generators share the imbalance, by Pmax unless the file has weights.  "
            "[default: as the file says]",
        ),
    ):
        command = option(command)
    return command


def worker_options(command: Any) -> Any:
    """The options `--jobs`, `--scheduler` and `--fresh` of a command that runs an experiment."""
    jobs = "Run this many worker processes on this machine."
    for option in (
        click.option("--fresh", is_flag=True, help="Reuse nothing from an interrupted run."),
        click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask cluster."),
        click.option("--jobs", type=click.IntRange(1, 1024), default=1, help=jobs),
    ):
        command = option(command)
    return command


def current_run(run: str | None) -> "Store":
    """The stored run that a command names, with the tables and figures that its spec has now."""
    from pfbench.ranking.presentation import tables_of
    from pfbench.report.files import have_another_layout, write_tables
    from pfbench.runs.store_writer import refresh
    from pfbench.runs.view import laid_out_anew

    view, is_whole = laid_out_anew(run, lambda note: tell(headed(note)))
    if is_whole and have_another_layout(view):
        refresh(view, lambda store: write_tables(store, tables_of))
    return view


def write_file(path: Path, content: bytes) -> None:
    if path.as_posix() in ("/dev/stdout", "/dev/fd/1"):  # `main` has sent those to standard error
        click.echo(content, nl=False)
        return
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content)
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from None
