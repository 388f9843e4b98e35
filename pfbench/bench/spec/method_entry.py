"""A method in a spec. Its options are checked against the signature of its function."""

from functools import cache
from typing import Any, get_type_hints

from pydantic import ValidationError, create_model, model_serializer

from pfbench.bench.spec.base import Model, Text, explained, mistake, shown
from pfbench.errors import InputError, unknown
from pfbench.linalg.solvers import LinearSolverName
from pfbench.methods.registry import Coordinates, Method, as_written, find_method
from pfbench.methods.settings import Solver, StopRule


class MethodEntry(Model):
    """Written flat, as `{name: lm, label: LM, damping: norm}`."""

    name: str
    label: Text | None = None
    coordinates: Coordinates
    linear_solver: LinearSolverName = "block"
    stop: StopRule = "mismatch"
    options: dict[str, Any]

    @classmethod
    def expand(cls, shorthand: Any) -> Any:
        written = shorthand if isinstance(shorthand, dict) else {"name": shorthand}
        if not isinstance(written.get("name"), str):
            raise mistake(f"needs a method's name; found {shown(written.get('name'))}")
        try:
            method = find_method(written["name"])
        except InputError as error:
            raise mistake(str(error)) from None
        common = [key for key in cls.model_fields if key != "options"]
        for key in written:
            if key not in (valid := [*common, *method.defaults]):
                raise mistake(unknown(f"{method.name} option", key, valid), str(key))
        coordinates = written.get("coordinates", method.coordinates[0])
        if coordinates not in method.coordinates:
            raise mistake(unknown("value", coordinates, method.coordinates), "coordinates")
        given = {key: value for key, value in written.items() if key not in common}
        return {key: written[key] for key in common if key in written} | {
            "name": method.name,
            "coordinates": coordinates,
            "options": _checked_options(method, given),
        }

    @model_serializer
    def _flat(self) -> dict[str, Any]:
        return {"name": self.name, "label": self.shown_as, **self.settings}

    @property
    def settings(self) -> dict[str, Any]:
        """Everything that was or could have been chosen."""
        common = {key: value for key, value in self if key not in ("name", "label", "options")}
        return common | {key: as_written(value) for key, value in self.options.items()}

    @property
    def solver(self) -> Solver:
        return Solver(
            find_method(self.name), self.coordinates, self.linear_solver, self.stop, self.options
        )

    @property
    def shown_as(self) -> str:
        """The given label, or the method's own with any settings that are not its defaults."""
        if self.label:
            return self.label
        defaults = MethodEntry.model_validate(self.name).settings
        changed = [f"{k}={v}" for k, v in self.settings.items() if v != defaults[k]]
        return find_method(self.name).label + (f" ({', '.join(changed)})" if changed else "")

    def columns(self) -> dict[str, Any]:
        settings = " ".join(f"{key}={value}" for key, value in self.settings.items())
        return {"method": self.name, "method_label": self.shown_as, "method_settings": settings}


def _checked_options(method: Method, given: dict[str, Any]) -> dict[str, Any]:
    if not given:
        return method.defaults
    try:
        return dict(_options_model(method).model_validate(given))
    except ValidationError as error:
        location, cause = next(explained(error))
        raise mistake(cause, *location) from None


@cache
def _options_model(method: Method) -> type[Model]:
    hints = get_type_hints(method.iterates, include_extras=True)
    fields: dict[str, Any] = {
        name: (hints.get(name, Any), default) for name, default in method.defaults.items()
    }
    return create_model("Options", __base__=Model, **fields)
