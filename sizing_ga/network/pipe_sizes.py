"""The diameter, cost and heat loss coefficient of each trench."""

import math

import numpy as np
import pandas as pd

from sizing_ga.errors import InputError
from sizing_ga.errors.wording import first_few
from sizing_ga.network.assumptions import HEAT_CAPACITY, Assumptions
from sizing_ga.network.kernel import LAMINAR_BELOW, Physics, Pipes, density, viscosity
from sizing_ga.network.layout import Tree
from sizing_ga.network.loads import Load
from sizing_ga.system import Array

# DN by nominal pipe size in inches; from 4 inches on, DN is 25 times that.
_DN = {0.75: 20, 1: 25, 1.25: 32, 1.5: 40, 2: 50, 2.5: 65, 3: 80}
_DN |= {inches: 25 * inches for inches in (4, 5, 6, 8, 10, 12, 14, 16, 18, 20, 24, 28, 32, 36)}
_CHUNK = 512  # steps at a time, to bound the memory


def on_offer(assumed: Assumptions) -> dict[float, float]:
    """Inner diameters by nominal diameter, in mm: thin-walled steel, or the user's own."""
    if assumed.diameters_mm:
        return {each: each for each in assumed.diameters_mm}
    from fluids.piping import nearest_pipe

    return {dn: 1000 * nearest_pipe(NPS=inches, schedule="10")[1] for inches, dn in _DN.items()}


def peak_flows(tree: Tree, load: Load, assumed: Assumptions) -> Array:
    """The largest kg/s in each trench, in either direction."""
    peak, share = np.zeros(len(tree.parents)), assumed.substation_efficiency
    for start in range(0, len(load.time), _CHUNK):
        mw = load.at(slice(start, start + _CHUNK)).by_building().T
        sums = tree.downstream(np.where(mw > 0, mw / share, mw * share))
        peak = np.maximum(peak, abs(sums[1:]).max(axis=1))
    return peak * 1e6 / (HEAT_CAPACITY * assumed.spread)


def speed_and_gradient(mass: float, inner_mm: float, assumed: Assumptions) -> tuple[float, float]:
    """m/s and Pa/m in the supply pipe."""
    from fluids.friction import Swamee_Jain_1976, friction_laminar

    if mass <= 0:
        return 0.0, 0.0
    diameter, rho = inner_mm / 1000, density(assumed.supply_c)
    speed = mass / (rho * math.pi * diameter**2 / 4)
    reynolds = rho * speed * diameter / viscosity(assumed.supply_c)
    if reynolds < LAMINAR_BELOW:
        friction = friction_laminar(reynolds)
    else:
        friction = Swamee_Jain_1976(reynolds, assumed.roughness_mm / inner_mm)
    return speed, friction * rho * speed**2 / (2 * diameter)


def size_pipes(tree: Tree, flows: Array, assumed: Assumptions) -> tuple[pd.DataFrame, list[str]]:
    """The narrowest pipe that keeps both limits at its peak flow, and any doubts."""
    offers, rows, problems, doubts = on_offer(assumed), [], [], []
    served = tree.downstream(np.ones(len(tree.nodes)))[1:]
    for trench, parent, mass, count in zip(tree.trenches, tree.parents, flows, served, strict=True):
        fixed = trench.diameter_mm
        place = trench.along.place if trench.along else f"pipe {trench.name}"
        for nominal, inner in ({fixed: fixed} if fixed else offers).items():  # noqa: B007
            speed, gradient = speed_and_gradient(mass, inner, assumed)
            if speed <= assumed.max_velocity_m_s and gradient <= assumed.max_gradient_pa_m:
                break
        else:
            fault = (
                f"{place}: {mass:,.4g} kg/s in {inner:g} mm run at {speed:.3g} m/s and "
                f"{gradient:,.0f} Pa/m, which is over a limit"
            )
            if fixed:
                doubts.append(f"{fault}; its diameter is kept as given")
            else:
                cure = "check that demands are in MWh, raise the limit, or give `diameters_mm`"
                problems.append(f"{fault}; {cure}")
        if not count:
            doubts.append(f"{place}: leads to no building; its cost counts all the same")
        ground = trench.ground or assumed.ground
        feeder = tree.trenches[parent - 1].name if parent else ""
        cost = trench.length * assumed.trench_cost(ground, nominal)
        about = feeder, trench.along.name if trench.along else "", ground, int(count)
        rows.append((*about, trench.length, nominal, inner, mass, speed, gradient, cost))
    if problems:
        raise InputError(first_few(problems))
    columns = (
        "upstream along ground buildings length_m dn inner_mm design_kg_s velocity_m_s "
        "gradient_pa_m investment"
    )
    index = pd.Index([trench.name for trench in tree.trenches], name="pipe")
    return pd.DataFrame(rows, index, columns.split()), first_few(doubts)


def kernel_inputs(tree: Tree, pipes: pd.DataFrame, assumed: Assumptions) -> tuple[Pipes, Physics]:
    length, inner = (np.array(pipes[key], dtype=float) for key in ("length_m", "inner_mm"))
    per_metre = assumed.loss_w_m_k + assumed.loss_w_m_k_per_mm * inner
    physics = Physics(
        assumed.supply_c,
        assumed.return_c,
        assumed.ground_c,
        HEAT_CAPACITY,
        assumed.roughness_mm / 1000,
        assumed.substation_bar * 1e5,
        assumed.substation_efficiency,
        assumed.pump_efficiency,
    )
    return Pipes(tree.parents, length, inner / 1000, per_metre * length), physics
