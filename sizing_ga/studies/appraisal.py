"""Whether an investment pays: NPV, IRR, discounted payback, and where it breaks even."""

import math
from dataclasses import dataclass, field
from functools import cache
from numbers import Real

import numpy as np
import pandas as pd

from sizing_ga import units
from sizing_ga.accounting.result import Result
from sizing_ga.case import Case
from sizing_ga.errors import InputError, SolveError
from sizing_ga.simulation.ensemble import Foresight
from sizing_ga.simulation.simulating import Sizes, simulate
from sizing_ga.studies.parameters import as_number, read_span, stated, unmet_price_of, whole_number
from sizing_ga.studies.tasks import NO_SHORTAGE, figures_of, shortages, unmet_mwh
from sizing_ga.studies.variants import fitted, fixed_sizes, pins_in
from sizing_ga.system import Array
from sizing_ga.system.annuity import annuity

_MOST_YEARS = 200
_SMALL_SAVING = 0.01  # of the annual cost: a few times the dispatch rule's gap


@dataclass(frozen=True, eq=False)
class Appraisal:
    """Money is in constant prices, and gains are positive.

    Attributes:
        npv: The net present value: the sum of all discounted cash flows, in money.
        irr: The yearly rate at which the NPV is zero; NaN if there is none, or no single one.
        payback_years: From when the discounted sum stays at zero or above; infinite if never.
        rate: The yearly discount rate; 0.04 is 4 %.
        cash_flow: By year, from 0: `investment`, `saving`, `residual`, their sum `net`, that sum
            `discounted`, and its running total `cumulative`.
        warnings: Doubts, such as several rates at which the NPV is zero.
    """

    npv: float
    irr: float
    payback_years: float
    rate: float
    cash_flow: pd.DataFrame = field(repr=False)
    warnings: tuple[str, ...]


def appraise_saving(investment: float, saving: float, *, rate: float, years: int) -> Appraisal:
    """Appraise an investment at the start against a saving at the end of each year.

    Args:
        investment: Money paid in year 0; 0 or more.
        saving: Money saved each year, in the same currency; negative for a loss.
        rate: The yearly discount rate, from 0 to below 1; 0.04 is 4 %.
        years: The length of the period, in whole years from 1 to 200.

    Returns:
        The NPV, IRR, payback time and cash flow.

    Raises:
        InputError: An argument is out of range.
    """
    problems = [
        f"{name}: {value!r} is not allowed; give {cure}"
        for name, value, low, high, cure in (
            ("investment", investment, 0, math.inf, "an amount of 0 or more"),
            ("saving", saving, -1e300, math.inf, "a finite amount"),
            ("rate", rate, 0, 1, "a share from 0 to below 1, such as 0.04 for 4 %"),
        )
        if not isinstance(value, Real) or not low <= float(value) < high
    ]
    if problems:
        raise InputError(problems)
    invested = np.zeros(_period(years) + 1)
    invested[0] = investment
    return _appraisal(invested, saving, 0.0, rate, [])


def appraise(
    case: Case,
    design: Sizes,
    *,
    against: Sizes,
    years: int,
    unmet_price: float | str | None = None,
    foresight: Foresight | None = None,
) -> Appraisal:
    """Appraise building `design` instead of `against`, at the case's discount rate.

    Plant is bought again at the end of each lifetime, and what is left of it after `years` is
    credited.

    Args:
        case: The case that both designs run in.
        design: The sizes to build, in MW and MWh or as text with a unit, as for `simulate`.
        against: The sizes to compare with, such as today's system.
        years: The length of the period, in whole years from 1 to 200.
        unmet_price: Money per MWh of unmet demand, or text with a unit. Required if the designs
            differ in unmet demand.
        foresight: The hours that the operator sees ahead; by default "perfect".

    Returns:
        The NPV, IRR, payback time and cash flow, in the case's currency.

    Raises:
        InputError: An argument is not valid, or a needed `unmet_price` is missing.
        SolveError: One of the designs cannot be run.
    """
    years, rate = _period(years), discount_rate(case)
    ours, theirs, gain = _compared(case, design, against, unmet_price, foresight)
    invested, residual, capital = np.zeros(years + 1), 0.0, 0.0
    for size in case.system.sizes:
        money = size.investment.at(np.array([ours.sizes[size.name], theirs.sizes[size.name]]))
        if size.annuity and (extra := float(money[0] - money[1]) * (1 - size.grant)):
            bought, left = _purchases(_lifetime(size.annuity, rate), rate, years)
            invested, residual = invested + extra * bought, residual + extra * left
            capital += extra * size.annuity
    warnings = list(dict.fromkeys((*ours.warnings, *theirs.warnings)))
    saving, cost = gain + capital, max(abs(ours.annual_cost), abs(theirs.annual_cost))
    if abs(saving) < _SMALL_SAVING * cost:
        warnings.append(
            f"the yearly saving is only {100 * saving / cost:.2g} % of the annual cost, and with "
            "several stores the dispatch rule can miss the least cost by some tenths of a per "
            "cent; check the difference by running both designs through the MILP (`sizing-ga "
            "milp`, or solve_milp in Python)"
        )
    return _appraisal(invested, saving, residual, rate, warnings)


def break_even(
    case: Case,
    design: Sizes,
    *,
    against: Sizes,
    parameter: str,
    between: tuple[float | str, float | str],
    unmet_price: float | str | None = None,
    foresight: Foresight | None = None,
) -> float:
    """Find the value of a parameter at which two designs cost the same, so that the NPV is zero.

    Args:
        case: The case that both designs run in.
        design: The sizes to build, in MW and MWh or as text with a unit, as for `simulate`.
        against: The sizes to compare with, such as today's system.
        parameter: A dotted path such as "fuels.gas.price", or the name of a size of `design`.
        between: The low and the high end to search: numbers in base units, or text in one unit.
        unmet_price: Money per MWh of unmet demand, or text with a unit. Required if the designs
            differ in unmet demand.
        foresight: The hours that the operator sees ahead; by default "perfect".

    Returns:
        The value in base units, such as money per MWh. It holds for a period of any length.

    Raises:
        InputError: An argument is not valid, or a needed `unmet_price` is missing.
        SolveError: The same design is the cheaper one at both ends, or a design cannot be run.
    """
    from scipy.optimize import brentq

    span, fixed = read_span(parameter, between), fixed_sizes(case.system)
    is_size = bool(pins_in(case, {parameter: ""}))

    @cache
    def gain(value: float) -> float:
        if is_size:
            sized = {**design, parameter: span.text(value)}
            return _compared(case, sized, against, unmet_price, foresight)[2]
        changed = case.with_changes({parameter: span.text(value)})
        ours, theirs = (fitted(dict(each), fixed, changed) for each in (design, against))
        return _compared(changed, ours, theirs, unmet_price, foresight)[2]

    low, high = gain(span.low), gain(span.high)
    if low * high > 0 or low == high:
        raise SolveError(
            f"No break-even of {parameter}: the design gains {low:,.0f} {case.currency} a year at "
            f"{span.text(span.low)} and {high:,.0f} at {span.text(span.high)}. Widen the range"
        )
    root = brentq(gain, span.low, span.high, xtol=1e-7 * (span.high - span.low))
    return as_number(span.text(root)) or 0.0


def discount_rate(case: Case) -> float:
    return units.parse_quantity(stated(case, "discount_rate"), "")


def _period(years: int) -> int:
    if whole_number("years", years, 1) > _MOST_YEARS:
        raise InputError(f"years: give the length of the period, at most {_MOST_YEARS}")
    return int(years)


def _compared(
    case: Case,
    design: Sizes,
    against: Sizes,
    unmet_price: float | str | None,
    foresight: Foresight | None,
) -> tuple[Result, Result, float]:
    """Both results, and the annual cost that the first saves."""
    price = unmet_price_of(case, unmet_price)
    ours, theirs = (simulate(case, each, foresight=foresight) for each in (design, against))
    gain = theirs.annual_cost - ours.annual_cost
    if price is not None:
        return ours, theirs, gain + price * (unmet_mwh(case, theirs) - unmet_mwh(case, ours))
    other = shortages(figures_of(case, theirs))
    if unequal := [
        f"appraisal: {name} is {share:.3g} for the design and {other[name]:.3g} for the other, and "
        "unmet demand would pass for a saving; give an `unmet_price`, or designs that both meet it"
        for name, share in shortages(figures_of(case, ours)).items()
        if abs(share - other[name]) > NO_SHORTAGE
    ]:
        raise InputError(unequal)
    return ours, theirs, gain


def _lifetime(share: float, rate: float) -> float:
    """The years over which an annuity of `share` repays an investment."""
    if share <= rate:
        return 1e6  # interest alone, to the last digit
    return round(-math.log1p(-rate / share) / math.log1p(rate) if rate > 1e-100 else 1 / share, 6)


def _purchases(lifetime: float, rate: float, years: int) -> tuple[Array, float]:
    """Per unit of investment: what is paid in each year, and what the plant is worth at the end.

    That worth is the annuities still to come, so the NPV agrees with the annual cost.
    """
    bought, count = np.zeros(years + 1), math.ceil(years / lifetime - 1e-9)
    for moment in np.arange(count) * lifetime:
        year = math.ceil(moment - 1e-9)
        bought[year] += (1 + rate) ** (year - moment)  # with interest to the end of its year
    left = count * lifetime - years
    return bought, annuity(rate, lifetime) / annuity(rate, left) if left > 1e-9 else 0.0


def _appraisal(
    invested: Array, saving: float, residual: float, rate: float, warnings: list[str]
) -> Appraisal:
    year = np.arange(len(invested))
    flow = pd.DataFrame(
        {
            "investment": 0.0 - invested,
            "saving": np.where(year > 0, saving, 0.0),
            "residual": np.where(year == year[-1], residual, 0.0),
        }
    ).rename_axis("year")
    flow["net"] = flow.sum(axis=1)
    flow["discounted"] = flow["net"] / (1 + rate) ** year
    flow["cumulative"] = flow["discounted"].cumsum()
    net, total = flow["net"].to_numpy(), flow["cumulative"].to_numpy()
    rates = _internal_rates(net)
    positive = [each for each in rates if each >= 0]
    irr = rates[0] if len(rates) == 1 else positive[0] if len(positive) == 1 else math.nan
    if len(rates) > 1:
        listed = " and ".join(f"{100 * each:.2f} %" for each in rates)
        warnings.append(f"the NPV is zero at {listed}; judge by the NPV rather than the IRR")
    if net[0] > 0 and rates:
        warnings.append("the design needs less investment, so a lower IRR is the better one")
    return Appraisal(float(total[-1]), irr, _payback(total), rate, flow, tuple(warnings))


def _internal_rates(net: Array) -> list[float]:
    """The NPV is a polynomial in 1 / (1 + rate), so its roots are all the rates there are."""
    net = np.where(np.abs(net) > 1e-12 * np.abs(net).max(), net, 0.0)
    roots = np.roots(net[::-1])
    real = roots[(np.abs(roots.imag) <= 1e-9 * np.abs(roots)) & (roots.real > 0)].real
    return sorted(float(1 / root - 1) for root in real)


def _payback(total: Array) -> float:
    """Within its year, by a straight line."""
    short = np.flatnonzero(total < -1e-12 * np.abs(total).max())
    if not len(short):
        return 0.0
    last = short[-1]
    if last == len(total) - 1:
        return math.inf
    return float(last + total[last] / (total[last] - total[last + 1]))
