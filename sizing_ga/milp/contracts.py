"""Costs that depend on many steps at once: demand charges, and use beyond an allowance."""

from collections.abc import Mapping

import numpy as np

from sizing_ga.milp.capacities import Capacity
from sizing_ga.milp.program import Builder, Columns, Terms
from sizing_ga.system import Allowance, DemandCharge


def add_allowance(
    builder: Builder, allowance: Allowance, used: Terms, capacities: Mapping[str, Capacity]
) -> None:
    """used - beyond <= allowed, and what is beyond has its price."""
    terms = [*used, (builder.columns(1, cost=allowance.price), -1.0)]
    if allowance.size:
        terms.append((capacities[allowance.size].column, -allowance.per_size))
    builder.total(terms, upper=0.0)


def add_demand_charge(builder: Builder, charge: DemandCharge, rates: Columns) -> None:
    """rate <= the peak of its period. `rates` has the column that stands for each real step."""
    first, prices = charge.periods
    peaks = np.repeat(builder.columns(len(first), cost=prices), np.diff(first, append=len(rates)))
    rate, peak = np.unique([rates, peaks], axis=1)
    builder.rows([(rate, 1.0), (peak, -1.0)], upper=0.0)
