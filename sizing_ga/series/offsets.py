"""An amount that is added to every value of a series."""

import math

from sizing_ga import units
from sizing_ga.errors import InputError
from sizing_ga.series.header_units import series_unit


def read_offset(given: object, base: str | None, currency: str | None) -> tuple[float, str | None]:
    """The offset in the series' base unit, and that unit, which is None while nothing states it.

    An offset is a difference, so 5 K, 5 °C and 9 °F are the same.
    """
    if not isinstance(given, str | int | float):
        raise InputError("`offset` is one number, with its unit, as in 20 EUR/MWh")
    try:
        number, written = units.split_quantity(str(given))
        unit = series_unit(written, currency)
    except InputError as error:
        raise InputError(f"`offset`: {error}") from None
    if unit.per_step:
        raise InputError(f"`offset` is no energy; write one such as 2 MW, not '{given}'")
    factor = unit.factor
    if (unit.base, base) == ("W/m2", "MW/m2"):  # as plant takes irradiance
        factor /= 10**6
    elif written and base is not None and unit.base != base:
        kind = f"in {base}" if base else "of plain numbers"
        cure = "change its unit" if unit.base else "to add a share, use `scale`"
        raise InputError(f"`offset` of '{given}' does not fit a series {kind}; {cure}")
    number = number * factor.numerator / factor.denominator
    if not math.isfinite(number):
        raise InputError(f"`offset` of '{given}' is too large; write a finite number")
    return number, unit.base if written and base is None else base
