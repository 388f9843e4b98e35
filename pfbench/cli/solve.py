"""`pfbench solve`."""

import sys
from contextlib import redirect_stdout
from typing import Any

import click

from pfbench.cli.options import case_options, format_option
from pfbench.cli.output import headed, on_terminal, show, tell
from pfbench.cli.q_limit_options import q_limit_options, q_limits_of


@click.command()
@click.argument("case")
@click.option(
    "--method",
    default="nr",
    show_default=True,
    help="A name from `pfbench methods`, a plug-in (mine.py, mine.py:name, mine.m), or a method "
    "with options as in a spec ('{name: nr, reuse: 2}').",
)
@click.option(
    "--start",
    metavar="[stored|flat|flat-zero|dc|FILE]",
    default="stored",
    show_default=True,
)
@click.option("--tol", default=1e-8, show_default=True, help="Largest mismatch allowed, in p.u.")
@click.option("--max-iterations", type=click.IntRange(0), help="[default: 500]")
@q_limit_options
@case_options
@click.option(
    "--linear-solver",
    type=click.Choice(["block", "superlu", "klu"], case_sensitive=False),
    help="[default: block]",
)
@click.option("--trace", is_flag=True, help="Also print each iteration.")
@click.option(
    "--table",
    type=click.Choice(["buses", "generators", "branches", "violations"]),
    help="Print only this table.  [default: all; in CSV, buses]",
)
@format_option("text", "json", "csv")
def solve(
    case: str,
    method: str,
    start: str,
    tol: float,
    max_iterations: int | None,
    q_limits: bool | None,
    release: bool,
    free_slack: bool,
    trace: bool,
    table: str | None,
    style: str,
    **options: Any,
) -> None:
    """Solve one case. Exits 1 unless it reaches the operating solution.

    CASE is a name from `pfbench cases`, or the path of a case file.
    """
    from pfbench.api import solving
    from pfbench.cli.solution_output import STYLES, for_terminal
    from pfbench.driver.outcome import Status
    from pfbench.driver.settings import DEFAULT_MAX_ITERATIONS
    from pfbench.spec.method_argument import entry_of

    rule = q_limits_of(q_limits, release, free_slack)
    with redirect_stdout(sys.stderr):  # a plug-in may print
        solution = solving.solve(
            case,
            entry_of(method),
            start=start,
            tol=tol,
            max_iterations=DEFAULT_MAX_ITERATIONS if max_iterations is None else max_iterations,
            q_limits=rule,
            trace=trace,
            **{name: value for name, value in options.items() if value is not None},
        )
    for note in solution.notes:
        tell(headed(note))
    if solution.converged and (count := solution.findings.get("wrong_side")):
        held = "held at a Q limit on the wrong side of their set-point"
        tell(headed(f"buses {held}: {count}; --release frees them"))
    if on_terminal():
        show(for_terminal(solution, table))
    else:
        click.echo(STYLES[style](solution, table))
    if style == "csv" and not solution.converged:
        tell(f"{solution.status}: {solution.detail or 'not a solution'}")
    if solution.status not in (Status.CONVERGED, Status.APPROXIMATE):
        if solution.method != "robust" and solution.status not in (
            Status.NOT_APPLICABLE,
            Status.ERROR,
        ):
            advice = "it searches further for the operating solution, and says what stops it"
            tell(f"Try --method robust: {advice}.")
        raise click.exceptions.Exit(1)
