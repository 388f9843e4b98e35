"""A method in a spec. Its options are checked against the signature of its function."""

import hashlib
import inspect
import json
import math
import re
from collections.abc import Mapping
from dataclasses import replace
from functools import cache
from itertools import product
from pathlib import Path
from typing import Any, ClassVar, Self, cast, get_type_hints

from pydantic import Field, InstanceOf, ValidationError, create_model, model_serializer
from pydantic_core import to_json

from pfbench.catalogue.matlab_file import MatlabFile
from pfbench.catalogue.names import built_in_methods, find_method, read_plugin, reconstructions
from pfbench.catalogue.plugin_file import PluginFile
from pfbench.catalogue.python_function import IN_MEMORY, PythonFunction
from pfbench.driver.method import Coordinates, Method, as_written
from pfbench.driver.plugin_mistakes import star_needed
from pfbench.driver.settings import Solver
from pfbench.equations.goal import StopRule
from pfbench.errors import InputError, unknown
from pfbench.files.text import read_bytes
from pfbench.linalg.solvers import LinearSolverName
from pfbench.spec.base import Model, Text, explained, mistake, shown
from pfbench.spec.description import SolverDescription, digest

# The settings of the shared loop and kernel. They mean nothing to a solver that brings its own.
_KERNEL_SETTINGS = ("coordinates", "linear_solver", "stop")
_MOST_SWEPT = 1000
_DEEPEST_CHAIN = 8

Plugin = PluginFile | MatlabFile | PythonFunction


class MethodEntry(Model):
    """A method in a spec, such as `{name: lm, damping: norm}` or `{file: mine.py, step: 2}`."""

    name: str
    file: str | None = None
    plugin: InstanceOf[PluginFile] | InstanceOf[MatlabFile] | InstanceOf[PythonFunction] | None = (
        None
    )
    depends: dict[str, str] = Field(default={})
    """Further files that count as its code, each with a digest of its content."""
    label: Text | None = None
    coordinates: Coordinates
    linear_solver: LinearSolverName = "block"
    stop: StopRule = "mismatch"
    options: dict[str, Any]
    sweep: list["MethodEntry"] = Field(default=[])
    """An entry for each combination of the swept values."""
    swept: tuple[str, ...] = ()
    """For one of those entries, the keys that were swept. Its label shows them all."""
    links: list["MethodEntry"] = Field(default=[])
    """For a chain, the methods that it runs."""
    loads_links: ClassVar[bool] = True

    @classmethod
    def expand(cls, shorthand: Any) -> Any:
        if isinstance(shorthand, dict):
            return shorthand
        if callable(shorthand):
            return {"name": shorthand}
        if chosen := re.fullmatch(r"(.+\.(?:py|m))(?::(\w+))?", str(shorthand)):
            return {"file": chosen[1]} | ({"name": chosen[2]} if chosen[2] else {})
        return {"name": shorthand}

    @classmethod
    def resolve(cls, written: Any, folder: Path) -> Any:
        plugin, method = _named_method(written, folder)
        common = [
            "name",
            "file",
            "label",
            *(_KERNEL_SETTINGS if method.takes_kernel_settings else ()),
        ]
        common += [
            key for key in ("depends", "sweep") if key not in method.defaults
        ]  # an option comes first
        own = _matlab_options(plugin, written, [*common, *method.defaults])
        for key in written:
            if key in [parameter.name for parameter in method.misplaced]:
                raise mistake(star_needed(method.name, key), key)
            if key not in (valid := [*common, *method.defaults, *own]):
                raise mistake(unknown(f"{method.name} option", key, valid), str(key))
        coordinates = written.get("coordinates", method.coordinates[0])
        if coordinates not in method.coordinates:
            raise mistake(unknown("value", coordinates, method.coordinates), "coordinates")
        given = {key: value for key, value in written.items() if key not in [*common, *own]}
        options, links = _checked_options(method, given) | own, []
        for key in method.links:
            if cls.loads_links:
                links.append(
                    _link(key, options[key], written | {"coordinates": coordinates}, folder)
                )
            options[key] = _link_as_kept(options[key])
        return {key: written[key] for key in common if key in written} | {
            "file": IN_MEMORY if isinstance(plugin, PythonFunction) else written.get("file"),
            "name": method.name,
            "plugin": plugin,
            "depends": _digests(written.get("depends", []) if "depends" in common else [], folder),
            "sweep": _swept(cls, written, folder)
            if "sweep" in common and "sweep" in written
            else [],
            "coordinates": coordinates,
            "options": options,
            "links": links,
        }

    def variants(self) -> list[Self]:
        return cast(list[Self], self.sweep or [self])

    @model_serializer
    def _flat(self) -> dict[str, Any]:
        file: dict[str, Any] = {"file": self.file} if self.file else {}
        file |= {"depends": list(self.depends)} if self.depends else {}
        return {"name": self.name, **file, "label": self.shown_as, **json_values(self.settings)}

    def __getstate__(self) -> dict[Any, Any]:
        """Leave out defaults, which may be objects that only the plug-in's own code can make."""
        state, defaults = super().__getstate__(), self.method.defaults
        given = {k: v for k, v in self.options.items() if v is not defaults.get(k, ...)}
        return state | {"__dict__": state["__dict__"] | {"options": given}}

    def __repr__(self) -> str:
        """Equal for two entries that are the same. Two functions may differ only in their code."""
        functions = [p.methods[p.name].function for p in self.plugins if type(p) is PythonFunction]
        return repr(self.sweep or self._flat()) + "".join(map(repr, functions))

    @property
    def method(self) -> Method:
        return self.plugin.methods[self.name] if self.plugin else find_method(self.name)

    @property
    def solver(self) -> Solver:
        method = self.method
        if isinstance(self.plugin, MatlabFile) and self.options.get("enforces_q_limits"):
            method = replace(method, enforces_q_limits=True)
        settings = self.coordinates, self.linear_solver, self.stop, method.defaults | self.options
        return Solver(method, *settings, tuple(link.solver for link in self.links))

    @property
    def plugins(self) -> list[Plugin]:
        """The files or functions of its code: its own, or those of its links."""
        own = [self.plugin] if self.plugin else []
        return own + [plugin for link in self.links for plugin in link.plugins]

    @property
    def settings(self) -> dict[str, Any]:
        """Every option and kernel setting, whether the spec gives it or not."""
        return _settings(self.solver)

    @property
    def shown_as(self) -> str:
        """The given label, or the method's own with the settings that are swept or not defaults."""
        method = self.method
        if self.label:
            unsaid = method.reconstruction and "reconstruct" not in self.label.lower()
            return f"{self.label} (reconstruction)" if unsaid else self.label
        defaults = self._default_settings()
        changed = [
            f"{k}={_link_in_words(v) if k in method.links else _in_words(v)}"
            for k, v in self.settings.items()
            if k in self.swept or v != defaults.get(k, ...)
        ]
        return method.label + (f" ({', '.join(changed)})" if changed else "")

    def _default_settings(self) -> dict[str, Any]:
        method = self.method
        return _settings(Solver(method, method.coordinates[0], options=method.defaults))

    def unstated(self) -> dict[str, Any]:
        """What its label and options would be if the spec left them out."""
        label = self.model_copy(update={"label": None}).shown_as
        return {"label": label, **json_values(self._default_settings())}

    def description(self) -> SolverDescription:
        settings, code = self.settings, self._code()
        return SolverDescription(
            method=self.name,
            method_label=self.shown_as,
            method_settings="; ".join(f"{key}={value}" for key, value in settings.items()),
            options=json_values(settings),
            file=self.file,
            code_digest=digest(code) if code else "",
        )

    def _code(self) -> list[str]:
        """The method's code, as far as it is not part of pfbench, and the digests of `depends`."""
        if self.plugin:
            texts = [self.plugin.text, *(text for _, text in self.plugin.siblings)]
        else:
            texts = [_named_source(self.method), *(t for link in self.links for t in link._code())]
        return [*filter(None, texts), *self.depends.values()]


class EntryAsWritten(MethodEntry):
    """An entry whose links are neither checked nor loaded."""

    loads_links = False


def _link_as_kept(written: Any) -> Any:
    """A link as the options hold it, so that `NR` and `nr` describe the same cell.

    A function is kept by its name, as a stored run has it.
    """
    if hasattr(written, "pfbench_method"):
        written = {"name": written}
    if isinstance(written, dict):
        if method := getattr(written.get("name"), "pfbench_method", None):
            written = written | {"file": IN_MEMORY, "name": method.name}
        return {k: _link_as_kept(v) if _holds_function(v) else v for k, v in written.items()}
    is_name = isinstance(written, str) and "name" in (entry := MethodEntry.expand(written))
    return written.lower() if is_name and "file" not in entry else written


def _holds_function(written: Any) -> bool:
    if isinstance(written, dict):
        return any(map(_holds_function, written.values()))
    return hasattr(written, "pfbench_method")


def _link(key: str, written: Any, chain: dict[str, Any], folder: Path) -> MethodEntry:
    """Check a chain's link. It takes the chain's kernel settings where they suit it."""
    own = MethodEntry.expand(MethodEntry.in_usual_case(written))
    for setting in {"label", "sweep", "linear_solver"} & own.keys():
        raise mistake("give this for the whole chain, and not for a link", key, setting)
    if _depth(own) >= _DEEPEST_CHAIN:
        raise mistake(f"chains may be nested at most {_DEEPEST_CHAIN} deep", key)
    try:
        if (method := EntryAsWritten.model_validate(own, context=folder).method).kind == "study":
            raise mistake(f"{method.name} is a study, and not a solver that can be chained", key)
        shared = {
            k: chain[k] for k in _KERNEL_SETTINGS if k in chain and method.takes_kernel_settings
        }
        if chain["coordinates"] not in method.coordinates:
            shared.pop("coordinates", None)
        return MethodEntry.model_validate(shared | own, context=folder)
    except ValidationError as error:
        location, cause = next(explained(error))
        inherited = location and location[0] in _KERNEL_SETTINGS and location[0] not in own
        raise mistake(cause, *(location if inherited else (key, *location))) from None


def _depth(written: Any) -> int:
    inner = written.values() if isinstance(written, dict) else ()
    return isinstance(written, dict) + max(map(_depth, inner), default=0)


def mapping_in_words(value: dict[str, Any]) -> str:
    """A stored option that is a mapping. One that names a method is taken to be a link."""
    return _link_in_words(value) if value.keys() & {"name", "file"} else _in_words(value)


def _link_in_words(written: Any) -> str:
    if not isinstance(written, dict):
        return str(written)
    parts = (str(written[key]) for key in ("file", "name") if key in written)
    name = ":".join(part for part in parts if part != IN_MEMORY)
    options = {k: v for k, v in written.items() if k not in ("file", "name", "depends")}
    return swept_label(name, options) if options else name


def _in_words(value: Any) -> str:
    """An option's value in a label. A mapping is written as in a spec, and a function by name."""
    if _holds_function(value):
        return _link_in_words(_link_as_kept(value))
    if not isinstance(value, dict):
        return str(value)
    if value.get("file") == IN_MEMORY:
        return _link_in_words(value)
    return "{" + ", ".join(f"{key}: {_in_words(each)}" for key, each in value.items()) + "}"


def _named_source(method: Method) -> str:
    """The code of a reconstruction, or of a method that another package offers."""
    if method.reconstruction:
        return reconstructions()[method.name][0].text
    module = inspect.getmodule(method.function)
    return inspect.getsource(module) if module and method.name not in built_in_methods() else ""


def json_values(options: Mapping[str, Any]) -> dict[str, Any]:
    """The options as they come back from a store. An infinite number becomes a word."""
    return json.loads(to_json(options, serialize_unknown=True), parse_constant=str)


def swept_label(label: Any, chosen: Mapping[str, Any]) -> str:
    return f"{label} ({', '.join(f'{key}={_in_words(value)}' for key, value in chosen.items())})"


def _swept(kind: type[MethodEntry], written: dict[str, Any], folder: Path) -> list[MethodEntry]:
    fixed, sweep = {k: v for k, v in written.items() if k != "sweep"}, written["sweep"]
    if not isinstance(sweep, dict) or not sweep:
        raise mistake("should map options to lists of values, as in {reuse: [1, 2]}", "sweep")
    for key, values in sweep.items():
        if key in ("name", "file", "label", "depends", "sweep") or key in fixed:
            raise mistake(f"{key!r} is given outside the sweep, or cannot be swept", "sweep", key)
        if not isinstance(values, list) or not values:
            raise mistake(f"should be a list of values; found {shown(values)}", "sweep", key)
    if math.prod(map(len, sweep.values())) > _MOST_SWEPT:
        raise mistake(f"it has more than {_MOST_SWEPT} combinations", "sweep")
    entries = []
    for values in product(*sweep.values()):
        chosen = dict(zip(sweep, values, strict=True))
        label = {"label": swept_label(fixed["label"], chosen)} if "label" in fixed else {}
        try:
            entry = kind.model_validate(fixed | chosen | label, context=folder)
        except ValidationError as error:
            location, cause = next(explained(error))
            place = ("sweep", *location) if location and location[0] in sweep else location
            raise mistake(cause, *place) from None
        keys = tuple(key if key in entry.options else str(key).lower() for key in sweep)
        entries.append(entry.model_copy(update={"swept": keys}))
    return entries


def _digests(names: Any, folder: Path) -> dict[str, str]:
    """A hash of each file that `depends` names. A folder stands for every file under it."""
    digests = {}
    for name in map(str, names if isinstance(names, list) else [names]):
        path, sha = folder / name, hashlib.sha256()
        try:
            for file in (
                sorted(p for p in path.rglob("*") if p.is_file()) if path.is_dir() else [path]
            ):
                sha.update(b"" if "__pycache__" in file.parts else read_bytes(file))
        except InputError as error:
            raise mistake(str(error), "depends") from None
        digests[name] = sha.hexdigest()
    return digests


def _settings(solver: Solver) -> dict[str, Any]:
    kernel = _KERNEL_SETTINGS if solver.method.takes_kernel_settings else ()
    options = {key: as_written(value) for key, value in solver.options.items()}
    return {key: getattr(solver, key) for key in kernel} | options


def _named_method(written: dict[str, Any], folder: Path) -> tuple[Plugin | None, Method]:
    name, file = written.get("name"), written.get("file")
    if callable(name) and file is None:
        try:
            function = PythonFunction(name)
        except InputError as error:
            raise mistake(str(error)) from None
        return function, function.methods[function.name]
    if file == IN_MEMORY:
        raise mistake(f"{name} was given to pfbench.run as a function, and no file holds it")
    if not isinstance(name if file is None else file, str):
        raise mistake(
            f"needs a method's name or file; found {shown(name if file is None else file)}"
        )
    try:
        if file is None:
            return None, find_method(str(name))
        plugin = read_plugin(folder / file)
        methods = plugin.methods
    except InputError as error:
        raise mistake(str(error)) from None
    if name is None and len(methods) > 1:
        raise mistake(
            f"{file} declares {', '.join(methods)}; choose one, as in {file}:{next(iter(methods))}"
        )
    if name is not None and str(name).lower() not in methods:
        raise mistake(f"{file}: {unknown('method', name, methods)}", "name")
    return plugin, methods[str(name or next(iter(methods))).lower()]


def _matlab_options(
    plugin: Plugin | None, written: dict[str, Any], settings: list[str]
) -> dict[str, Any]:
    """The options of a `.m` function. It declares none, so any key that is no setting is one."""
    options: dict[str, Any] = {}
    for key, value in written.items():
        if isinstance(plugin, MatlabFile) and key not in (*settings, *_KERNEL_SETTINGS, "options"):
            try:
                options[key] = plugin.option(key, value, settings)
            except InputError as error:
                raise mistake(str(error), str(key)) from None
    if isinstance(plugin, MatlabFile) and "sweep" not in written:
        try:
            plugin.check(options)
        except InputError as error:
            raise mistake(str(error)) from None
    return options


def _checked_options(method: Method, given: dict[str, Any]) -> dict[str, Any]:
    if not given:
        return method.defaults
    try:
        checked = _options_model(method).model_validate(given)
    except ValidationError as error:
        location, cause = next(explained(error))
        raise mistake(cause, *location) from None
    return dict(checked)


@cache
def _options_model(method: Method) -> type[Model]:
    """A schema for a method's options. One with no annotation takes the type of its default."""
    try:
        hints = get_type_hints(method.function, include_extras=True)
    except NameError:
        hints = {}
    guesses: dict[type, Any] = {bool: bool, str: str, int: int | float, float: float}
    fields: dict[str, Any] = {
        name: (hints.get(name, guesses.get(type(default), Any)), default)
        for name, default in method.defaults.items()
    }
    return create_model("Options", __base__=Model, **fields)
