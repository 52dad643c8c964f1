"""How a network ran."""

import os
from collections.abc import Iterator, Mapping
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from sizing_ga.network import kernel
from sizing_ga.network.loads import Load
from sizing_ga.network.pipe_sizes import kernel_inputs
from sizing_ga.system import Array

if TYPE_CHECKING:
    from sizing_ga.network.design import Network

_MOST_BAR = 16.0  # a common pressure rating of pipes and substations
_OVERLOAD = 1.1  # times the design flow
_COOLED = 0.75  # times the loss of pipes that are kept warm
_HOURLY = {
    "plant_mw": kernel.PLANT,
    "feed_in_mw": kernel.FED,
    "delivered_mw": kernel.DELIVERED,
    "heat_loss_mw": kernel.LOSS,
    "pumping_mw": kernel.PUMPING,
}
_DETAIL = {
    "flow_kg_s": (kernel.FLOW, 1.0),
    "supply_c": (kernel.SUPPLY, 1.0),
    "return_c": (kernel.RETURN, 1.0),
    "supply_drop_bar": (kernel.SUPPLY_DROP, 1e-5),
    "return_drop_bar": (kernel.RETURN_DROP, 1e-5),
    "heat_loss_mw": (kernel.PIPE_LOSS, 1e-6),
}


@dataclass(frozen=True, eq=False)
class NetworkRun:
    """How a network ran. `Network.simulate` makes one. Totals are per year.

    Attributes:
        delivered_mwh: Heat that the buildings take, in MWh.
        heat_loss_mwh: Heat lost in pipes and substations, in MWh.
        pumping_mwh: Power that the pumps take, in MWh.
        network: The network that was run.
        hourly: `plant_mw` (negative where the plant takes heat in) and `feed_in_mw`, which add up
            to `delivered_mw` and `heat_loss_mw`; `pumping_mw`; and `head_bar` at the plant.
        pipes: The network's table, with each trench's `heat_loss_mwh` and `peak_kg_s`.
        worst_path: Pressures from the plant to the worst-placed building, in the step of the
            highest head, above that of the plant's return.
        detail: If asked for, tables of steps by pipes. Temperatures are at a pipe's far end, and
            drops are from the plant to there.
        warnings: Those of the network, and doubts about this run, such as overloaded pipes.
    """

    delivered_mwh: float
    heat_loss_mwh: float
    pumping_mwh: float
    network: "Network" = field(repr=False)
    hourly: pd.DataFrame = field(repr=False)
    pipes: pd.DataFrame = field(repr=False)
    worst_path: pd.DataFrame = field(repr=False)
    detail: Mapping[str, pd.DataFrame] = field(repr=False)
    warnings: tuple[str, ...]

    def to_dict(self) -> dict[str, Any]:
        """The figures of the network and of this run as plain data, as in network.json.

        Returns:
            Its length, costs, yearly MWh, pump rating, highest head, assumptions and warnings.
        """
        network = self.network
        return {
            "length_m": network.length_m,
            "investment": network.investment,
            "heat_loss_mwh": self.heat_loss_mwh,
            "pumping_mwh": self.pumping_mwh,
            "delivered_mwh": self.delivered_mwh,
            "linear_density_mwh_m": self.delivered_mwh / network.length_m,
            "buildings": len(network.buildings),
            "pump_kw": network.pump_kw,
            "head_bar": float(self.hourly["head_bar"].max()),
            "costs": network.costs.to_dict(),
            "assumptions": asdict(network._assumed),
            "warnings": list(self.warnings),
        }

    def save(self, folder: str | os.PathLike[str], *, overwrite: bool = False) -> Path:
        """Write the figures, tables, GeoJSON and plots. docs/network.md lists the files.

        Args:
            folder: Where to write; it is made if need be.
            overwrite: Replace files of the same names that hold something else.

        Returns:
            The path of the folder.

        Raises:
            InputError: A file cannot be written, is one of the network's own maps, or holds
                something else and `overwrite` is false.
        """
        from sizing_ga.network import save_run

        return save_run(self, Path(folder), overwrite=overwrite)


def run_network(network: "Network", load: Load, *, detail: bool) -> NetworkRun:
    totals, (loss, peak), states = network._solve(load, detail=detail)
    hourly = pd.DataFrame({name: totals[:, at] / 1e6 for name, at in _HOURLY.items()}, load.time)
    hourly["head_bar"] = totals[:, kernel.HEAD] / 1e5
    hours = load.per_year(1.0)
    yearly = hourly.mean() * hours
    tables = {}
    for name, (row, factor) in _DETAIL.items() if detail else ():
        states[row] *= factor
        tables[name] = pd.DataFrame(states[row, :, 1:], load.time, network.pipes.index, copy=False)
    return NetworkRun(
        delivered_mwh=float(yearly["delivered_mw"]),
        heat_loss_mwh=float(yearly["heat_loss_mw"]),
        pumping_mwh=float(yearly["pumping_mw"]),
        network=network,
        hourly=hourly,
        pipes=network.pipes.assign(heat_loss_mwh=loss / len(totals) / 1e6 * hours, peak_kg_s=peak),
        worst_path=_worst_path(network, load, int(totals[:, kernel.HEAD].argmax())),
        detail=tables,
        warnings=(*network.warnings, *doubts(network, totals, peak)),
    )


def _worst_path(network: "Network", load: Load, step: int) -> pd.DataFrame:
    moment, tree = load.at(slice(step, step + 1)), network._tree
    totals, _, states = network._solve(moment, detail=True)
    out, back = states[kernel.SUPPLY_DROP, 0], states[kernel.RETURN_DROP, 0]
    drops, taking = (out + back)[tree.nodes], moment.by_building()[0] > 0
    # With no taker, the plant is one, and the worst path is to the feeder that pushes hardest.
    worst = np.where(taking, drops, -np.inf).argmax() if taking.any() else drops.argmin()
    route = tree.route(int(tree.nodes[worst]))
    pipes = network.pipes.iloc[[node - 1 for node in route[1:]]]
    columns = {
        "distance_m": np.cumsum([0.0, *pipes["length_m"]]),
        "supply_bar": (totals[0, kernel.HEAD] - out[route]) / 1e5,
        "return_bar": back[route] / 1e5,
    }
    return pd.DataFrame(columns, pd.Index(["plant", *pipes.index], name="pipe"))


def doubts(network: "Network", totals: Array, peak: Array) -> Iterator[str]:
    assumed, table = network._assumed, network.pipes
    if (head := totals[:, kernel.HEAD].max() / 1e5) > _MOST_BAR:
        yield (
            f"the plant's pump must give {head:.3g} bar, and pipes are commonly rated for "
            f"{_MOST_BAR:g}; lower max_gradient_pa_m, or plan booster pumps"
        )
    design = table["design_kg_s"].to_numpy(float)
    if len(over := np.flatnonzero(peak > _OVERLOAD * design + 1e-9)):
        first = over[0]
        yield (
            f"{len(over)} pipe(s) carry more than they were sized for, such as "
            f"{table.index[first]} with {peak[first]:.3g} against {design[first]:.3g} kg/s; "
            "lower full_load_hours, raise peak_kw, or design on this demand"
        )
    conductance = kernel_inputs(network._tree, table, assumed)[0].conductance.sum()
    warm = conductance * (assumed.supply_c + assumed.return_c - 2 * assumed.ground_c)
    if (loss := totals[:, kernel.LOSS].mean()) < _COOLED * warm:
        yield (
            f"flows are often so low that the water cools on its way: the mean loss is "
            f"{loss / 1000:.3g} kW, but would be {warm / 1000:.3g} kW with bypasses that keep "
            "the pipes warm; allow for that if yours will have them"
        )
    if (missed := totals[:, kernel.MISSED].sum()) > 1e-4 * totals[:, kernel.FED].sum():
        share = 100 * missed / totals[:, kernel.FED].sum()
        yield f"the flows of buildings that feed in did not settle, and miss {share:.2g} % of it"
