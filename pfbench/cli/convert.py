"""`pfbench convert`."""

from pathlib import Path

import click

from pfbench.cli.output import headed, tell


@click.command()
@click.argument("source")
@click.argument("target", type=click.Path(path_type=Path))
@click.option("--simplify", is_flag=True, help="Leave out what pfbench or MATPOWER cannot model.")
@click.option("--base-mva", type=float, help="The MVA base of tables that state none.")
def convert(source: str, target: Path, simplify: bool, base_mva: float | None) -> None:
    """Write a case as a MATPOWER .m file.

    SOURCE is a name from `pfbench cases`, or the path of a case in any format that pfbench reads.
    TARGET must not exist yet.
    """
    from pfbench.formats.load import load_case
    from pfbench.formats.matpower_writer import write_matpower

    case = load_case(source, simplify=simplify, base_mva=base_mva)
    for note in [*case.notes, *write_matpower(case, target, simplify)]:
        tell(headed(note))
    sizes = len(case.buses), len(case.generators), len(case.branches)
    click.echo("{}: {} buses, {} generators, {} branches".format(target, *sizes))
