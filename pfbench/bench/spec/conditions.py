"""The entries of a spec's lists, methods aside. `columns` gives each one's part of a record."""

from pathlib import PurePath
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from pfbench.bench.spec.base import Count, Model, Positive, Text, mistake, shown
from pfbench.errors import unknown
from pfbench.grid.starts import StartName
from pfbench.methods.q_limits import QRule


class CaseEntry(Model):
    name: Text
    label: Text | None = None
    optional: bool = False
    """If no file is found, its cells read `no_data` and the spec is still valid."""

    @classmethod
    def expand(cls, shorthand: Any) -> Any:
        return shorthand if isinstance(shorthand, dict) else {"name": shorthand}

    def columns(self) -> dict[str, Any]:
        stem = PurePath(self.name).stem
        return {"case": stem, "case_label": self.label or stem}


class RxScaling(Model):
    r: Annotated[float, Field(ge=0)] = 1.0
    x: Positive = 1.0

    def columns(self) -> dict[str, Any]:
        return {"r_scale": self.r, "x_scale": self.x}


class Loading(Model):
    """A multiple of the file's load, or of the highest load that has a solution."""

    level: Annotated[float, Field(ge=0)] | None = None
    of_max: Positive | None = None

    @classmethod
    def expand(cls, shorthand: Any) -> Any:
        if isinstance(shorthand, dict):
            return shorthand
        if shorthand == "max":
            return {"of_max": 1.0}
        if type(shorthand) not in (int, float) or not 0 <= shorthand < float("inf"):
            raise mistake(f"should be a number from 0, or 'max'; found {shown(shorthand)}")
        return {"level": shorthand}

    @model_validator(mode="after")
    def _one_of_the_two(self) -> Self:
        if (self.level is None) == (self.of_max is None):
            raise mistake("give either 'level' or 'of_max'")
        return self

    def columns(self) -> dict[str, Any]:
        return {"loading": self.level, "of_max": self.of_max}


class Perturbation(Model):
    sigma: Positive
    draws: Count = 1
    seed: Annotated[int, Field(ge=0, lt=2**32)] = 0


class Start(Model):
    name: StartName | None = None
    perturbed: Perturbation | None = None

    @classmethod
    def expand(cls, shorthand: Any) -> Any:
        if isinstance(shorthand, dict):
            return shorthand
        if shorthand == "perturbed":
            raise mistake("write it as {perturbed: {sigma: 0.01, draws: 100, seed: 1}}")
        names = ["stored", "flat", "flat-zero"]
        if str(shorthand).lower() not in names:
            raise mistake(unknown("start", shorthand, [*names, "perturbed"]))
        return {"name": shorthand.lower()}

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        if (self.name is None) == (self.perturbed is None):
            raise mistake("give either a start's name or 'perturbed'")
        return self

    @property
    def draws(self) -> int:
        return self.perturbed.draws if self.perturbed else 1

    def columns(self) -> dict[str, Any]:
        if self.perturbed:
            return {
                "start": "perturbed",
                "sigma": self.perturbed.sigma,
                "seed": self.perturbed.seed,
            }
        return {"start": self.name, "sigma": None, "seed": None}


class QLimits(Model):
    enforce: bool = True
    rounds: Literal["continue", "restart"] = "continue"
    slack: Literal["limited", "free"] = "limited"

    @classmethod
    def expand(cls, shorthand: Any) -> Any:
        if not isinstance(shorthand, bool | dict):
            raise mistake(f"should be true, false or a mapping; found {shown(shorthand)}")
        return {"enforce": shorthand} if isinstance(shorthand, bool) else shorthand

    @property
    def rule(self) -> QRule | None:
        return QRule(self.rounds == "restart", self.slack == "limited") if self.enforce else None

    def columns(self) -> dict[str, Any]:
        return {"q_limits": self.enforce, "q_rule": str(self.rule or "")}
