"""A series in its base unit, scaled and offset as its entry asks."""

from dataclasses import replace

import numpy as np

from sizing_ga import units
from sizing_ga.case.entries import Scaling, SeriesEntry
from sizing_ga.errors import InputError
from sizing_ga.series.dates import HOUR
from sizing_ga.series.header_units import currency_in, series_unit
from sizing_ga.series.offsets import read_offset
from sizing_ga.series.reader import Reading
from sizing_ga.system import Array


def choose_unit(reading: Reading, entry: SeriesEntry, currency: str | None) -> tuple[str, str]:
    """The unit that the values are in, or "" if unknown, and a doubt about it."""
    if entry.unit is None:
        money = currency_in(reading.header)
        if money and currency and money != currency:
            raise InputError(
                f"'{reading.header}' is in {money}, but the case's currency is {currency}; "
                f"give `unit: {currency}/MWh`, and the exchange rate as `scale`"
            )
        return reading.unit or "", ""
    given = series_unit(entry.unit, currency)
    stated = series_unit(reading.unit) if reading.unit else None
    if stated and reading.documented and stated.base == given.base:
        return stated.text, ""
    money, ours = currency_in(reading.header), currency_in(given.base)
    if stated:
        hours = np.unique(reading.length) / HOUR if len(reading.length) else np.ones(1)
        ones = np.ones_like(hours)
        alike = np.allclose(stated.to_base(ones, hours), given.to_base(ones, hours), atol=0)
        # A price or a CO2 factor is often named after what it is per, as in price_mwh.
        per = stated.per_step and given.base.endswith("/MWh")
        other = None if per or (alike and stated.base == given.base) else stated.text
    else:
        other = money if money and ours and money != ours else None
    if other is None:
        return entry.unit, ""
    fault = f"{reading.source} gives '{reading.header}' in {other}, but `unit` is {entry.unit}"
    if entry.scale is None:
        raise InputError(
            f"{fault}; write the file's unit, which is converted for you. If the header is wrong "
            "or the currency foreign, confirm it with a `scale`"
        )
    return entry.unit, f"{fault}; it is read as {entry.unit}, times {entry.scale:g}"


def to_base(reading: Reading, text: str, currency: str | None) -> tuple[Reading, str]:
    """The reading in its base unit, and that unit."""
    unit = series_unit(text, currency)
    with np.errstate(over="ignore"):
        values = unit.to_base(reading.values, reading.length / HOUR)
    notes = reading.notes
    if unit.per_step or unit.factor != 1 or unit.offset:
        notes += (f"{text}{' per step' * unit.per_step} converted to {unit.base or 'a share'}",)
    return replace(reading, values=values, notes=notes), unit.base


def check_bare_offset(entry: SeriesEntry, text: str, currency: str | None) -> None:
    """Beside a file in kW, `offset: 500` may be meant in kW or in MW."""
    if entry.offset is None or not units.is_quantity(entry.offset):
        return
    (number, written), unit = units.split_quantity(entry.offset), series_unit(text, currency)
    if number and not written and unit.factor != 1:
        raise InputError(
            f"is read in {text} and kept {f'in {unit.base}' if unit.base else 'as a share'}, so "
            f"`offset: {entry.offset}` has two readings; give the offset its unit"
        )


def adjusted(
    scaling: Scaling, values: Array, factor: float, unit: str | None, currency: str | None
) -> tuple[Array, str | None, tuple[str, ...]]:
    """The values times the factor plus the offset, their unit, and notes of what was done."""
    notes = (f"scaled by {factor:.6g}",) * (factor != 1)
    with np.errstate(over="ignore"):
        values = values * factor
        if scaling.offset is not None:
            offset, unit = read_offset(scaling.offset, unit, currency)
            values = values + offset
            notes += (f"offset by {offset:.6g} {unit or ''}".rstrip(),)
    if not np.isfinite(values).all():
        raise InputError("holds a value that is too large; check its `unit` and `scale`")
    return values, unit, notes


def scale_factor(
    scaling: Scaling, values: Array, unit: str | None, hours_per_year: float, currency: str | None
) -> tuple[float, str | None]:
    """The factor that meets the entry's target, and the unit that the series then has."""
    key = next((key for key in ("yearly_total", "peak", "mean") if getattr(scaling, key)), None)
    if key is None:
        return 1.0 if scaling.scale is None else scaling.scale, unit
    text = getattr(scaling, key)
    number, written = units.split_quantity(text)
    target = series_unit(written, currency)
    if key == "yearly_total":
        if not written:
            target = series_unit("kWh/m2" if unit == "W/m2" else "MWh")
        if not target.per_step:
            raise InputError(
                f"`yearly_total` is an energy; write one such as 120 GWh, not '{text}'"
            )
    elif target.per_step:
        raise InputError(f"`{key}` is no energy; write one such as 40 MW, not '{text}'")
    base = target.base if written or key == "yearly_total" else unit
    if unit and base != unit:
        raise InputError(f"`{key}` of '{text}' does not fit a series in {unit}; change its unit")
    wanted = float(target.to_base(np.array([number]), np.array([hours_per_year]))[0])
    present = float(values.max() if key == "peak" else values.mean())
    if not present or not 0 <= wanted / present < np.inf:
        raise InputError(f"no factor above 0 gives this series a `{key}` of {text}; check both")
    return wanted / present, base
