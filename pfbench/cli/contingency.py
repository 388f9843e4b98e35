"""`pfbench contingency`."""

import re
from typing import Any

import click

from pfbench.cli.options import case_options, format_option
from pfbench.cli.output import headed, tell
from pfbench.cli.q_limit_options import q_limit_options, q_limits_of

_LINE, _WEIGHTS = "FROM,TO,R,X[,B[,MVA]]", "K=W[,L=W...]|rating"


def _line(text: str) -> list[float]:
    fields = text.split(",")
    try:
        if 4 <= len(fields) <= 6:
            return [*map(int, fields[:2]), *map(float, fields[2:])]
    except ValueError:
        pass
    raise click.BadParameter(f"{text!r} is not of the form {_LINE}", param_hint="--add")


def _weights(text: str) -> Any:
    if text in ("", "rating"):
        return text or None
    try:
        pairs = [(int(k), float(w)) for k, w in (entry.split("=") for entry in text.split(","))]
    except ValueError:
        cause = f"{text!r} is neither 'rating' nor branches with weights, such as 10=2,40=0.5"
    else:
        if len(dict(pairs)) == len(pairs):
            return dict(pairs)
        cause = f"{text!r} gives a branch more than one weight"
    raise click.BadParameter(cause, param_hint="--weights")


@click.command()
@click.argument("case")
@click.option("--model", type=click.Choice(["dc", "ac"]), default="ac", show_default=True)
@click.option("--generators", is_flag=True, help="Add the outage of each generator.")
@click.option(
    "--depth", default=1, metavar="1|2", show_default=True, help="2 adds every pair of outages."
)
@click.option(
    "--outage",
    "outages",
    metavar="K[,L...]",
    multiple=True,
    help="Open these branches together, by row in the file. G2 is the generator in row 2. "
    "May be repeated.",
)
@click.option(
    "--add",
    "additions",
    metavar=_LINE,
    multiple=True,
    help="Add this line, in p.u. May be repeated; each is a case of its own.",
)
@click.option(
    "--screen",
    type=click.IntRange(1),
    metavar="N",
    help="Go by the performance index, and stop after N outages in a row with no new overload.",
)
@click.option(
    "--ranking",
    type=click.Choice(["exact", "first-order"]),
    help="How an outage's change in that index is computed.  [default: exact]",
)
@click.option(
    "--exponent",
    default=2,
    metavar="N",
    show_default=True,
    help="The index is the sum of weight * |P/rating|^N over all branches. N is a whole "
    "number from 2 to 64.",
)
@click.option(
    "--weights",
    metavar=_WEIGHTS,
    multiple=True,
    help="Give branch K the weight W in place of 1, or weight every branch by its rating. "
    "May be repeated.",
)
@click.option(
    "--series-only",
    is_flag=True,
    help="Leave an opened branch's line charging in place. This is approximate, and for AC only.",
)
@click.option("--tol", default=1e-8, show_default=True, help="Largest AC mismatch, in p.u.")
@q_limit_options
@case_options
@click.option(
    "--threads",
    type=click.IntRange(1, 1024),
    metavar="N",
    help="How many threads share the outages. The output is the same for any number.  "
    "[default: one for each core up to 8, from 500 buses]",
)
@click.option("--top", type=click.IntRange(1), default=20, show_default=True, help="Rows of text.")
@format_option("text", "json", "csv")
def contingency(
    case: str,
    outages: tuple[str, ...],
    additions: tuple[str, ...],
    weights: tuple[str, ...],
    q_limits: bool | None,
    release: bool,
    free_slack: bool,
    top: int,
    style: str,
    **options: Any,
) -> None:
    """Open each branch in turn, and report overloads and voltage violations, worst first."""
    from pfbench.cli.contingency_output import print_rows, print_text, progress_bar
    from pfbench.contingency.check import NoBaseSolutionError, check_contingencies
    from pfbench.driver.q_limits import QRule
    from pfbench.formats.load import load_case

    reading = {key: options.pop(key) for key in ("shared_slack", "simplify", "base_mva")}
    options["outages"] = [re.split("[,&]", text) for text in outages] or None
    options["additions"] = [_line(text) for text in additions] or None
    options["weights"] = _weights(",".join(weights))
    options["q_limits"] = q_limits_of(q_limits, release, free_slack)
    if release or free_slack:
        options["q_limits"] = QRule(slack=not free_slack, release=release)
    try:
        with progress_bar() as progress:
            report = check_contingencies(load_case(case, **reading), progress=progress, **options)
    except NoBaseSolutionError as error:
        tell(str(error))
        raise click.exceptions.Exit(1) from None
    for note in report.notes:
        tell(headed(note))
    if style == "text":
        print_text(
            report, top, with_index=bool(weights or options["ranking"] or options["exponent"] != 2)
        )
    else:
        print_rows(report, style)
