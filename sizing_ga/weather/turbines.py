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
    """Output per unit of rated power of a `turbine` such as "E-82/2300".

    `speed` is in m/s at `measured_at_m`; weather stations measure at 10 m. It grows with height to
    the power `shear`; 1/7 is windpowerlib's default. `losses` is the share lost to wakes and stops.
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
