"""What every part of the schema shares: strictness, shorthands and the wording of mistakes."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Any, Literal, Self, TypeVar, get_args, get_origin

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationError,
    ValidationInfo,
    model_validator,
)
from pydantic_core import PydanticCustomError

from pfbench.errors import InputError, unknown
from pfbench.files.yaml_file import Location


def mistake(message: str, *below: str | int) -> PydanticCustomError:
    """An error for a validator to raise, optionally about something inside the value it has."""
    return PydanticCustomError("mistake", "{message}", {"message": message, "below": below})


class Model(BaseModel):
    model_config = ConfigDict(
        strict=True, frozen=True, allow_inf_nan=False, defer_build=True, extra="forbid"
    )

    @classmethod
    def expand(cls, shorthand: Any) -> Any:
        """The mapping that a shorthand stands for."""
        return shorthand

    @classmethod
    def resolve(cls, written: Any, folder: Path) -> Any:
        """The fields for that mapping. `folder` is the spec's, given as the validation context."""
        return written

    def variants(self) -> list[Self]:
        """The entries that this one stands for in a list, as a suite does for its cases."""
        return [self]

    @classmethod
    def in_usual_case(cls, data: Any) -> Any:
        """Respell the keys, and any values from a fixed set of words, in their usual case."""
        if not isinstance(data, dict):
            return data
        usual = {}
        for written, value in data.items():
            lower = str(written).lower()
            key = (
                lower if lower in cls.model_fields and written not in cls.model_fields else written
            )
            if key in usual:
                raise mistake("this key is given twice", str(written))
            field = cls.model_fields.get(key)
            usual[key] = _respelt(value, set(_words(field.annotation))) if field else value
        return usual

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, data: Any, info: ValidationInfo) -> Any:
        if isinstance(data, cls):
            return data
        data = cls.resolve(cls.expand(cls.in_usual_case(data)), info.context or Path())
        if not isinstance(data, dict):
            keys = ", ".join(cls.model_fields)
            raise mistake(f"expected a mapping with keys among {keys}; found {shown(data)}")
        # `explained` needs the valid keys for a suggestion, so they stand in for a stray's value.
        valid = tuple(cls.model_fields)
        return {str(key): value if key in valid else valid for key, value in data.items()}


def _words(annotation: Any) -> Iterator[Any]:
    for argument in get_args(annotation):
        yield from [argument] if get_origin(annotation) is Literal else _words(argument)


def _respelt(value: Any, words: set[Any]) -> Any:
    if isinstance(value, list) and words:
        return [_respelt(entry, words) for entry in value]
    is_respelt = isinstance(value, str) and value not in words and value.lower() in words
    return value.lower() if is_respelt else value


def shown(value: Any) -> str:
    if value is None:
        return "nothing"
    if isinstance(value, list | dict):
        return "a list" if isinstance(value, list) else "a mapping"
    return str(value).lower() if isinstance(value, bool) else repr(value)[:60]


def _as_list(value: Any) -> Any:
    if value is None or value == []:
        raise mistake("needs at least one entry")
    return value if isinstance(value, list) else [value]


def _no_repeats(values: list[Any]) -> list[Any]:
    seen = set()
    for position, value in enumerate(values):
        if repr(value) in seen:
            raise mistake("this entry is listed twice", position)
        seen.add(repr(value))
    return values


def _as_text(value: Any) -> Any:
    if type(value) is float:  # YAML has already turned 1.10 into 1.1
        raise mistake(f"reads as the number {value}; put it in quotes to keep it as written")
    return str(value) if type(value) is int else value


_Item = TypeVar("_Item")
_Model = TypeVar("_Model", bound=Model)
Several = Annotated[list[_Item], BeforeValidator(_as_list), AfterValidator(_no_repeats)]
"""A list, for which a single value may stand."""
Text = Annotated[str, BeforeValidator(_as_text), Field(min_length=1)]
Positive = Annotated[float, Field(gt=0)]
Count = Annotated[int, Field(gt=0)]


def explained(error: ValidationError) -> Iterator[tuple[Location, str]]:
    """Yield each of pydantic's errors as a place in the file and a sentence."""
    for fault in error.errors(include_url=False):
        location, context = fault["loc"], fault.get("ctx", {})
        if fault["type"] == "mistake":
            yield (*location, *context["below"]), context["message"]
        elif fault["type"] == "extra_forbidden":
            yield location, unknown("key", location[-1], fault["input"])
        elif fault["type"] == "value_error":
            yield location, str(context["error"])
        elif fault["type"] == "missing":
            yield location[:-1], f"the key {location[-1]!r} is required"
        elif fault["type"] == "literal_error":
            choices = re.findall(r"'([^']*)'", context["expected"])
            if isinstance(value := fault["input"], list | dict | bool | None):
                yield location, f"should be one word, such as {choices[0]!r}; found {shown(value)}"
            else:
                yield location, unknown("value", value, choices)
        elif fault["type"] in ("too_short", "string_too_short") and not fault["input"]:
            yield location, "should not be empty"
        else:
            wanted = re.sub(r"^\w+ should", "should", fault["msg"]).replace("a valid ", "a ")
            wanted = wanted.replace("a integer", "a whole number")
            wanted = wanted.replace("a dictionary", "a mapping")
            wanted = wanted.replace("a boolean", "true or false")
            yield location, f"{wanted}; found {shown(fault['input'])}"


def validated(model: type[_Model], written: Any, *place: str) -> _Model:
    """Check a value against a model of the spec. An error's message begins with `place`."""
    try:
        return model.model_validate(written)
    except ValidationError as error:
        location, cause = next(explained(error))
        raise InputError(": ".join([*place, *map(str, location), cause])) from None
