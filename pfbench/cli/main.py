"""The `pfbench` command, and the mapping from failures to exit statuses."""

import os
import sys
import traceback
from contextlib import suppress
from typing import Any

import click

from pfbench import __version__
from pfbench.cli import (
    contingency,
    convert,
    history,
    listing,
    merge,
    plot,
    rank,
    regression,
    reproduce,
    run,
    solve,
)
from pfbench.cli.output import tell
from pfbench.errors import InputError, ToolError
from pfbench.startup import private_stdout, tune_garbage_collector

BAD_INPUT, TOOL_FAILED, INTERRUPTED = 2, 3, 130


class _Group(click.Group):
    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except (click.ClickException, click.exceptions.Exit, click.Abort, BrokenPipeError):
            raise
        except InputError as error:
            status, message = BAD_INPUT, f"error: {error}"
        except KeyboardInterrupt as error:
            status, message = INTERRUPTED, f"interrupted{_notes(error)}"
        except (OSError, ToolError) as error:
            status, message = TOOL_FAILED, f"error: {error}{_notes(error)}"
        except Exception as error:
            status = TOOL_FAILED
            message = f"pfbench failed: {error!r}\nSet PFBENCH_DEBUG=1 to see where."
            if os.environ.get("PFBENCH_DEBUG"):
                message = traceback.format_exc()
        tell(message)
        raise click.exceptions.Exit(status)


def _notes(error: BaseException) -> str:
    return "".join(f"\n{note}" for note in getattr(error, "__notes__", ()))


@click.group(cls=_Group, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="pfbench", message="%(prog)s %(version)s")
def main() -> None:
    """Benchmark AC power-flow solvers and reproduce published comparison tables.

    Start with `pfbench run ill_conditioned`.

    Exit status: 0 success, 1 a negative finding, 2 bad input, 3 pfbench itself failed.
    """
    tune_garbage_collector()
    if sys.stdout is not None and sys.stdout is sys.__stdout__:
        # Tables hold † and σ, whatever the locale.
        sys.stdout = os.fdopen(private_stdout(), "w", encoding="utf-8")
        click.get_current_context().call_on_close(_close_stdout)


def _close_stdout() -> None:
    """End the result, so that nothing that a plug-in prints at exit can follow it."""
    result, sys.stdout = sys.stdout, sys.stderr
    with suppress(OSError):  # the command has reported that already, when it printed
        result.close()


for command in (
    run.run,
    run.table,
    run.cite,
    rank.rank,
    merge.merge,
    plot.plot,
    plot.report,
    reproduce.reproduce,
    regression.compare,
    regression.check,
    history.history,
    solve.solve,
    contingency.contingency,
    convert.convert,
    listing.cases,
    listing.methods,
    listing.experiments,
):
    main.add_command(command)
