"""From the validated blocks of a case to its system."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from sizing_ga.case.document import Document
from sizing_ga.case.schema import CaseFile
from sizing_ga.errors import InputError
from sizing_ga.errors.wording import suggest
from sizing_ga.system import HEAT, POWER, Accounting, Cap, Choice, System, Tariff
from sizing_ga.system.axis import Axis
from sizing_ga.technologies import Technology
from sizing_ga.technologies.builder import GRID, SystemBuilder
from sizing_ga.technologies.pipes import Cable


def lower(
    document: Document, spec: CaseFile, assets: Mapping[str, Technology], axis: Axis
) -> System:
    """The system. Raises the problems so far if an asset cannot be lowered."""
    optional = {name for choice in spec.choices.values() for of in choice.values() for name in of}
    cabled, grid = any(isinstance(each, Cable) for each in assets.values()), spec.grid
    if cabled and grid is not None and grid.node is None:
        document.refuse(
            (GRID,), "cables give each node its own power; add the `node` that it feeds"
        )
        document.raise_problems()
    local = cabled or (grid is not None and grid.node is not None)
    builder = SystemBuilder(
        axis, spec.discount_rate, spec.carbon_price, spec.fuels, optional, local
    )
    for name, node in spec.nodes.items():
        for carrier, demand in node.demands.items():
            builder.add_demand(name, carrier, demand)
    only = next(iter(spec.nodes)) if len(spec.nodes) == 1 else None
    whole = True
    for name, technology in assets.items():
        try:
            builder.add_asset(name, technology, technology.node or only)
        except InputError as error:
            document.refuse(("assets", name), error.problems)
            whole = False
    for name, fuel in spec.fuels.items():
        if builder.add_fuel(name, fuel) and name in assets:
            document.refuse(("assets", name), "a fuel's supply has this name; choose another")
            whole = False
    if not whole:
        document.raise_problems()
    if grid is not None and any(bus.carrier == POWER for bus in builder.buses.values()):
        builder.add_grid(grid)
    system = builder.system()
    return replace(
        system,
        caps=tuple(_caps(spec, system)),
        choices=(*_choices(document, spec, system), *builder.choices),
        accounting=_accounting(document, spec, system),
    )


def _caps(spec: CaseFile, system: System) -> Iterator[Cap]:
    for name, fuel in spec.fuels.items():
        usage = {flow.name: flow.buys[name] for flow in system.flows if name in flow.buys}
        if fuel.max_per_year is not None and usage:
            yield Cap(f"fuels.{name}.max_per_year", fuel.max_per_year, usage)
    if spec.max_emissions is not None:
        usage = {flow.name: flow.co2 for flow in system.flows if np.any(flow.co2)}
        if usage:
            yield Cap("max_emissions", spec.max_emissions, usage)


def _choices(document: Document, spec: CaseFile, system: System) -> Iterator[Choice]:
    sizes: dict[str, list[str]] = {}
    for size in system.sizes:
        sizes.setdefault(size.asset, []).append(size.name)
    for name, alternatives in spec.choices.items():
        if len(alternatives) < 2:
            document.refuse(("choices", name), "give two alternatives or more; one may be []")
        lowered: dict[str, tuple[str, ...]] = {}
        for label, members in alternatives.items():
            place = ("choices", name, label)
            for member in members:
                if member not in sizes:
                    fault = f"'{member}' is no asset, nor a connection with a `power` in use"
                    document.refuse(place, f"{fault}; {suggest(member, sizes)}")
            if len(set(members)) < len(members):
                document.refuse(place, "an asset is listed twice; remove one")
            if any(set(members) == set(alternatives[earlier]) for earlier in lowered):
                document.refuse(place, "an earlier alternative has the same assets; remove one")
            lowered[label] = tuple(size for member in members for size in sizes.get(member, ()))
        if lowered:
            yield Choice(name, lowered)


def _accounting(document: Document, spec: CaseFile, system: System) -> Accounting:
    markets = {**spec.fuels, **({} if spec.grid is None else {GRID: spec.grid})}
    factors = {n: m.primary_energy for n, m in markets.items() if m.primary_energy is not None}
    bought = {name for flow in system.flows for name in flow.buys}
    for name in markets:
        if factors and name in bought and name not in factors:
            document.refuse(
                (GRID,) if name == GRID else ("fuels", name),
                "primary energy needs a factor for all that is bought; add `primary_energy`",
            )
    others = {bus.carrier for bus in system.buses if bus.demand is not None} - {HEAT}
    for name in spec.credits.keys() - others:
        fault = f"names no other carrier than heat with a demand; {suggest(name, others)}"
        document.refuse(("credits", name), fault)
    for name in sorted(others - spec.credits.keys()) if spec.credits else ():
        document.refuse(("credits",), f"{name} is delivered too; give its value, which may be 0")
    allocation = spec.chp_allocation
    return Accounting(
        tariff=None if spec.tariff is None else Tariff(spec.tariff.fixed, spec.tariff.energy),
        primary_energy=factors,
        chp_allocation=allocation.method,
        chp_references=allocation.references,
        credits=spec.credits,
    )
