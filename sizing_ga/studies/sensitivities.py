"""How much each parameter moves an outcome: one at a time, by Morris, or by Sobol."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Unpack

import numpy as np
import pandas as pd

from sizing_ga.case import Case
from sizing_ga.errors import InputError
from sizing_ga.simulation.simulating import Sizes
from sizing_ga.studies.parameters import Span, as_number, read_span, whole_number
from sizing_ga.studies.running import Options, run_listed
from sizing_ga.studies.scenarios import MOST_SCENARIOS, Scenario, listed
from sizing_ga.studies.study import Study, numeric_column
from sizing_ga.studies.tasks import NO_SHORTAGE
from sizing_ga.studies.variants import variant
from sizing_ga.system import Array

_SAMPLES = {"tornado": 0, "morris": 10, "sobol": 256}
_COLUMNS = {
    "morris": {"mu_star": "mu_star", "mu_star_conf": "mu_star_95", "mu": "mu", "sigma": "sigma"},
    "sobol": {"ST": "total", "ST_conf": "total_95", "S1": "first", "S1_conf": "first_95"},
}


@dataclass(frozen=True, eq=False)
class Sensitivity:
    """What `sensitivity` found.

    Attributes:
        method: "tornado", "morris" or "sobol".
        outcome: The name of the figure, size or indicator that was watched.
        table: A row per parameter, the weightiest first. A tornado's `swing` and Morris's `mu_star`
            are in the outcome's unit; Sobol's `total` and `first` are shares of its variance.
        runs: The study behind it, with a scenario for each run.
        warnings: Doubts, such as runs that failed or left heat unmet.
    """

    method: str
    outcome: str
    table: pd.DataFrame = field(repr=False)
    runs: Study = field(repr=False)
    warnings: tuple[str, ...]


def sensitivity(
    case: Case,
    ranges: Mapping[str, tuple[float | str, float | str]],
    *,
    method: str = "tornado",
    outcome: str = "lcoh",
    design: Sizes | None = None,
    samples: int | None = None,
    **options: Unpack[Options],
) -> Sensitivity:
    """Find how much each parameter or size moves an outcome, between its low and high end.

    Args:
        case: The case, from `load_case`.
        ranges: (low, high) by dotted path or name of a size: numbers in base units, or text in one
            unit.
        method: "tornado" takes 2k + 1 runs for k ranges, "morris" samples x (k + 1), and "sobol"
            samples x (k + 2).
        outcome: The name of a figure, size or indicator.
        design: Sizes in MW and MWh to run. Without them, every run finds its own cheapest design.
        samples: Trajectories for Morris, by default 10; for Sobol a power of 2, by default 256.
        **options: `folder`, `overwrite`, `seed`, `foresight`, `jobs`, `scheduler` and `progress`,
            as for `run_study`.

    Returns:
        The parameters ranked by their effect, in `table`, and the `runs` behind that.

    Raises:
        InputError: A range, the outcome or an option is not valid, or `folder` holds another study.
    """
    spans, samples = checked_ranges(case, ranges, method, samples)
    # SALib takes a seed of 0 for none.
    seed = whole_number("seed", options.get("seed", 0), 0) + 1
    problem = {
        "num_vars": len(spans),
        "names": [span.path for span in spans],
        "bounds": [[span.low, span.high] for span in spans],
    }
    changes: dict[str, dict[str, str]] = {}
    if method == "tornado":
        changes["base"] = {}
        for span in spans:
            changes[f"{span.path} low"] = {span.path: span.text(span.low)}
            changes[f"{span.path} high"] = {span.path: span.text(span.high)}
    else:
        points = _sample(method, problem, samples, seed)
        for number, point in enumerate(points):
            changes[f"run {number}"] = {
                s.path: s.text(v) for s, v in zip(spans, point, strict=True)
            }
    scenarios = listed(Scenario(name, each, design=design) for name, each in changes.items())
    runs = run_listed(case, scenarios, "cheapest", options)
    counted_below = ("of the heat demand is unmet", "Demand for heat is unmet")
    warnings = [w for w in runs.warnings if not any(words in w for words in counted_below)]
    if len(runs.failed) == len(scenarios):
        values = np.full(len(scenarios), np.nan)
    else:
        values = numeric_column(runs.table, outcome).to_numpy()
        if short := int((runs.table["lpsp"] > NO_SHORTAGE).sum()):
            warnings.append(f"{short} of {len(values)} runs leave heat unmet, which costs nothing")
    if lacking := int((~np.isfinite(values)).sum()):
        warnings.append(f"{lacking} of {len(values)} runs give no {outcome}; narrow the ranges")
    if method == "tornado":
        table = _swings(spans, values)
    else:
        table = pd.DataFrame(np.nan, range(len(spans)), list(_COLUMNS[method].values()))
        if not lacking and not np.ptp(values):
            warnings.append(f"{outcome} is the same in every run")
            table[:] = 0.0
        elif not lacking:  # both methods need every run of their pattern
            table = _indices(method, problem, points, values, seed)
    table.index = pd.Index([span.path for span in spans], name="parameter")
    table = table.sort_values(table.columns[0], ascending=False, kind="stable")
    return Sensitivity(method, outcome, table, runs, tuple(warnings))


def checked_ranges(
    case: Case, ranges: Mapping[str, Any], method: str, samples: int | None
) -> tuple[list[Span], int]:
    if method not in _SAMPLES:
        raise InputError(f"method: '{method}' is not a choice; give {', '.join(_SAMPLES)}")
    if not isinstance(ranges, Mapping) or not ranges:
        raise InputError("ranges: give at least one, as in {'fuels.gas.price': (30, 80)}")
    if samples is not None and method == "tornado":
        raise InputError("samples: a tornado draws none; drop it, or choose morris or sobol")
    count = _SAMPLES[method] if samples is None else whole_number("samples", samples, 2)
    if method == "sobol" and count & (count - 1):
        raise InputError(f"samples: Sobol needs a power of 2, such as {1 << count.bit_length()}")
    if count * (len(ranges) + 2) > MOST_SCENARIOS:
        raise InputError(f"samples: that makes over {MOST_SCENARIOS:,} runs; give fewer")
    spans: list[Span] = []
    problems: list[str] = []
    for path, ends in ranges.items():
        try:
            spans.append(span := read_span(path, ends))
            for end in (span.low, span.high):
                variant(case, Scenario(path, {path: span.text(end)}))
        except InputError as error:
            problems += error.problems
    if problems:
        raise InputError(problems)
    return spans, count


def _swings(spans: list[Span], values: Array) -> pd.DataFrame:
    base, low, high = values[0], values[1::2], values[2::2]
    return pd.DataFrame(
        {
            "swing": np.ptp([low, high, np.full(len(spans), base)], axis=0),
            "low": [as_number(span.text(span.low)) for span in spans],
            "high": [as_number(span.text(span.high)) for span in spans],
            "at_low": low,
            "at_base": base,
            "at_high": high,
        }
    )


def _sample(method: str, problem: dict[str, Any], samples: int, seed: int) -> Array:
    from SALib.sample import morris, sobol

    if method == "morris":
        return morris.sample(problem, samples, seed=seed)
    return sobol.sample(problem, samples, calc_second_order=False, seed=seed)


def _indices(
    method: str, problem: dict[str, Any], points: Array, values: Array, seed: int
) -> pd.DataFrame:
    from SALib.analyze import morris, sobol

    if method == "morris":
        found = morris.analyze(problem, points, values, seed=seed)
    else:
        found = sobol.analyze(problem, values, calc_second_order=False, seed=seed)
    return pd.DataFrame({ours: np.asarray(found[key]) for key, ours in _COLUMNS[method].items()})
