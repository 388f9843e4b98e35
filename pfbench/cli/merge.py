"""`pfbench merge`."""

from pathlib import Path

import click

from pfbench.cli.output import headed, on_terminal, show, tell


@click.command()
@click.argument("runs", metavar="RUN RUN...", nargs=-1)
@click.option("--out", type=Path, metavar="DIR", required=True, help="Where the merged run goes.")
def merge(runs: tuple[str, ...], out: Path) -> None:
    """Join stored runs, also from other machines, into one run.

    A RUN is a run's folder, its spec or its experiment's name. Times are put on the scale of the
    first run's machine. Where results conflict, that of the run given first is kept, and the exit
    status is 1.
    """
    from pfbench.files.escape import one_line
    from pfbench.ranking.presentation import write_files
    from pfbench.runs.finding import remember_as_latest
    from pfbench.runs.merge.merging import merge_runs
    from pfbench.runs.store import CONFLICTS, MERGED_RUNS
    from pfbench.wording import counted

    if len(runs) < 2:
        raise click.UsageError("give at least two runs to merge")
    merged = merge_runs(runs, out, lambda note: tell(headed(one_line(note))), write_files)
    remember_as_latest(out)
    conflicting, repeated = merged.joined.conflicting_cells, merged.joined.repeated_cells
    lines = [*merged.notes, *(f"Conflict: {words}" for words in merged.conflicts)]
    if conflicting:
        lines.append(
            f"Of {counted(repeated, 'cell')} that several runs have, they conflict in "
            f"{conflicting:,}. {out / MERGED_RUNS / CONFLICTS} lists every conflict."
        )
    elif repeated:
        lines.append(f"The runs agree on the {counted(repeated, 'cell')} that they have in common.")
    else:
        lines.append("The runs have no cell in common.")
    lines.append(f"The merged run has {counted(merged.cells, 'cell')}, in {out}")
    text = "\n".join(map(one_line, lines))
    if on_terminal():
        show([text])
    else:
        click.echo(text)
    if conflicting:
        raise click.exceptions.Exit(1)
