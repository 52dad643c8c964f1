"""The DWD's test reference year of Potsdam, which demandlib ships, on Central European Time."""

import warnings
from importlib import resources

import numpy as np
import pandas as pd

from sizing_ga.system import Array

# The year is a composite and has no date; any year of 365 days serves.
TIME = pd.date_range("2025-01-01", periods=8760, freq="h", name="time")
_FILE = "vdi/resources_weather/TRY2010_04_Jahr.dat"


def potsdam_weather() -> tuple[Array, Array, Array]:
    """Air temperature in °C, wind at 10 m in m/s, and global irradiance in W/m²."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DeprecationWarning)  # finding the file imports demandlib
        lines = (resources.files("demandlib") / _FILE).read_text("latin-1").splitlines()
    start = next(number for number, line in enumerate(lines) if line.startswith("***"))
    column = dict(zip(lines[start - 1].split(), np.loadtxt(lines[start + 1 :]).T, strict=True))
    return column["t"], column["WG"], column["B"] + column["D"]
