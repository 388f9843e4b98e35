"""`pfbench cases`, `pfbench methods` and `pfbench experiments`."""

import click

from pfbench.cli.output import on_terminal, show


def _print(header: list[str], rows: list[list[str]]) -> None:
    """Print a listing. When it is piped it has no header, but just one line for each row."""
    from tabulate import tabulate

    from pfbench.report.table import Table

    if on_terminal():
        show([Table("listing", "", header, rows, [], labels=len(header))])
    else:
        click.echo(tabulate(rows, tablefmt="plain", disable_numparse=True))


@click.command()
def cases() -> None:
    """List the cases that can be given by name."""
    from pfbench.formats.locate import named_cases
    from pfbench.formats.matpower import first_comment

    _print(
        ["Case", "Description"],
        [[name, first_comment(path)] for name, path in named_cases().items()],
    )


def _check(given: str) -> None:
    from pfbench.bench.conformance import conformance
    from pfbench.cli.progress import progress_bar
    from pfbench.spec.method_argument import entries_in

    with progress_bar() as progress:
        checks = conformance(entries_in(given), progress)
    _print(
        ["Result", "Method", "Test", "Fault"],
        [["FAIL" if c.fault else "ok", c.method, c.what, c.fault] for c in checks],
    )
    if any(check.fault for check in checks):
        raise click.exceptions.Exit(1)


@click.command()
@click.option("--check", "given", metavar="METHOD", help="Test a plug-in, given as for `rank`.")
def methods(given: str | None) -> None:
    """List the methods, with their options and defaults; or test a plug-in."""
    if given:
        _check(given)
        return
    from pfbench.catalogue.names import all_names, find_method
    from pfbench.driver.method import as_written

    rows = []
    for method in map(find_method, all_names()):
        rows.append(
            [method.name, method.summary + (f" Order {method.order:g}." if method.order else "")]
        )
        if method.defaults:
            options = (
                f"{key}: {str(as_written(value)).lower()}" for key, value in method.defaults.items()
            )
            rows.append(["", f"  {{{', '.join(options)}}}"])
    _print(["Method", "Description, and options with their defaults"], rows)


@click.command()
def experiments() -> None:
    """List the bundled experiments."""
    from pfbench.files.locate import named_experiments
    from pfbench.files.yaml_file import read_yaml

    specs = {name: read_yaml(path).data for name, path in named_experiments().items()}
    _print(["Experiment", "Title"], [[name, spec.get("title", "")] for name, spec in specs.items()])
