"""Reads a value as a paper prints it: a rounded number, a failure, or a formula for a count."""

import math
import re
from collections.abc import Mapping
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

FAILURE_WORDS = ("fail", "diverge")
ILLEGIBLE = "?"
WRONG_MARK = "*"
SLACK = 1e-6  # of the last digit, for the binary rounding of decimal numbers
_EMPTY = re.compile(r"[-–—]*")
_NUMBER = re.compile(r"[-+]?(?:[0-9]{1,30}\.?[0-9]{0,30}|\.[0-9]{1,30})(?:[eE][-+]?[0-9]{1,3})?")
_MANTISSA = re.compile(r"([1-9]\.[0-9]{1,16})[eE][-+]?\?")
_TERM = re.compile(
    r"([-+]?)([0-9]{1,9}(?:/[1-9][0-9]{0,8}|\.[0-9]{1,9})?)?([A-Za-z][A-Za-z_]*[*']?)?"
)


class Rounded(NamedTuple):
    """A printed number, and the size of its last digit."""

    value: float
    unit: float
    is_power_of_ten: bool = False
    """Whether it is written as 1e10 is. A number just under that has a finer last digit."""
    is_truncated: bool = False
    """Whether its further digits were dropped."""

    @property
    def least(self) -> float:
        """The least number that is printed as this one."""
        if self.is_truncated:
            return self.value - self.unit * (self.value <= 0)
        return self.value - self.unit / (20 if self.is_power_of_ten and self.value > 0 else 2)

    @property
    def greatest(self) -> float:
        if self.is_truncated:
            return self.value + self.unit * (self.value >= 0)
        return self.value + self.unit / (20 if self.is_power_of_ten and self.value < 0 else 2)

    def stands_for(self, number: float) -> bool:
        """Whether that number is printed as this one. A tie may be rounded either way."""
        slack = SLACK * self.unit
        if self.is_truncated:  # 1.1 must not pass for 1.0, even if it is stored as 1.0999...
            return self.least < number + math.copysign(slack, number) < self.greatest
        return self.least - slack <= number <= self.greatest + slack


def tidied(text: str) -> str:
    """The text with a plain minus sign and any word for a failure in lower case. A dash is ''."""
    text = text.strip().replace("−", "-")
    if _EMPTY.fullmatch(text):
        return ""
    return text.lower() if text.lower() in FAILURE_WORDS else text


def number_in(text: str, digits: int | None = None, *, truncated: bool = False) -> Rounded | None:
    """The number in a text, if it is one. At most `digits` of its digits are significant."""
    if not _NUMBER.fullmatch(text := text.removesuffix(WRONG_MARK).removesuffix("%").strip()):
        return None
    number = Decimal(text)
    last = int(number.as_tuple().exponent)
    if digits and number:
        last = max(last, number.adjusted() + 1 - digits)
    is_power = "e" in text.lower() and number.normalize().as_tuple().digits == (1,)
    found = Rounded(float(number), float(Decimal(10) ** last), is_power, truncated)
    return found if math.isfinite(found.greatest) and found.unit else None


def mantissa_in(text: str, *, truncated: bool = False) -> Rounded | None:
    """The mantissa of a number whose exponent is illegible, which is written as in 9.65e-?."""
    found = _MANTISSA.fullmatch(text)
    return number_in(found[1], truncated=truncated) if found else None


def linear_formula(text: str) -> dict[str, Fraction] | None:
    """The factor of each name in a formula such as `1 + 4K`. The constant has the name ''."""
    factors: dict[str, Fraction] = {}
    for term in filter(None, re.split(r"(?=[-+])", text.replace(" ", ""))):
        found = _TERM.fullmatch(term)
        if not found or not (found[2] or found[3]):
            return None
        name = found[3] or ""
        factors[name] = factors.get(name, 0) + Fraction(found[1] + (found[2] or "1"))
    return factors or None


def evaluated(formula: str, values: Mapping[str, Fraction]) -> Fraction:
    terms = (linear_formula(formula) or {}).items()
    return sum((factor * values[name] if name else factor for name, factor in terms), Fraction())
