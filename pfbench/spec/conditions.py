"""The entries of a spec's lists, methods and starts aside."""

import json
from functools import cached_property, lru_cache
from pathlib import PurePath
from typing import Annotated, Any, Literal, Self

from pydantic import Field, PlainValidator, model_validator

from pfbench.driver.q_limits import QRule
from pfbench.errors import unknown
from pfbench.grid.scaling import LoadingRule
from pfbench.spec.base import Count, Model, Positive, Text, mistake, shown
from pfbench.spec.suites import suites


@lru_cache(maxsize=1000)
def number(value: float) -> str:
    """A number as a label shows it, short but not rounded: 0.5, 2, 1e-7."""
    return f"{value:.14g}".replace("e-0", "e-").replace("e+0", "e").replace("e+", "e")


class Condition(Model):
    """An entry that becomes part of a cell's description, with every key that it has.

    `str` gives the words for it in a table, and `columns` its part of `runs.csv`.
    """

    def canonical(self) -> Self:
        """The one form of all the entries that give the same cells."""
        return self

    @cached_property
    def as_json(self) -> dict[str, Any]:
        """The entry as JSON data, without defaults, so that a key added later changes no cell."""
        return self.model_dump(mode="json", exclude_defaults=True)

    @cached_property
    def written(self) -> str:
        return json.dumps(self.as_json)

    @cached_property
    def content(self) -> str:
        """The same without any label, which changes no cell."""
        return self.written

    @cached_property
    def words(self) -> str:
        """The same as `str` gives, but worked out only once."""
        return str(self)

    def __hash__(self) -> int:
        return hash(self.written)

    def __eq__(self, other: object) -> bool:
        return type(other) is type(self) and self.written == other.written


class CaseEntry(Model):
    name: Text
    label: Text | None = None
    optional: bool = False
    """If no file is found, its cells read `no_data` and the spec is still valid."""
    simplify: bool | None = None
    base_mva: Positive | None = None
    suite: Text | None = None

    @classmethod
    def expand(cls, shorthand: Any) -> Any:
        if not isinstance(shorthand, dict):
            return {"name": shorthand}
        if "suite" not in shorthand:
            return shorthand
        if len(shorthand) > 1:
            raise mistake("a suite takes no other key", "suite")
        if (suite := str(shorthand["suite"]).lower()) not in suites():
            raise mistake(unknown("suite", shorthand["suite"], suites()), "suite")
        return {"name": suite, "suite": suite}

    def variants(self) -> list[Self]:
        return [type(self)(name=name) for name in suites()[self.suite]] if self.suite else [self]

    @property
    def stem(self) -> str:
        return PurePath(self.name).stem


class RxScaling(Condition):
    r: Annotated[float, Field(ge=0)] = 1.0
    x: Positive = 1.0

    def columns(self) -> dict[str, Any]:
        return {"r_scale": self.r, "x_scale": self.x}

    def __str__(self) -> str:
        return f"{number(self.r)}R, {number(self.x)}X"


class OneOf(Condition):
    """A mapping with exactly one of its keys."""

    @model_validator(mode="after")
    def _exactly_one(self) -> Self:
        keys = type(self).model_fields
        if sum(getattr(self, key) is not None for key in keys) != 1:
            raise mistake(f"give exactly one of {', '.join(keys)}")
        return self


class Loading(OneOf):
    level: Annotated[float, Field(ge=0)] | None = None
    """A multiple of the file's load."""
    of_max: Positive | None = None
    """A multiple of the highest load that has a solution."""
    to_max: Positive | None = None
    """A share of the way from the file's load to that highest load."""
    of_limited_max: Positive | None = None
    """A multiple of the highest load that has a solution within the generators' Q limits."""

    @classmethod
    def expand(cls, shorthand: Any) -> Any:
        if isinstance(shorthand, dict):
            return shorthand
        if str(shorthand).lower() == "max":
            return {"of_max": 1.0}
        if type(shorthand) not in (int, float) or not 0 <= shorthand < float("inf"):
            raise mistake(f"should be a number from 0, or 'max'; found {shown(shorthand)}")
        return {"level": shorthand}

    def given(self, limit: float) -> float:
        share = self.of_max or self.of_limited_max
        return limit * share if share else 1 + (self.to_max or 0) * (limit - 1)

    def columns(self) -> dict[str, Any]:
        share = self.of_max or self.of_limited_max
        return {"loading": self.level, "of_max": share, "to_max": self.to_max}

    def under(self, rule: LoadingRule) -> str:
        """The words for this level, when `rule` says what is scaled."""
        what = "load" if rule == "loads" else "load and generation"
        if self.to_max is not None:
            return f"{number(100 * self.to_max)} % of the way to max {what}"
        if self.of_limited_max is not None:
            return f"{number(100 * self.of_limited_max)} % of max {what} within Q limits"
        if self.of_max is None:
            return f"{number(100 * (self.level or 0))} % {what}"
        return f"max {what}" if self.of_max == 1 else f"{number(100 * self.of_max)} % of max {what}"


class QLimits(Condition):
    enforce: bool = True
    rounds: Literal["continue", "restart"] = "continue"
    slack: Literal["limited", "free"] = "limited"
    check: Literal["solution", "iteration"] = "solution"
    release: bool = False

    @classmethod
    def expand(cls, shorthand: Any) -> Any:
        if not isinstance(shorthand, bool | dict):
            raise mistake(f"should be true, false or a mapping; found {shown(shorthand)}")
        return {"enforce": shorthand} if isinstance(shorthand, bool) else shorthand

    @model_validator(mode="after")
    def _restart_needs_solutions(self) -> Self:
        if self.rounds == "restart" and self.check == "iteration":
            raise mistake("rounds cannot restart when limits are checked every iteration", "rounds")
        return self

    @property
    def rule(self) -> QRule | None:
        choices = self.rounds == "restart", self.slack == "limited", self.check == "iteration"
        return QRule(*choices, self.release) if self.enforce else None

    def canonical(self) -> Self:
        return self if self.enforce else type(self)(enforce=False)

    def columns(self) -> dict[str, Any]:
        return {"q_limits": self.enforce, "q_rule": str(self.rule or "")}

    def __str__(self) -> str:
        return f"Q limits ({self.rule})" if self.enforce else "no Q limits"


def _outages(value: Any) -> float | Literal["each"]:
    if isinstance(value, str) and value.lower() == "each":
        return "each"
    if isinstance(value, bool | int | float) and 0 <= value <= 1:
        return float(value)
    raise mistake(
        "should be the share of scenarios that have a branch open, from 0 to 1, or `each` to open "
        f"the branches in turn; found {shown(value)}"
    )


class Scenarios(Condition):
    """A batch that is solved as one cell: noise or profiles of load, dispatches and outages."""

    sigma: Positive | None = None
    count: Count | None = None
    seed: Annotated[int, Field(ge=0, lt=2**32)] | None = None
    file: Text | None = None
    dispatch: Positive | None = None
    outages: Annotated[Any, PlainValidator(_outages)] = 0.0
    unsolvable: Literal["leave_out", "keep"] = "leave_out"

    @classmethod
    def expand(cls, shorthand: Any) -> Any:
        return {"file": shorthand} if isinstance(shorthand, str) else shorthand

    @model_validator(mode="after")
    def _one_source_of_rows(self) -> Self:
        if self.outages == "each" and (self.count or self.file):
            raise mistake(
                "`each` makes a scenario for every branch, so it takes no `count` or `file`",
                "outages",
            )
        if self.file:
            complete = not (self.sigma or self.count) and (self.seed is None or self._is_drawn)
        else:
            complete = self.outages == "each" or bool(self.count and self._is_drawn)
        if not complete:
            raise mistake(
                "write it as {sigma: 0.05, count: 1000, seed: 1}, {file: loads.csv} or "
                "{outages: each}"
            )
        return self

    @property
    def _is_drawn(self) -> bool:
        return bool(self.sigma or self.dispatch or self.outages not in (0, "each"))

    def canonical(self) -> Self:
        seed = (self.seed or 0) if self._is_drawn else None
        return self.model_validate(self.as_json | {"seed": seed})

    def __str__(self) -> str:
        details = [f"σ = {self.sigma}"] if self.sigma else []
        if self.dispatch:
            details.append(f"dispatch σ = {self.dispatch}")
        if self.outages not in (0, "each"):
            details.append(f"an outage in {number(100 * self.outages)} %")
        if self._is_drawn:
            details.append(f"seed {self.seed or 0}")
        if self.unsolvable == "keep":
            details.append("unsolvable ones kept")
        if self.file:
            words = f"scenarios of {self.file}"
        else:
            words = f"{self.count} scenarios" if self.count else "each branch's outage"
        return f"{words} ({', '.join(details)})" if details else words
