"""`pfbench convert`."""

from pathlib import Path

import click

from pfbench.cli.output import headed, tell


@click.command()
@click.argument("source")
@click.argument("target", type=click.Path(path_type=Path))
def convert(source: str, target: Path) -> None:
    """Write a case as a MATPOWER .m file.

    SOURCE is a name from `pfbench cases`, or the path of a .m, .mat, .py, .csv, .raw or .cdf file.
    TARGET must not exist yet.
    """
    from pfbench.formats.load import load_case
    from pfbench.formats.matpower_writer import write_matpower

    case = load_case(source)
    for note in [*case.notes, *write_matpower(case, target)]:
        tell(headed(note))
    sizes = len(case.buses), len(case.generators), len(case.branches)
    click.echo("{}: {} buses, {} generators, {} branches".format(target, *sizes))
