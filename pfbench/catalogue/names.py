"""The methods that have a name: those built in, and those that other packages offer."""

from functools import cache
from importlib import metadata
from pathlib import Path

from pfbench.catalogue.matlab_file import MatlabFile
from pfbench.catalogue.plugin_file import PluginFile, methods_in
from pfbench.catalogue.suggestions import unknown_method
from pfbench.contingency import study
from pfbench.driver.method import Method
from pfbench.errors import InputError
from pfbench.files.locate import bundled
from pfbench.methods import (
    anderson,
    chain,
    continuous,
    current_injection,
    decoupled,
    framework,
    gauss_seidel,
    helm,
    homotopy,
    integrators,
    iwamoto,
    jarratt,
    levenberg,
    newton,
    newton_compiled,
    safeguarded,
    semi_implicit,
    short_steps,
    sweep,
    trust_region,
    zbus,
)
from pfbench.methods.robust import strategy
from pfbench.peers import grid_model, lightsim, octave, open_load_flow, p3s, python_tools, rustpower

ENTRY_POINT_GROUP = "pfbench.methods"
# The modules of the built-in methods, in the order of listings.
_MODULES = (
    *(newton, safeguarded, current_injection, anderson, jarratt, chain),
    *(decoupled, gauss_seidel, zbus, sweep, helm),
    *(iwamoto, levenberg, trust_region, continuous, framework, integrators),
    *(short_steps, semi_implicit, homotopy, strategy),
    *(newton_compiled, lightsim, p3s, rustpower, grid_model, open_load_flow, python_tools),
    *(octave, study),
)


@cache
def built_in_methods() -> dict[str, Method]:
    """Return the methods that are part of pfbench, by name."""
    return {name: m for module in _MODULES for name, m in methods_in(module).items()}


@cache
def reconstructions() -> dict[str, tuple[PluginFile, Method]]:
    """Return the methods that the papers seem to have run, each a plug-in in its paper's folder."""
    files = map(PluginFile.read, sorted(bundled("papers").glob("*/methods.py")))
    return {name: (file, method) for file in files for name, method in file.methods.items()}


def installed_names() -> list[str]:
    """Return the names of the methods that other packages offer through entry points."""
    return sorted(metadata.entry_points(group=ENTRY_POINT_GROUP).names - built_in_methods().keys())


@cache
def find_method(name: str) -> Method:
    """Return the built-in method, reconstruction or installed method of this name, in any case."""
    if found := built_in_methods().get(name.lower()):
        return found
    if name.lower() in reconstructions():
        return reconstructions()[name.lower()][1]
    for point in metadata.entry_points(group=ENTRY_POINT_GROUP):
        if point.name.lower() == name.lower():
            try:
                found = point.load().pfbench_method
            except Exception as error:
                raise InputError(f"{point.value} gives no method {name!r}: {error!r}") from None
            if found.name != name.lower():
                raise InputError(f"the entry point {name!r} gives a method named {found.name!r}")
            return found
    for file in (f"{name}.py", f"{name}.m"):
        if name.isidentifier() and Path(file).is_file():
            raise InputError(f"unknown method {name!r}; for the file here, write {file}")
    raise InputError(unknown_method(name, all_names(), _bundled_methods()))


def _bundled_methods() -> list[Method]:
    """Return the methods whose labels are known without running another package's code."""
    return [*built_in_methods().values(), *(method for _, method in reconstructions().values())]


def read_plugin(path: Path) -> PluginFile | MatlabFile:
    return MatlabFile.read(path) if path.suffix == ".m" else PluginFile.read(path)


def all_names() -> list[str]:
    return [*built_in_methods(), *reconstructions(), *installed_names()]
