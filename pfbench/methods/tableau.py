"""Butcher tableaus of explicit Runge-Kutta formulas."""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import Annotated, Any

from pydantic import PlainValidator

from pfbench.arrays import Vector
from pfbench.errors import unknown

Weights = tuple[float, ...]


@dataclass(frozen=True)
class Tableau:
    a: tuple[Weights, ...]
    """The rows below the diagonal: row i weights the stages before stage i + 2."""
    b: Weights
    b_star: Weights | None = None
    """The weights of the embedded formula, if there is one."""

    def stages(self, slope: Callable[[Vector], Vector], x: Vector, h: float) -> list[Vector]:
        slopes = [slope(x)]
        for row in self.a:
            slopes.append(slope(advanced(x, h, row, slopes)))
        return slopes

    @property
    def correction(self) -> Weights:
        """The weights b − b*, which give the embedded estimate of the error."""
        return tuple(b - b_star for b, b_star in zip(self.b, self.b_star or self.b, strict=True))

    def as_written(self) -> Any:
        """Return the tableau's name, or else the mapping that defines it in a spec."""
        inline = {"a": [list(row) for row in self.a], "b": list(self.b)}
        inline |= {"b_star": list(self.b_star)} if self.b_star else {}
        return next((name for name, known in NAMED.items() if known == self), inline)


def advanced(x: Vector, h: float, weights: Weights, slopes: list[Vector]) -> Vector:
    """Return x + h · Σ weight · slope."""
    for weight, slope in zip(weights, slopes, strict=True):
        if weight:
            x = x + (h * weight) * slope
    return x


NAMED = {
    "euler": Tableau((), (1.0,)),
    "midpoint": Tableau(((1 / 2,),), (0.0, 1.0)),
    "heun": Tableau(((1.0,),), (1 / 2, 1 / 2)),
    "heun_euler": Tableau(((1.0,),), (1 / 2, 1 / 2), (1.0, 0.0)),
    "rk4": Tableau(((1 / 2,), (0.0, 1 / 2), (0.0, 0.0, 1.0)), (1 / 6, 1 / 3, 1 / 3, 1 / 6)),
}


def parse_tableau(written: Any) -> Tableau:
    """Read a tableau's name, or `{a, b, b_star}` with numbers or fractions.

    Raises ValueError with the cause if the tableau is not valid.
    """
    if not isinstance(written, dict):
        if not isinstance(written, str) or written not in NAMED:
            raise ValueError(f"{unknown('tableau', written, NAMED)} (or give {{a: ..., b: ...}})")
        return NAMED[written]
    for key in written:
        if key not in ("a", "b", "b_star"):
            raise ValueError(unknown("key", key, ("a", "b", "b_star")))
    b = _weights(written.get("b"), "b")
    b_star = _weights(written["b_star"], "b_star") if "b_star" in written else None
    for name, weights in ("b", b), ("b_star", b_star or b):
        if len(weights) != len(b):
            raise ValueError(f"b_star has {len(weights)} weights, and b has {len(b)}")
        if abs(sum(weights) - 1) > 1e-6:
            raise ValueError(f"the weights in {name} sum to {sum(weights):g}, not 1")
    return Tableau(_lower_triangle(written.get("a", []), len(b)), b, b_star)


def _lower_triangle(written: Any, stages: int) -> tuple[Weights, ...]:
    """Read `a`, given as the rows below the diagonal or as the whole square matrix."""
    if not isinstance(written, list) or len(written) not in (stages - 1, stages):
        raise ValueError(f"a needs a row for each stage after the first, so {stages - 1} here")
    rows = [_weights(row, "each row of a") if row != [] else () for row in written]
    rows = [()] * (stages - len(rows)) + rows
    for before, row in enumerate(rows):
        if len(row) < before:
            raise ValueError(f"the row of a for stage {before + 1} needs {before} weights")
        if any(row[before:]):
            raise ValueError(f"stage {before + 1} depends on itself or a later one: not explicit")
    return tuple(row[:before] for before, row in enumerate(rows))[1:]


def _weights(written: Any, name: str) -> Weights:
    try:
        if isinstance(written, list) and written:
            return tuple(float(_fraction(weight)) for weight in written)
    except (ValueError, TypeError, ArithmeticError):
        pass
    raise ValueError(f"{name} must be a list of numbers or fractions, such as [1/4, 0.75]")


def _fraction(weight: Any) -> Fraction:
    if isinstance(weight, str):
        numerator, _, denominator = weight.partition("/")
        return Fraction(int(numerator), int(denominator or 1))
    return Fraction(weight)


TableauOption = Annotated[Tableau, PlainValidator(parse_tableau)]
