"""Whether a case's `years` and `failures` fit its system and its series."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from sizing_ga.case.built import read_recipes
from sizing_ga.case.document import Document, Place
from sizing_ga.case.risks import MOST_UNITS, Failures, MeasuredYear, NonFirmGrid, Years
from sizing_ga.case.series_set import SeriesSet
from sizing_ga.errors import InputError
from sizing_ga.errors.wording import suggest
from sizing_ga.system import Flow, Size, System
from sizing_ga.system.axis import Axis
from sizing_ga.technologies.builder import GRID
from sizing_ga.technologies.parameters import Scope

GRID_IMPORT, CONNECTION = f"{GRID}.import", f"{GRID}.power"
Faults = Iterator[tuple[Place, str]]


def can_fail(flow: Flow) -> bool:
    """Whether the flow is plant with a capacity, a share of which can be out."""
    traded = flow.role in ("saving", "export") or flow.name == f"{flow.asset}.import"
    burden = flow.must_run and not any(np.max(mw) > 0 for mw in flow.ports.values())
    plant = bool(flow.ports) and not (traded or burden or flow.dispersed)
    return plant and bool(np.isfinite(flow.limit).all())


def unit_size(system: System, asset: str) -> Size | None:
    """The size whose `step` is one unit of the asset."""
    rated = {flow.size for flow in system.flows if flow.asset == asset}
    return next((size for size in system.sizes if size.name in rated and size.step), None)


def too_little_data(axis: Axis) -> str | None:
    """Why no generator can be fitted, if so."""
    per_day = 24 / axis.step_hours
    if abs(per_day - round(per_day)) > 1e-9 or per_day < 1:
        return f"steps of {axis.step_hours:g} h do not divide a day; set another `step`"
    if axis.hours < 365 * 24:
        return (
            f"the series cover {axis.hours / 24:.4g} days, too few to fit a generator of years; "
            "give at least 365"
        )
    return None


def discounted(system: System, contract: NonFirmGrid) -> System:
    """The system at the contract's lower tariff."""
    fee, rent = 1 - contract.fee_discount, 1 - contract.connection_discount
    flows = (
        replace(flow, costs={**flow.costs, "fees": flow.costs["fees"] * fee})
        if flow.name == GRID_IMPORT and "fees" in flow.costs
        else flow
        for flow in system.flows
    )
    sizes = (
        replace(
            size,
            annuity=size.annuity * rent,
            fixed_om=size.fixed_om * rent,
            fixed_per_year=size.fixed_per_year * rent,
        )
        if size.name == CONNECTION
        else size
        for size in system.sizes
    )
    return replace(system, flows=tuple(flows), sizes=tuple(sizes))


def year_faults(document: Document, scope: Scope, years: Years, sources: SeriesSet) -> Faults:
    assert sources.axis is not None
    if years.synthetic and (fault := too_little_data(sources.axis)):
        yield ("years", "synthetic"), fault
    for name, year in years.measured.items():
        place = ("years", "measured", name)
        if year.period:
            try:
                sources.axis.between(year.period.start, year.period.end)
            except InputError as error:
                yield place, str(error)
        for swapped, fault in _swap_faults(document, scope, year, sources):
            yield (*place, "series", swapped), fault


def _swap_faults(
    document: Document, scope: Scope, year: MeasuredYear, sources: SeriesSet
) -> Iterator[tuple[str, str]]:
    for name, other in year.series.items():
        if name not in sources.columns or ("series", name) not in scope.used:
            yield name, f"is no series that the case uses; {suggest(name, sources.columns)}"
            continue
        unit, its_unit = sources.units.get(name), sources.units.get(other)
        if unit and its_unit and unit != its_unit:
            yield name, f"is in {unit}, but '{other}' is in {its_unit}; name a series of its kind"
        for built, recipe in read_recipes(document, scope).items():
            if name in recipe.on_axis and built not in {*year.series, *year.series.values()}:
                yield name, f"'{built}' is built from it; build one from '{other}', and swap that"


def failure_faults(failures: Failures, system: System, axis: Axis) -> Faults:
    plant = list(dict.fromkeys(flow.asset for flow in system.flows if can_fail(flow)))
    for key in ("outages", "units", "maintenance"):
        for asset in getattr(failures, key):
            if asset not in plant:
                fault = "only plant and pipes can fail, not stores or a heat_network"
                yield ("failures", key, asset), f"{fault}; {suggest(asset, plant)}"
    for asset in dict.fromkeys(flow.asset for flow in system.flows if flow.unit_size):
        if asset in failures.units:
            fault = "it runs `one_by_one`, so its `step` gives its units; remove this entry"
            yield ("failures", "units", asset), fault
    for asset in failures.outages.keys() - failures.units.keys():
        size = unit_size(system, asset)
        if size and size.step and size.maximum / size.step > MOST_UNITS + 0.5:
            yield (
                ("failures", "outages", asset),
                f"its `step` makes over {MOST_UNITS} units; give their number under `units`",
            )
    if failures.non_firm_grid:
        for fault in _contract_faults(failures.non_firm_grid, system, axis):
            yield ("failures", "non_firm_grid"), fault


def _contract_faults(contract: NonFirmGrid, system: System, axis: Axis) -> Iterator[str]:
    bought = next((flow for flow in system.flows if flow.name == GRID_IMPORT), None)
    if bought is None:
        yield "the case imports no power; add a `grid` and plant that uses it, or remove this"
        return
    if contract.fee_discount and "fees" not in bought.costs:
        yield "`fee_discount` has no fee to lower; give the grid an `import_fee`"
    if contract.connection_discount and not bought.size:
        yield "`connection_discount` has no cost to lower; give the grid a `power`"
    if contract.firm_share and not np.isfinite(bought.limit).all():
        yield "`firm_share` needs a capacity; give the grid a `power` or an `import_limit`"
    if not contract.firm_share and (pumps := _without_other_power(system, bought)):
        yield (
            f"a cut would stop {pumps}, which must always run; give a `firm_share` that covers "
            "it, or add a source of power"
        )
    room = float(np.isin(axis.clock.month, contract.months).mean())
    if contract.share > room:
        yield f"`months` hold {100 * room:.3g} % of the hours; lower `share`, or add months"
    if contract.duration < axis.step_hours:
        yield f"a cut is shorter than a step; give a `duration` of {axis.step_hours:g} h or more"


def _without_other_power(system: System, bought: Flow) -> str | None:
    """An overhead, such as a network's pumps, that only the grid can supply."""
    (name,) = bought.ports
    on_bus = [flow for flow in system.flows if name in flow.ports and flow is not bought]
    if (
        any(np.max(flow.ports[name]) > 0 for flow in on_bus)
        or any(store.bus == name for store in system.stores)
        or any(bus.name == name and bus.demand is not None for bus in system.buses)
    ):
        return None
    return next((flow.name for flow in on_bus if flow.overhead), None)
