"""A stratified cylindrical tank, by equations 13 to 15 of Energies 2021, 14, 1184."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from sizing_ga.errors import InputError
from sizing_ga.weather._ranges import check

WATER_MWH_PER_M3_K = 1000 * 4.19 / 3.6e6  # 1000 kg/m3 and 4.19 kJ/kgK


@dataclass(frozen=True, kw_only=True)
class Tank:
    """What `tank` finds.

    Attributes:
        capacity: MWh between all cold and all hot.
        time_constant: Hours in which the level falls to 1/e of itself, `constant_loss` aside.
        constant_loss: MW that are lost even when it is empty.
        loss_per_hour: The share of the level lost each hour, on top of `constant_loss`.
    """

    capacity: float  # MWh
    time_constant: float  # h
    constant_loss: float  # MW, lost even when it is empty

    @property
    def loss_per_hour(self) -> float:
        """The share of the level lost each hour, on top of `constant_loss`."""
        return -math.expm1(-1 / self.time_constant)

    def level_after(self, level: float, *, hours: float, charge: float = 0.0) -> float:
        """The heat that the tank holds after a time, without regard to being full or empty.

        Args:
            level: MWh held at the start.
            hours: The time that passes, in hours.
            charge: MW put in throughout; negative for heat taken out.

        Returns:
            MWh held at the end, which may lie below zero or above `capacity`.
        """
        lost = -math.expm1(-hours / self.time_constant)
        return (1 - lost) * level + self.time_constant * lost * (charge - self.constant_loss)


def tank(
    *,
    volume_m3: float,
    hot: float,
    cold: float,
    ambient: float,
    insulation: Sequence[tuple[float, float]],
    aspect_ratio: float = 1.0,
) -> Tank:
    """The capacity and losses of a cylinder of water with a hot and a cold layer.

    Args:
        volume_m3: The volume of water, in m3.
        hot: The temperature of the hot layer, in °C.
        cold: The temperature of the cold layer, in °C.
        ambient: The temperature of the soil or air around it, in °C.
        insulation: The layers of its wall, lid and floor, each as (thickness in m, conductivity in
            W/mK).
        aspect_ratio: Height over diameter; 1 in table A1 of Energies 2021, 14, 1184.

    Returns:
        The tank, with its capacity in MWh and its losses.

    Raises:
        InputError: A value is out of range, `insulation` is empty, `hot` is not above `cold`, or
            `cold` is below `ambient`.
    """
    check(volume_m3=volume_m3, hot=hot, cold=cold, ambient=ambient, aspect_ratio=aspect_ratio)
    for thickness, conductivity in insulation:
        check(thickness_m=thickness, conductivity=conductivity)
    if not insulation:
        raise InputError("`insulation` is empty; give at least one layer")
    if not ambient <= cold < hot:
        raise InputError("give `hot` above `cold`, and `cold` no lower than `ambient`")
    u = 1e-6 / sum(thickness / conductivity for thickness, conductivity in insulation)  # MW/m2K
    diameter = (4 * volume_m3 / (math.pi * aspect_ratio)) ** (1 / 3)
    lid, wall = math.pi * diameter**2 / 4, math.pi * diameter**2 * aspect_ratio
    per_kelvin = volume_m3 * WATER_MWH_PER_M3_K
    return Tank(
        capacity=per_kelvin * (hot - cold),
        time_constant=per_kelvin / (u * wall),
        constant_loss=u * lid * (hot + cold - 2 * ambient) + u * wall * (cold - ambient),
    )
