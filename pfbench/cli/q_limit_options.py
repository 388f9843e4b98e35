"""The options for Q limits, which `solve` and `contingency` share."""

from typing import Any

import click


def q_limit_options(command: Any) -> Any:
    """Add `--q-limits`, `--release` and `--free-slack`, for `q_limits_of` to read."""
    for option in (
        click.option(
            "--free-slack", is_flag=True, help="Enforce those limits on all but the slack."
        ),
        click.option("--release", is_flag=True, help="Also let generators come off a limit again."),
        click.option(
            "--q-limits/--no-q-limits",
            default=None,
            help="Enforce generator reactive limits.  [default: as the file's own tool does]",
        ),
    ):
        command = option(command)
    return command


def q_limits_of(q_limits: bool | None, release: bool, free_slack: bool) -> Any:
    """Return the argument `q_limits` of `pfbench.solve` that these flags stand for."""
    if not (release or free_slack):
        return q_limits
    if q_limits is False:
        raise click.UsageError("--release and --free-slack do not go with --no-q-limits")
    return {"release": release, "slack": "free" if free_slack else "limited"}
