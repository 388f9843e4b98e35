"""The rules for imports inside the package.

A folder imports only from those above it, no modules import one another in a circle, and no module
takes anything but `__version__` from the top-level `pfbench`.
"""

import ast
import re

import pytest
from conftest import ROOT

LAYERS = "errors arrays startup wording files grid formats linalg equations planting driver"
LAYERS += " searches batch methods judge contingency peers catalogue spec runs bench report"
LAYERS += " ranking reproduce regression api cli"
RANK = {name: position for position, name in enumerate(LAYERS.split())}
PACKAGE = ROOT / "pfbench"
MODULES = {
    ".".join(path.relative_to(PACKAGE).with_suffix("").parts) for path in PACKAGE.glob("*/**/*.py")
}


def imported_names(source, package):
    """Return the full dotted name of everything that `source`, a module of `package`, imports.

    Imports inside functions and under `TYPE_CHECKING` count like any other.
    """
    names = []
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            names += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            above = package.split(".")[: package.count(".") + 2 - node.level] if node.level else []
            module = ".".join(filter(None, [*above, node.module]))
            names += [f"{module}.{alias.name}" for alias in node.names]
    return names


def layers_named(source, package="pfbench.grid"):
    """Return the layers that `source` imports, or names in a string that is a module's name."""
    names = imported_names(source, package)
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Constant) and isinstance(text := node.value, str):
            if re.fullmatch(r"pfbench\.\w+\.[\w.]*", text):
                names.append(text)
            elif text.lstrip(".") in MODULES:
                names.append(f"pfbench.{text.lstrip('.')}")
    return {name.split(".")[1] for name in names if name.startswith("pfbench.")} & RANK.keys()


def package_sources():
    """Return the text of each file of the package, by a path such as `pfbench/grid/case.py`."""
    return {
        path.relative_to(ROOT).as_posix(): path.read_text(encoding="utf-8")
        for path in sorted(PACKAGE.rglob("*.py"))
    }


def module_name(path):
    return path.removesuffix(".py").removesuffix("/__init__").replace("/", ".")


def imports_between(sources):
    """Yield (importing module, imported module, imported name) for each import among `sources`."""
    modules = set(map(module_name, sources))
    for path, source in sources.items():
        for name in imported_names(source, path.rpartition("/")[0].replace("/", ".")):
            home = name
            while home and home not in modules:
                home = home.rpartition(".")[0]
            if home and name != "pfbench.__version__":
                yield module_name(path), home, name


def import_circles(sources):
    """Return each group of modules that import one another, directly or through others."""
    imports = {module_name(path): set() for path in sources}
    for importer, imported, _ in imports_between(sources):
        imports[importer].add(imported)

    def reached_from(module):
        reached, waiting = set(), list(imports[module])
        while waiting:
            if (other := waiting.pop()) not in reached:
                reached.add(other)
                waiting += imports[other]
        return reached

    reach = {module: reached_from(module) for module in imports}
    groups = {
        tuple(sorted(other for other in reach[module] if module in reach[other]))
        for module in imports
    }
    return sorted(group for group in groups if group)


def imports_from_the_top(sources):
    """Return (module, name) for each import from `pfbench` itself, `__version__` aside."""
    return [
        (importer, name)
        for importer, imported, name in imports_between(sources)
        if imported == "pfbench"
    ]


def small_package(**texts):
    """Return the sources of a package that has these modules in its folder `grid`."""
    empty = {"pfbench/__init__.py": "", "pfbench/grid/__init__.py": ""}
    return empty | {f"pfbench/grid/{name}.py": text for name, text in texts.items()}


@pytest.mark.parametrize(
    "source",
    [
        "import pfbench.bench.cells",
        "from pfbench import bench",
        "def f():\n    from pfbench.bench.cells import Store",
        "from ..bench import cells",
        "import_module('pfbench.bench.cells')",
        "import_module(f'pfbench.bench.{name}')",
        "NAMES = ['bench.cells']",
    ],
)
def test_every_way_of_importing_is_seen(source):
    assert layers_named(source) == {"bench"}


def test_a_folder_imports_only_from_those_above_it():
    for path in PACKAGE.glob("*/**/*.py"):
        folders = path.relative_to(ROOT).parts[:-1]
        for layer in layers_named(path.read_text(encoding="utf-8"), ".".join(folders)):
            assert RANK[layer] <= RANK[folders[1]], (path, layer)


def test_the_tests_are_laid_out_as_the_package_is():
    own = {path.parent.name for path in PACKAGE.glob("*/__init__.py")}
    assert {path.parent.name for path in (ROOT / "tests").glob("*/test_*.py")} == own


@pytest.mark.parametrize(
    "source",
    [
        "import pfbench.grid.a",
        "from pfbench.grid import a",
        "from pfbench.grid.a import name",
        "from . import a",
        "from .a import name",
        "from ..grid.a import *",
        "def f():\n    from pfbench.grid.a import name",
        "if TYPE_CHECKING:\n    from pfbench.grid.a import Name",
    ],
)
def test_a_circle_is_found_whichever_kind_of_import_closes_it(source):
    sources = small_package(a="from pfbench.grid import b", b=source)
    assert import_circles(sources) == [("pfbench.grid.a", "pfbench.grid.b")]


def test_a_long_circle_is_found_without_the_modules_that_only_use_it():
    sources = small_package(
        a="from . import b", b="from . import c", c="from . import a, e", d="from . import a", e=""
    )
    assert import_circles(sources) == [("pfbench.grid.a", "pfbench.grid.b", "pfbench.grid.c")]


def test_a_circle_through_a_folders_init_file_is_found():
    sources = small_package(__init__="from .a import name", a="from . import CONSTANT")
    assert import_circles(sources) == [("pfbench.grid", "pfbench.grid.a")]


def test_two_routes_to_one_module_are_no_circle():
    sources = small_package(a="from . import b, c", b="from . import c", c="import numpy")
    assert import_circles(sources) == []


def test_the_package_has_no_import_circle():
    assert import_circles(package_sources()) == []


@pytest.mark.parametrize(
    ("source", "names"),
    [
        ("from pfbench import Equations", ["pfbench.Equations"]),
        ("from pfbench import __version__, method", ["pfbench.method"]),
        ("from pfbench import *", ["pfbench.*"]),
        ("from .. import solve", ["pfbench.solve"]),
        ("import pfbench", ["pfbench"]),
        ("import pfbench as pf", ["pfbench"]),
        ("def f():\n    from pfbench import solve", ["pfbench.solve"]),
        ("if TYPE_CHECKING:\n    from pfbench import Case", ["pfbench.Case"]),
        ("from pfbench import __version__", []),
        ("from pfbench.grid.b import name", []),
    ],
)
def test_an_import_from_the_top_level_is_found(source, names):
    found = imports_from_the_top(small_package(a=source, b=""))
    assert found == [("pfbench.grid.a", name) for name in names]


def test_no_module_imports_more_than_the_version_from_the_top_level():
    assert imports_from_the_top(package_sources()) == []
