"""The starts in a spec."""

from functools import cached_property
from pathlib import PurePath
from typing import Annotated, Any, Literal, Self, get_args

from pydantic import Field, field_serializer, model_validator

from pfbench.equations.starts import StartName
from pfbench.errors import unknown
from pfbench.grid.starts import Noise
from pfbench.spec.base import Count, Model, Positive, Several, Text, mistake
from pfbench.spec.conditions import OneOf, number

Seed = Annotated[int, Field(ge=0, lt=2**32)]
_USUAL_GROWTH = 1.05


class Perturbation(Model):
    sigma: Several[Positive]
    """The standard deviations of the noise. Once the spec is resolved, a start has only one."""
    draws: Count = 1
    seed: Seed = 0
    noise: Noise = "both"
    around: Literal["problem", "unscaled"] = "problem"
    """Whose solution is perturbed: the cell's, or that of the case as its file has it."""
    draw: Seed | None = None
    """A single draw, counted from 0. Tables then show it as an ordinary start."""
    label: Text | None = None

    @field_serializer("sigma")
    def _plain(self, sigma: list[float]) -> Any:
        return sigma[0] if len(sigma) == 1 else sigma

    @model_validator(mode="after")
    def _one_or_many(self) -> Self:
        if self.draw is not None and self.draws > 1:
            raise mistake("give either `draws` or the one `draw`", "draw")
        if self.label and (
            self.draw is None or self.label in ("perturbed", "hard", *get_args(StartName))
        ):
            raise mistake("a label is for one `draw`, and cannot be a start's name", "label")
        return self

    @property
    def unusual(self) -> str:
        """What is perturbed, and around which solution, where those are not the defaults."""
        words = [] if self.noise == "both" else [str(self.noise)]
        return ", ".join(words if self.around == "problem" else [*words, "unscaled"])

    def __str__(self) -> str:
        which = f"seed {self.seed}", "" if self.draw is None else f"draw {self.draw}", self.unusual
        return self.label or f"σ = {number(self.sigma[0])} ({', '.join(filter(None, which))})"


class Hard(Model):
    """Draw k has a sigma of `sigma · growth^k`. The first from which Newton fails is the start."""

    sigma: Positive = 0.0001
    growth: Annotated[float, Field(ge=1, le=2)] = _USUAL_GROWTH
    seed: Seed = 0

    def __str__(self) -> str:
        growth = "" if self.growth == _USUAL_GROWTH else f", growth {number(self.growth)}"
        chosen = f"from σ = {number(self.sigma)}{growth}, seed {self.seed}"
        return f"first start on which NR fails ({chosen})"


Ends = Annotated[list[float], Field(min_length=2, max_length=2)]


class Plane(Model):
    """A grid of flat starts in which one bus, or every bus, has another magnitude and angle."""

    bus: int | None = None
    vm: Annotated[list[Positive], Field(min_length=2, max_length=2)] = Field(default=[0.1, 1.5])
    va_deg: Ends = Field(default=[-90.0, 90.0])
    """The lowest and highest angle, measured from the slack's."""
    points: Annotated[int, Field(ge=2)] = 21

    def point(self, draw: int) -> tuple[float, float]:
        steps = divmod(draw, self.points)
        vm, va_deg = (
            round(low + (high - low) * step / (self.points - 1), 10)
            for (low, high), step in zip((self.vm, self.va_deg), steps, strict=True)
        )
        return vm, va_deg

    @property
    def name(self) -> str:
        return "plane" if self.bus is None else f"bus {self.bus} plane"

    def __str__(self) -> str:
        """The plane's name, with its ranges and number of points if they are not the defaults."""
        vm, va_deg = (" to ".join(map(number, ends)) for ends in (self.vm, self.va_deg))
        words = {"vm": f"{vm} p.u.", "va_deg": f"{va_deg}°", "points": f"{self.points} a side"}
        unusual = [words[key] for key in self.model_dump(exclude_defaults=True) if key in words]
        return f"{self.name} start ({', '.join(unusual)})" if unusual else f"{self.name} start"


class Start(OneOf):
    name: StartName | None = None
    perturbed: Perturbation | None = None
    hard: Hard | None = None
    plane: Plane | None = None
    file: Text | None = None

    @classmethod
    def expand(cls, shorthand: Any) -> Any:
        if isinstance(shorthand, dict):
            return shorthand
        word, names = str(shorthand).lower(), list(get_args(StartName))
        if word == "perturbed":
            raise mistake("write it as {perturbed: {sigma: 0.01, draws: 100, seed: 1}}")
        if PurePath(word).suffix:
            return {"file": shorthand}
        if word not in (*names, "hard", "plane"):
            raise mistake(unknown("start", shorthand, [*names, "perturbed", "hard", "plane"]))
        return {"name": word} if word in names else {word: {}}

    @property
    def draws(self) -> int:
        if self.plane:
            return self.plane.points**2
        return self.perturbed.draws if self.perturbed else 1

    @property
    def is_series(self) -> bool:
        """Whether it stands for a series of draws or points, each of which is a cell."""
        return bool(self.plane or (self.perturbed and self.perturbed.draw is None))

    def draw_at(self, position: int) -> int | None:
        """The number of the draw that has this position among the start's cells."""
        if self.is_series:
            return position
        return self.perturbed.draw if self.perturbed else None

    def variants(self) -> list[Self]:
        if not self.perturbed:
            return [self]
        return [self._with_noise(self.perturbed, sigma=[sigma]) for sigma in self.perturbed.sigma]

    def canonical(self) -> Self:
        """The start without its number of draws, since a draw is the same however many follow."""
        return self._with_noise(self.perturbed, draws=1) if self.perturbed else self

    @cached_property
    def content(self) -> str:
        return (self._with_noise(self.perturbed, label=None) if self.perturbed else self).written

    def _with_noise(self, noise: Perturbation, **changes: Any) -> Self:
        return type(self)(perturbed=noise.model_copy(update=changes))

    def columns(self, draw: int | None) -> dict[str, Any]:
        columns: dict[str, Any] = dict.fromkeys(("sigma", "seed", "start_vm", "start_va_deg"))
        columns |= {"start": self.name or self.file, "draw": draw, "noise": ""}
        if noise := self.perturbed:
            name = "perturbed" if noise.draw is None else noise.label or "draw"
            columns |= {"start": name, "sigma": noise.sigma[0], "seed": noise.seed}
            columns["noise"] = noise.unusual
        elif self.hard:
            columns |= {"start": "hard", "sigma": self.hard.sigma, "seed": self.hard.seed}
        elif self.plane:
            columns["start"] = self.plane.name
            columns["start_vm"], columns["start_va_deg"] = self.plane.point(draw or 0)
        return columns

    def __str__(self) -> str:
        return str(self.perturbed or self.hard or self.plane or f"{self.name or self.file} start")
