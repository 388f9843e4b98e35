"""Named, frozen sets of cases."""

from functools import cache

from pfbench.files.locate import bundled
from pfbench.files.yaml_file import read_yaml


@cache
def suites() -> dict[str, list[str]]:
    return read_yaml(bundled("cases") / "suites.yaml").data
