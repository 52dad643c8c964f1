"""Numbers with units, converted to MW, MWh, tonnes, years and the case's currency.

A dimension is named by its base unit, such as "MW", "t/MWh" or "money/MW"; "" is a plain number.
"""

import math
import re
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from sizing_ga.errors import InputError

_Values = TypeVar("_Values", float, NDArray[np.float64])

_PREFIXES = {"k": Fraction(1, 1000), "M": Fraction(1), "G": Fraction(1000)}
_SIMPLE: dict[str, tuple[str, Fraction]] = {
    **{f"{prefix}W": ("MW", factor) for prefix, factor in _PREFIXES.items()},
    **{f"{prefix}Wh": ("MWh", factor) for prefix, factor in _PREFIXES.items()},
    "W": ("MW", Fraction(1, 10**6)),
    "m2": ("m2", Fraction(1)),
    "m²": ("m2", Fraction(1)),
    "m3": ("m3", Fraction(1)),
    "m³": ("m3", Fraction(1)),
    "ha": ("m2", Fraction(10**4)),
    "TWh": ("MWh", Fraction(10**6)),
    "MJ": ("MWh", Fraction(1, 3600)),
    "GJ": ("MWh", Fraction(1000, 3600)),
    "TJ": ("MWh", Fraction(10**6, 3600)),
    "g": ("t", Fraction(1, 10**6)),
    "kg": ("t", Fraction(1, 1000)),
    "t": ("t", Fraction(1)),
    "kt": ("t", Fraction(1000)),
    "h": ("h", Fraction(1)),
    "year": ("years", Fraction(1)),
    "years": ("years", Fraction(1)),
    "°C": ("°C", Fraction(1)),
    "%": ("", Fraction(1, 100)),
    "": ("", Fraction(1)),
}
_MONEY = re.compile(r"(?P<prefix>[kM]?)(?P<code>[A-Z]{3}|€|£)")
_SYMBOLS = {"€": "EUR", "£": "GBP"}
_MULTIPLES = {"": 1, "k": 1000, "M": 10**6}
_QUANTITY = re.compile(r"([+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]{1,3})?)\s*(.*)", re.S)
_EXAMPLES = {
    "": "a plain number or %",
    "MW": "kW, MW or GW",
    "MWh": "kWh, MWh, GWh or GJ",
    "t": "kg, t or kt",
    "t/MWh": "t/MWh, kg/GJ or g/kWh",
    "m2": "m2 or ha",
    "m3": "m3",
    "MW/m2": "W/m2 or kW/m2",
    "money/MW": "money/kW or money/MW",
    "money/MWh": "money/kWh, money/MWh or money/GJ",
}


@dataclass(frozen=True)
class Unit:
    """A unit as written, its dimension, and how many base units it makes."""

    text: str
    dimension: str
    factor: Fraction

    def to_base(self, values: _Values) -> _Values:
        return values * float(self.factor.numerator) / float(self.factor.denominator)

    def require(self, dimension: str, currency: str | None = None) -> None:
        """Refuse a unit of any other dimension."""
        if self.dimension != dimension:
            fitting = label(_EXAMPLES.get(dimension, dimension), currency)
            raise InputError(f"the unit '{self.text}' does not fit here; use {fitting}")


def label(dimension: str, currency: str | None) -> str:
    """The base unit as a planner reads it, such as "EUR/MWh"."""
    return dimension.replace("money", currency or "EUR")


def parse_unit(text: str, currency: str | None = None) -> Unit:
    """Read a unit such as "EUR/kW". Money in another currency than the one given is refused."""
    if text.strip() == "m/s":
        return Unit(text, "m/s", Fraction(1))
    above, slash, below = (part.strip() for part in text.partition("/"))
    dimension, factor = _simple(above, text, currency)
    if slash:
        per, divisor = _simple(below, text, currency)
        if not per:
            raise InputError(f"the unit '{text}' is incomplete; name a unit after the '/'")
        dimension, factor = f"{dimension}/{per}", factor / divisor
    return Unit(text, "MW" if dimension == "MWh/h" else dimension, factor)


def _simple(part: str, whole: str, currency: str | None) -> tuple[str, Fraction]:
    if part in _SIMPLE:
        return _SIMPLE[part]
    # Case is never guessed, since mW is not MW; but KWH is a slip, and no currency.
    alike = [name for name in _SIMPLE if name.lower() == part.lower()]
    if alike:
        raise InputError(f"unknown unit '{whole}'; did you mean '{alike[0]}'?")
    if money := _MONEY.fullmatch(part):
        code = _SYMBOLS.get(money["code"], money["code"])
        if currency is not None and code != currency:
            raise InputError(
                f"'{whole}' is in {code}, but the case's currency is {currency}; convert it"
            )
        return "money", Fraction(_MULTIPLES[money["prefix"]])
    raise InputError(
        f"unknown unit '{whole}'; use kW, MW, GW, kWh, MWh, GWh, GJ, t, kg, g, m2, %, "
        f"{currency or 'the currency code'}, or one of them per another"
    )


def is_quantity(text: str) -> bool:
    """Whether the text starts like a number, and so cannot be a name."""
    return _QUANTITY.fullmatch(text.strip()) is not None


def _split(value: str | float) -> tuple[str, str]:
    match = _QUANTITY.fullmatch(str(value).strip())
    if match is None:
        raise InputError(f"'{value}' is not a number; write one such as 12.5")
    digits, rest = match.groups()
    if re.match(r"[0-9,.'_]", rest):
        raise InputError(
            f"cannot read '{value}'; use a decimal point and no thousands separator, as in 1200.5"
        )
    return digits, rest


def split_quantity(text: str) -> tuple[float, str]:
    """The number in "400 kW", and the unit as written."""
    digits, rest = _split(text)
    return float(digits), rest


def parse_quantity(value: str | float, dimension: str, currency: str | None = None) -> float:
    """Read "400 kW" or a bare number, which is in the base unit already."""
    digits, rest = _split(value)
    unit = parse_unit(rest, currency)
    if rest:
        unit.require(dimension, currency)
    try:
        # Exact arithmetic, so that 34400 kW and 34.4 MW are the same float.
        number = float(Fraction(Decimal(digits)) * unit.factor)
    except OverflowError:
        number = math.inf
    if not math.isfinite(number):
        raise InputError(f"'{value}' is too large; write a finite number")
    return number


def parse_size(text: str | float, unit: str) -> float:
    """Read a size such as "34.4" or "34400 kW", and give it in `unit`."""
    target = parse_unit(unit)
    return parse_quantity(text, target.dimension) / float(target.factor)
