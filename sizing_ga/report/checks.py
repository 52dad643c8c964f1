"""The MILP checks that belong to a front."""

import csv
import io
import math
from pathlib import Path

import pandas as pd

from sizing_ga.errors import InputError
from sizing_ga.files import read_text
from sizing_ga.runs.verification import MODES

_FIGURES = ("annual_cost", "emissions_t", "lpsp")
_NUMBERS = (*_FIGURES, *(f"{m}_{key}" for m in MODES for key in ("gap", "annual_cost", "bound")))
_NEEDED = (*_NUMBERS, *(f"{mode}_status" for mode in MODES))
_CURE = "move it away, or verify again"


def read_checks(path: Path) -> pd.DataFrame | None:
    if not path.exists():
        return None
    try:
        text = io.StringIO(read_text(path))
        return pd.read_csv(text, index_col="design", float_precision="round_trip")
    except (ValueError, csv.Error) as error:
        raise InputError(f"{path}: is not a table that verify wrote; {_CURE}") from error


def latest_checks(checks: pd.DataFrame | None, front: pd.DataFrame, source: str) -> pd.DataFrame:
    """The last check of each design. One with other figures than the front's row is refused."""
    if checks is None or checks.empty:
        return pd.DataFrame(columns=list(_NEEDED))
    if bad := [
        name
        for name in _NEEDED
        if name not in checks or (name in _NUMBERS and checks[name].dtype.kind not in "fi")
    ]:
        raise InputError(f"{source}: lacks or has damaged {', '.join(bad)}; {_CURE}")
    checks = checks[~checks.index.duplicated(keep="last")]
    if strangers := [
        row
        for row in checks.index
        if row not in front.index
        or not all(
            math.isclose(checks[name][row], front[name][row], rel_tol=1e-9, abs_tol=1e-12)
            for name in _FIGURES
        )
    ]:
        raise InputError(
            f"{source}: design {row} is of another front; {_CURE}" for row in strangers
        )
    return checks.sort_index()
