"""The prices that make the engine follow `priority` dispatch.

Without an order, plant runs by its cost in each step, and stores fill from whatever is cheaper
than the cheapest backup. With an order, an asset's place in it replaces its cost.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from sizing_ga.errors import InputError
from sizing_ga.system import HEAT, Flow, Hourly, Store, System
from sizing_ga.system.suppliers import main_output, offers_to

_JUST_UNDER = 1e-4
# Places in the heat order outweigh those of other carriers, which outweigh real costs.
_HEAT_PLACE = 50.0
_REAL_COSTS = 1e-2


@dataclass(frozen=True)
class Priorities:
    """Merit by flow, where it is not the cost, and each store's threshold with its CO2."""

    merit: dict[str, Hourly] = field(default_factory=dict)
    thresholds: dict[str, tuple[Hourly, Hourly]] = field(default_factory=dict)


def priorities(system: System, order: Sequence[str]) -> Priorities:
    refused = [f"the minimum load of {flow.asset}" for flow in system.flows if flow.committed]
    refused += [f"the yearly cap {cap.name}" for cap in system.caps]
    refused += [f"the yearly limit on {a.asset}'s {a.category}" for a in system.allowances]
    refused += [f"the demand charge of {charge.asset}" for charge in system.charges]
    refused += [f"the final level of {store.asset}" for store in system.stores if store.end_share]
    if refused:
        raise InputError(
            f"dispatch: priority does not look ahead, so it cannot honour {what}; use guide_curves"
            for what in dict.fromkeys(refused)
        )
    by_cost = {store.name: _under_backup(system, store) for store in system.stores}
    if not order:
        return Priorities(thresholds=by_cost)
    carrier_of = {bus.name: bus.carrier for bus in system.buses}
    outputs = {flow: bus for flow in system.flows if (bus := main_output(system, flow))}
    suppliers = [(flow.asset, carrier_of[bus]) for flow, bus in outputs.items()]
    suppliers += [(store.asset, carrier_of[store.bus]) for store in system.stores]
    ordered = {carrier for asset, carrier in suppliers if asset in order}
    always_first = {flow.asset for flow in outputs if _is_free(flow) or flow.must_run}
    imports = [flow.asset for flow in outputs if flow.role == "import" and flow.asset not in order]
    _check_order(order, suppliers, ordered, exempt=always_first | set(imports))
    places = [*order, *imports]

    def place(asset: str, carrier: str) -> float:
        number = places.index(asset) + 1 if asset in places else 0
        return number * (_HEAT_PLACE if carrier == HEAT else 1 / len(places))

    scale = _REAL_COSTS / (max(float(np.max(np.abs(f.cost))) for f in system.flows) or 1.0)
    merit: dict[str, Hourly] = {flow.name: flow.cost * scale for flow in system.flows}
    for flow, bus in outputs.items():
        if carrier_of[bus] in ordered:
            merit[flow.name] = place(flow.asset, carrier_of[bus]) * flow.ports[bus]
    for flow in system.flows:
        if flow.role == "export" and (carrier := carrier_of[next(iter(flow.ports))]) in ordered:
            # Only what is free and has no other taker is sold.
            paid = [place(a, c) for a, c in suppliers if c == carrier and a not in always_first]
            worth = min(paid, default=1.0) - 0.5 / len(places)
            merit[flow.name] = np.where(np.less_equal(flow.cost, 0), -worth, 1.0)
    thresholds: dict[str, tuple[Hourly, Hourly]] = {}
    for store in system.stores:
        carrier = carrier_of[store.bus]
        price = (
            place(store.asset, carrier) if carrier in ordered else by_cost[store.name][0] * scale
        )
        thresholds[store.name] = (price, 0.0)
    return Priorities(merit, thresholds)


def _check_order(
    order: Sequence[str], suppliers: list[tuple[str, str]], ordered: set[str], exempt: set[str]
) -> None:
    known = {asset for asset, _ in suppliers}
    problems = [f"'{name}' supplies nothing; remove it" for name in order if name not in known]
    problems += [
        f"'{asset}' supplies {carrier} too; give it a place"
        for asset, carrier in dict.fromkeys(suppliers)
        if carrier in ordered and asset not in order and asset not in exempt
    ]
    if problems:
        raise InputError(f"dispatch.order: {problem}" for problem in problems)


def _is_free(flow: Flow) -> bool:
    return not np.any(flow.cost) and all(np.min(mw) >= 0 for mw in flow.ports.values())


def _under_backup(system: System, store: Store) -> tuple[Hourly, Hourly]:
    """Just under the cheapest backup of the store's carrier. With none, it waits for a shortage."""
    offers = offers_to(system, store, backup_only=True)
    if not offers:
        return np.inf, 0.0
    prices, co2 = (
        np.array(np.broadcast_arrays(*part, np.zeros(system.steps)))[:-1]
        for part in zip(*offers, strict=True)
    )
    cheapest = (prices.argmin(axis=0), np.arange(system.steps))
    margin = _JUST_UNDER * (np.abs(prices).max() or 1.0)
    return prices[cheapest] - margin, co2[cheapest] * (1 - _JUST_UNDER)
