"""Cost and loss with no map."""

import math
from typing import Any

import pandas as pd

from sizing_ga.errors import InputError
from sizing_ga.network.assumptions import (
    HEAT_CAPACITY,
    Assumptions,
    ground_named,
    number_within,
)

_DENSITY = 1000.0  # kg/m3, as in the Sønderborg study
_NARROWEST_MM = 20.0


def estimate_network(
    *,
    length_m: float,
    annual_mwh: float,
    ground: str = "outer_city",
    supply_c: float = 70.0,
    ground_c: float = 10.0,
    loss_w_m_k: float = 0.34,
) -> pd.Series:
    """Estimate a distribution network without a map, from its length and the heat sold.

    It follows section 9.1 of the four-neighbourhoods study.

    Args:
        length_m: Metres of trench.
        annual_mwh: Heat sold, in MWh a year.
        ground: "inner_city", "outer_city" or "park", which sets the cost per metre.
        supply_c: The supply temperature, in °C.
        ground_c: The temperature of the ground, in °C.
        loss_w_m_k: W lost per metre of trench and K of supply above ground; 0.34 was measured in
            Arnhem.

    Returns:
        `linear_density_mwh_m` (MWh a year per metre), the mean `diameter_mm`, the `investment` in
        EUR, and `heat_loss_mwh` a year.

    Raises:
        InputError: A value is out of range, `ground` is unknown, `supply_c` is below `ground_c`, or
            demand is so sparse that the mean pipe would be under 20 mm.
    """
    _check(
        ground,
        length_m=(length_m, 1e-3),
        annual_mwh=(annual_mwh, 1e-3),
        supply_c=(supply_c, 10, 180),
        ground_c=(ground_c, -20, 40),
        loss_w_m_k=(loss_w_m_k, 0, 20),
    )
    if supply_c < ground_c:
        raise InputError("supply_c: is below `ground_c`; raise it")
    density = annual_mwh / length_m
    diameter = 1000 * (0.0486 * math.log(3.6 * density) + 0.0007)  # the fit takes GJ/m
    if diameter < _NARROWEST_MM:
        raise InputError(
            f"{density:.3g} MWh per metre is too sparse for the estimate, whose mean pipe would "
            f"be under {_NARROWEST_MM:g} mm; check the units, or design the network from a map"
        )
    figures = {
        "linear_density_mwh_m": density,
        "diameter_mm": diameter,
        "investment": length_m * Assumptions().trench_cost(ground_named(ground), diameter),
        "heat_loss_mwh": loss_w_m_k * length_m * (supply_c - ground_c) * 8760 / 1e6,
    }
    return pd.Series(figures)


def transmission_pipe(
    *,
    heat_mw: float,
    length_m: float,
    velocity_m_s: float = 2.0,
    spread_k: float = 40.0,
    ground: str = "outer_city",
) -> pd.Series:
    """Size and price one transmission pipe, by equations 16 to 19 of the Sønderborg study.

    Args:
        heat_mw: The most heat that it carries, in MW.
        length_m: Metres of trench.
        velocity_m_s: The speed of the water at that load, in m/s.
        spread_k: Supply less return temperature, in K.
        ground: "inner_city", "outer_city" or "park", priced per metre as in `estimate_network`.

    Returns:
        `flow_kg_s`, `flow_m3_s`, `diameter_mm`, which is not rounded, and the `investment` in EUR.

    Raises:
        InputError: A value is out of range, or `ground` is unknown.
    """
    _check(
        ground,
        heat_mw=(heat_mw, 0),
        length_m=(length_m, 1e-3),
        velocity_m_s=(velocity_m_s, 0.05, 10),
        spread_k=(spread_k, 1, 150),
    )
    mass = heat_mw * 1e6 / (HEAT_CAPACITY * spread_k)
    diameter = 2000 * math.sqrt(mass / _DENSITY / velocity_m_s / math.pi)
    per_metre = Assumptions().trench_cost(ground_named(ground), diameter)
    figures = {
        "flow_kg_s": mass,
        "flow_m3_s": mass / _DENSITY,
        "diameter_mm": diameter,
        "investment": length_m * per_metre if heat_mw else 0.0,
    }
    return pd.Series(figures)


def _check(ground: str, **figures: tuple[Any, ...]) -> None:
    problems = []
    for name, figure in {**figures, "ground": ()}.items():
        try:
            if isinstance(next(iter(figure), None), str):
                raise InputError("is text; give a number")
            number_within(*figure) if figure else ground_named(ground)
        except InputError as error:
            problems.append(f"{name}: {error}")
    if problems:
        raise InputError(problems)
