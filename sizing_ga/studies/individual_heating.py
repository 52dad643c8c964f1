"""A case's network against heating each of its buildings on its own."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from sizing_ga.case import Case
from sizing_ga.case.loading import assets_of
from sizing_ga.errors import InputError
from sizing_ga.search import size
from sizing_ga.simulation import simulate
from sizing_ga.system import HEAT
from sizing_ga.system.allowed_sizes import resolve_sizes
from sizing_ga.technologies.networks import HeatNetwork

_FIGURES = ("annual_cost", "lcoh", "emissions_t", "lpsp", "heat_delivered")
# What only the central plant has: its limits, and whatever names its assets.
_CENTRAL = ("presets", "choices", "dispatch", "search", "failures", "max_emissions")
_CONNECTION = ("power", "lifetime", "fixed_om", "existing", "import_limit", "max_per_year")


def compare_heating(
    case: Case,
    sizes: Mapping[str, float | str] | None = None,
    *,
    carbon_weight: float = 0.0,
    seed: int = 0,
) -> pd.DataFrame:
    """Compare a case's network with heating each building on its own, at the same prices.

    Args:
        case: A case with one `heat_network` that has an `individual` block, and no other demand
            than its buildings'.
        sizes: The network's design in MW and MWh, as for `simulate`; by default the cheapest that a
            search finds.
        carbon_weight: Money per tonne that steers the merit order of the given `sizes`.
        seed: Of the search, if there is one.

    Returns:
        The rows `network` and `individual`, with `annual_cost` (money a year), `lcoh` (money per
        MWh), `emissions_t` (tonnes a year), `lpsp` (a share) and `heat_delivered` (MWh a year).

    Raises:
        InputError: The case is not of that kind, a size is not valid, or `carbon_weight` is given
            for a design that is still to be searched.
        SolveError: The search finds no design, or a design cannot be run.
    """
    alone = _individually(case)
    given: Any = sizes or {}
    if sizes is None and len(resolve_sizes(case.system, {}, complete=False)) < len(
        case.system.sizes
    ):
        if carbon_weight:
            raise InputError("carbon_weight: belongs to a design; give its `sizes` too")
        best = size(case, seed=seed).cheapest
        given = {each.name: best[each.name] for each in case.system.sizes}
        carbon_weight = float(best.get("carbon_weight", 0.0))
    results = {
        "network": simulate(case, given, carbon_weight=carbon_weight),
        "individual": simulate(alone, {}),
    }
    rows = {name: [getattr(each, key) for key in _FIGURES] for name, each in results.items()}
    return pd.DataFrame(rows, index=list(_FIGURES)).T.rename_axis("heating")


def _individually(case: Case) -> Case:
    networks = [(n, each) for n, each in assets_of(case).items() if isinstance(each, HeatNetwork)]
    if len(networks) != 1 or networks[0][1].individual is None:
        raise InputError(
            f"{case.path}: the comparison needs one `heat_network`, with an `individual` block "
            "that says how its buildings would heat themselves; add it"
        )
    [(name, asset)] = networks
    demands = [bus for bus in case.system.buses if bus.demand is not None]
    if [bus.carrier for bus in demands] != [HEAT] or not all(f.ports for f in case.system.flows):
        raise InputError(
            f"{case.path}: has other demands than those of '{name}', which individual heating "
            "would not meet; remove them for the comparison"
        )
    assert asset.individual is not None
    data, node, table = case._document.data, demands[0].node, asset._design().buildings
    own = data["assets"][name]["individual"]
    plant = {key: own[key] for key in ("fuel", "efficiency", "cop", "lifetime") if key in own}
    # Paid for by the buildings' design peaks; as in a segment, it is taken never to fall short.
    investment = asset.individual.investment(len(table), table["peak_kw"].sum() / 1000)
    plant |= {
        "type": "boiler" if "fuel" in own else "heat_pump",
        "heat": {"size": 10 * float(demands[0].demand.max()), "fixed_cost": investment},  # type: ignore[union-attr]
        "fixed_om": asset.individual.fixed_om,
    }
    changes: dict[str, Any] = {key: None for key in _CENTRAL if key in data}
    markets = {f"fuels.{fuel}": block for fuel, block in data.get("fuels", {}).items()}
    for path, block in (markets | {"grid": data.get("grid", {})}).items():
        changes |= {f"{path}.{key}": None for key in _CONNECTION if key in block}
    return case.with_changes(
        changes | {"assets": {name: plant}, "nodes": {node: data["nodes"][node]}}
    )
