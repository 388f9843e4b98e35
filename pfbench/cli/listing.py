"""`pfbench cases`, `pfbench methods` and `pfbench experiments`."""

import click


def _print(rows: list[list[str]]) -> None:
    from tabulate import tabulate

    click.echo(tabulate(rows, tablefmt="plain", disable_numparse=True))


@click.command()
def cases() -> None:
    """List the cases that can be given by name."""
    from pfbench.formats.locate import named_cases
    from pfbench.formats.matpower import first_comment

    _print([[name, first_comment(path)] for name, path in named_cases().items()])


@click.command()
def methods() -> None:
    """List the methods, with their options and defaults."""
    from pfbench.methods.registry import as_written, built_in_methods, find_method, installed_names

    rows = []
    for method in map(find_method, [*built_in_methods(), *installed_names()]):
        rows.append([method.name, method.summary])
        if method.defaults:
            options = (
                f"{key}: {str(as_written(value)).lower()}" for key, value in method.defaults.items()
            )
            rows.append(["", f"  {{{', '.join(options)}}}"])
    _print(rows)


@click.command()
def experiments() -> None:
    """List the bundled experiments."""
    from pfbench.formats.locate import named_experiments
    from pfbench.formats.yaml_file import read_yaml

    specs = {name: read_yaml(path).data for name, path in named_experiments().items()}
    _print([[name, spec.get("title", "")] for name, spec in specs.items()])
