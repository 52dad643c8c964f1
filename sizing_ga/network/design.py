"""From a map to a sized and priced network."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from sizing_ga.errors import InputError
from sizing_ga.errors.wording import first_few
from sizing_ga.files import Inputs
from sizing_ga.network import kernel
from sizing_ga.network.assumptions import Assumptions, read_assumptions
from sizing_ga.network.layers import Layer, Source, read_layer
from sizing_ga.network.layout import Tree, lay_out
from sizing_ga.network.loads import Demand, Load, make_load
from sizing_ga.network.pipe_sizes import kernel_inputs, peak_flows, size_pipes
from sizing_ga.network.run import NetworkRun, run_network
from sizing_ga.network.site import Site, make_site, read_plant
from sizing_ga.system import Array

_FEEDER_PUMP = 295.0  # each; the Zurich study, table A2


@dataclass(frozen=True, eq=False)
class Network:
    """A branched network with its pipes and pumps sized. `design_network` makes one.

    Attributes:
        length_m: Metres of trench, each of which holds a supply and a return pipe.
        investment: The sum of `costs`. It is in EUR, unless the assumptions give other money.
        pump_kw: The electric rating of the plant's pump, in kW.
        costs: The investment in `pipes`, `pumps` and `connections`.
        pipes: A row per trench, each after the one that feeds it.
        buildings: A row per connected building, with its `annual_mwh`, `peak_kw` and `pipe`.
        warnings: Doubts about the map and the pipes, such as a building with no demand.
    """

    length_m: float
    investment: float
    pump_kw: float
    costs: pd.Series = field(repr=False)
    pipes: pd.DataFrame = field(repr=False)
    buildings: pd.DataFrame = field(repr=False)
    warnings: tuple[str, ...]
    _site: Site = field(repr=False)
    _tree: Tree = field(repr=False)
    _assumed: Assumptions = field(repr=False)
    _load: Load | None = field(default=None, repr=False)  # the hours that it was sized on
    _spare: tuple[str, ...] = field(default=(), repr=False)  # buildings with no demand
    _inputs: Inputs = field(default=Inputs(), repr=False)

    def simulate(
        self, demand: Demand = None, *, feed_in: pd.DataFrame | None = None, detail: bool = False
    ) -> NetworkRun:
        """Work out the flows, temperatures and pressures of these pipes in each step.

        Args:
            demand: MW, as for `design_network`. By default the demand and feed-in that it was
                designed for, or else the standard profile of flats.
            feed_in: MW, as for `design_network`. It needs a `demand` on the same steps.
            detail: Keep every pipe's state in every step, at 48 bytes each.

        Returns:
            The yearly heat loss and pumping energy, and the totals of each step.

        Raises:
            InputError: `demand` or `feed_in` has bad values or steps, or does not fit the
                buildings.
        """
        load = self._load if demand is None and feed_in is None else None
        names, annual = list(self.buildings.index), self.buildings["annual_mwh"].to_numpy()
        load = load or make_load(names, annual, demand, feed_in, self._spare)
        return run_network(self, load, detail=detail)

    def _solve(self, load: Load, *, detail: bool = False) -> tuple[Array, Array, Array]:
        pipes, physics = kernel_inputs(self._tree, self.pipes, self._assumed)
        loads = kernel.Loads(load.table, load.columns, load.weights * 1e6, self._tree.nodes)
        return kernel.solve(pipes, loads, physics, detail=detail)

    def _without(self, starts: Sequence[int]) -> "Network":
        """Without the branches that begin at these nodes, and with the rest sized again."""
        gone = self._tree.beyond(starts)
        stays = ~gone[self._tree.nodes]
        kept = tuple(b for b, keep in zip(self._site.buildings, stays, strict=True) if keep)
        site = replace(self._site, buildings=kept)
        return _sized(site, self._tree.without(gone), self.buildings[stays], self._assumed, None)


def design_network(
    buildings: Source,
    *,
    plant: Sequence[float] | str,
    streets: Source | None = None,
    layout: Source | None = None,
    coordinates: str | None = None,
    demand: Demand = None,
    feed_in: pd.DataFrame | None = None,
    assumptions: Mapping[str, Any] | None = None,
) -> Network:
    """Lay out, size and price a network. docs/network.md gives the files and the assumptions.

    Args:
        buildings: A GeoJSON file, a table file or a DataFrame, with each building's place and
            `annual_mwh`.
        plant: Where the heat enters, as (x, y) or "X,Y" in the buildings' coordinates, longitude
            first.
        streets: Lines that pipes may follow. By default pipes run straight between buildings.
        layout: The pipes themselves, in place of `streets`.
        coordinates: "degrees" or "metres", where the files do not tell or tell wrongly.
        demand: MW in each step: a column per building, or a total that is shared by `annual_mwh`.
            Pipes are sized on its peak flows, or without it on `peak_kw` or `annual_mwh`.
        feed_in: A column of MW for each building that makes heat, which meets its own demand first.
            It needs a `demand` on the same steps.
        assumptions: Figures to use in place of the defaults, by name, as in `{"supply_c": 80}`.

    Returns:
        The network with its pipes, pumps and investment, ready to `simulate`.

    Raises:
        InputError: A map, series or assumption is not valid, a building cannot be reached, or both
            `streets` and `layout` are given.
    """
    problems: list[str] = []

    def attempt(read: Any, *given: Any) -> Any:
        try:
            return read(*given)
        except InputError as error:
            problems.extend(error.problems)

    files = {"buildings": buildings, "streets": streets, "layout": layout}
    layers = {k: attempt(read_layer, each, k) for k, each in files.items() if each is not None}
    spot, assumed = attempt(read_plant, plant), attempt(read_assumptions, assumptions)
    if buildings is None:
        problems.append("buildings: give a file or a DataFrame")
    if demand is not None and "full_load_hours" in (assumptions or {}):
        problems.append("assumption full_load_hours: `demand` sets the peaks; remove one of them")
    if problems:
        raise InputError(problems)
    read = (Path(each).resolve() for each in files.values() if isinstance(each, str | os.PathLike))
    network = design_from(layers, spot, coordinates, assumed, demand, feed_in)
    return replace(network, _inputs=Inputs(tuple(read)))


def design_from(
    layers: Mapping[str, Layer],
    plant: Array,
    coordinates: str | None,
    assumed: Assumptions,
    demand: Demand = None,
    feed_in: pd.DataFrame | None = None,
) -> Network:
    if "streets" in layers and "layout" in layers:
        raise InputError("a given layout follows no streets; give `streets` or `layout`")
    lines = layers.get("streets") or layers.get("layout")
    site = make_site(layers["buildings"], lines, plant, coordinates)
    table, load = _demands(site, assumed, demand, feed_in)
    active = table["peak_kw"].to_numpy() > 0
    if not active.any():
        raise InputError(f"{layers['buildings'].source}: no building has a demand; give one")
    idle = [each for each, used in zip(site.buildings, active, strict=True) if not used]
    doubts = first_few([f"{each.place}: has no demand, so it is not connected" for each in idle])
    doubts += [
        f"{layer.source}: is not UTF-8, so its names were read as Windows-1252; save it as UTF-8"
        for layer in layers.values()
        if layer.code_page
    ]
    kept = tuple(each for each, used in zip(site.buildings, active, strict=True) if used)
    site = replace(site, buildings=kept)
    tree, about_layout = lay_out(site, given="layout" in layers)
    if not tree.trenches:
        raise InputError(f"{kept[0].place}: all demand is at the plant, so there is no pipe to lay")
    network = _sized(site, tree, table[active], assumed, load and load.of(active))
    return replace(
        network,
        warnings=(*doubts, *about_layout, *network.warnings),
        _spare=tuple(each.name for each in idle),
    )


def _demands(
    site: Site, assumed: Assumptions, demand: Demand, feed_in: pd.DataFrame | None
) -> tuple[pd.DataFrame, Load | None]:
    names = [each.name for each in site.buildings]
    lacking = [
        f"{each.place}: has no demand; give its `annual_mwh`, or 0 to leave it unconnected"
        for each in site.buildings
        if "annual_mwh" not in each.figures
    ]
    if lacking and not isinstance(demand, pd.DataFrame):
        raise InputError(first_few(lacking))
    annual = np.array([each.figures.get("annual_mwh", 0.0) for each in site.buildings])
    load = None
    if demand is None and feed_in is None:
        usual = 1000 * annual / assumed.full_load_hours
        given = np.array([each.figures.get("peak_kw", np.nan) for each in site.buildings])
        peak = np.where(np.isnan(given) | (annual == 0), usual, given)
    else:
        load = make_load(names, annual, demand, feed_in)
        extremes = np.maximum(load.table.max(axis=0), -load.table.min(axis=0))
        peak = 1000 * extremes[load.columns] * load.weights
        if isinstance(demand, pd.DataFrame):
            annual = demand.mean().rename(str)[names].to_numpy(float) * load.per_year(1.0)
    index = pd.Index(names, name="building")
    return pd.DataFrame({"annual_mwh": annual, "peak_kw": peak}, index), load


def _sized(
    site: Site, tree: Tree, buildings: pd.DataFrame, assumed: Assumptions, load: Load | None
) -> Network:
    design = load or Load.shared(np.ones(1), buildings["peak_kw"].to_numpy() / 1000)
    pipes, doubts = size_pipes(tree, peak_flows(tree, design, assumed), assumed)
    ends = [tree.trenches[node - 1].name if node else "" for node in tree.nodes]
    table, length = buildings.assign(pipe=ends), float(pipes["length_m"].sum())
    bare = Network(length, 0, 0, pd.Series(), pipes, table, (*doubts,), site, tree, assumed, load)
    pump_kw = float(bare._solve(design)[0][:, kernel.PLANT_PUMP].max()) / 1000
    feeders = int((design.table.min(axis=0)[design.columns] < 0).sum())
    pumps = pump_cost(pump_kw) * bool(len(table)) + _FEEDER_PUMP * feeders
    costs = {
        "pipes": float(pipes["investment"].sum()),
        "pumps": assumed.cost_factor * pumps,
        "connections": assumed.cost_factor * assumed.cost_per_building * len(table),
    }
    return replace(bare, investment=sum(costs.values()), pump_kw=pump_kw, costs=pd.Series(costs))


def pump_cost(kw: float) -> float:
    """The Zurich study, table A2. It names no unit for the rating, which is taken to be kW."""
    return 0.25 * (kw**2 + 203.38 * kw + 3390.10) * 1.36
