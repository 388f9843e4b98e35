"""`pfbench compare` and `pfbench check`."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from pfbench.cli.options import format_option, write_file
from pfbench.cli.output import on_terminal, show

if TYPE_CHECKING:
    from pfbench.regression.checks import Compared

_EXIT_STATUS = {"pass": 0, "regression": 1, "inconclusive": 2}
_RATIOS_ON_SCREEN = 5  # more would push the result off it


def timing_options(command: Callable[..., None]) -> Callable[..., None]:
    for option in (
        click.option(
            "--alpha",
            type=click.FloatRange(0, 0.5, min_open=True),
            default=0.05,
            show_default=True,
            help="The significance level of the test on times.",
        ),
        click.option(
            "--ratio",
            type=click.FloatRange(1, 1e6),
            default=1.1,
            show_default=True,
            help="The least change in time that counts.",
        ),
        click.option("--counts-only", is_flag=True, help="Compare no times."),
    ):
        command = option(command)
    return command


def _shared_options(command: Callable[..., None]) -> Callable[..., None]:
    for option in (
        click.option("--json", "json_file", type=Path, metavar="FILE", help="Also write JSON."),
        click.option("--markdown", type=Path, metavar="FILE", help="Also write Markdown."),
        format_option("markdown", "json"),
        timing_options,
    ):
        command = option(command)
    return command


@click.command()
@click.argument("old")
@click.argument("new")
@_shared_options
def compare(
    old: str, new: str, counts_only: bool, ratio: float, alpha: float, **output: Any
) -> None:
    """Compare two stored runs: outcomes, counts and times.

    Exits 1 on a regression, and 2 if nothing could be compared.
    """
    from pfbench.regression.checks import compare_runs
    from pfbench.regression.compare import TimingRule

    _conclude(compare_runs(old, new, None if counts_only else TimingRule(ratio, alpha)), **output)


@click.command()
@click.argument("spec", default="regression")
@click.option("--baseline", type=Path, metavar="FILE", help="[default: <spec>.baseline.json]")
@click.option("--update", is_flag=True, help="Rewrite the baseline, to accept what has changed.")
@click.option("--strict", is_flag=True, help="Also exit 1 if the baseline is merely out of date.")
@click.option(
    "--against", "ref", metavar="REF", help="Time the working tree against a git revision."
)
@click.option(
    "--build", metavar="COMMAND", help="With --against: first run this in each side's tree."
)
@click.option(
    "--rounds", type=click.IntRange(2), default=8, show_default=True, help="Of --against."
)
@_shared_options
def check(
    spec: str,
    baseline: Path | None,
    update: bool,
    strict: bool,
    ref: str | None,
    build: str | None,
    rounds: int,
    counts_only: bool,
    ratio: float,
    alpha: float,
    **output: Any,
) -> None:
    """Run a quick suite and compare it with its baseline, or with a git revision.

    SPEC is by default the bundled suite. Exits 1 on a regression, and 2 if nothing could be
    compared.
    """
    from pfbench.cli.progress import progress_bar
    from pfbench.regression import checks as comparing
    from pfbench.regression.baseline import read_baseline
    from pfbench.regression.compare import TimingRule

    if ref is not None and strict:
        raise click.UsageError("--strict is for a check against the baseline, so not for --against")
    if build is not None and ref is None:
        raise click.UsageError("--build is for --against; otherwise, build before you check")
    path, compared = comparing.baseline_path(spec, baseline), None
    if baseline and not update:
        read_baseline(baseline)  # one that is named must be there
    with progress_bar() as progress:
        if ref is not None:
            rule = None if counts_only else TimingRule(ratio, alpha)
            compared = comparing.check_against(
                spec, ref, path, progress, rule=rule, rounds=rounds, build=build, update=update
            )
        elif update:
            comparing.update_baseline(spec, path, progress)
        else:
            compared = comparing.check_baseline(spec, path, progress)
    if update:
        click.echo(f"Wrote {path}", err=compared is not None)
    if compared is None:
        return
    outdated = ref is None and bool(compared.comparison.findings)
    if outdated:
        compared.comparison.notes.append("If this is intended, use --update.")
    _conclude(compared, **output)
    if strict and outdated:
        raise click.exceptions.Exit(1)


def _conclude(
    compared: "Compared", style: str, markdown: Path | None, json_file: Path | None
) -> None:
    from pfbench.regression.report import comparison_blocks, comparison_json, comparison_markdown

    parts = compared.comparison, compared.old, compared.new
    texts = {"markdown": comparison_markdown(*parts), "json": comparison_json(*parts)}
    if on_terminal():
        show(comparison_blocks(*parts, _RATIOS_ON_SCREEN))
    else:
        click.echo(texts[style], nl=False)
    for path, text in (markdown, texts["markdown"]), (json_file, texts["json"]):
        if path:
            write_file(path, text.encode())
    if status := _EXIT_STATUS[compared.comparison.verdict]:
        raise click.exceptions.Exit(status)
