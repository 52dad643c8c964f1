"""Wind power, from the power curves that windpowerlib ships."""

import warnings
from importlib import resources

import numpy as np
import pandas as pd

from sizing_ga.errors import InputError
from sizing_ga.errors.wording import suggest
from sizing_ga.weather._hours import refuse_long_steps
from sizing_ga.weather._ranges import check

_CUT_OUT = 25.0  # m/s, where most of the shipped curves end


def wind(
    speed: pd.Series,
    *,
    turbine: str,
    hub_height_m: float,
    measured_at_m: float = 10.0,
    shear: float = 1 / 7,
    losses: float = 0.0,
) -> pd.Series:
    """A wind turbine's output, by a power curve that windpowerlib ships.

    Args:
        speed: Wind speed in m/s, in steps of at most 3 h.
        turbine: A type such as "E-82/2300" or "V112/3000".
        hub_height_m: The height of the hub, in m.
        measured_at_m: The height of `speed`, in m; weather stations measure at 10.
        shear: Speed grows with height to this power; 1/7 is windpowerlib's default.
        losses: The share lost to wakes and stops.

    Returns:
        Mean MW per MW of rated power, in each step of `speed`.

    Raises:
        InputError: A value is missing or out of range, the steps are uneven or too long, the
            turbine is unknown, or its blades would reach the ground.
    """
    from windpowerlib import WindTurbine, power_output, wind_speed

    check(
        speed=speed,
        hub_height_m=hub_height_m,
        measured_at_m=measured_at_m,
        shear=shear,
        losses=losses,
    )
    refuse_long_steps(speed, "wind power")
    with (resources.files("windpowerlib") / "oedb" / "power_curves.csv").open("rb") as file:
        known = pd.read_csv(file, usecols=["turbine_type"])["turbine_type"].tolist()
    if turbine not in known:
        raise InputError(f"unknown `turbine` '{turbine}'; {suggest(turbine, known)}")
    try:
        with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
            machine = WindTurbine(hub_height=hub_height_m, turbine_type=turbine)
    except ValueError:
        raise InputError(
            f"the blades of {turbine} reach the ground; raise `hub_height_m`"
        ) from None
    speeds, watts = machine.power_curve[["wind_speed", "value"]].to_numpy(float).T
    # Some curves stop once they are level, which windpowerlib would read as a shutdown.
    if speeds[-1] < _CUT_OUT:
        speeds, watts = np.append(speeds, _CUT_OUT), np.append(watts, watts[-1])
    at_hub = wind_speed.hellman(
        speed.to_numpy(float), measured_at_m, hub_height_m, hellman_exponent=shear
    )
    output = power_output.power_curve(at_hub, speeds, watts)
    return pd.Series(output / machine.nominal_power * (1 - losses), speed.index)
