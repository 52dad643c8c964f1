"""Typical days by k-means, and the elbow curve that helps to choose how many."""

from collections.abc import Iterator
from numbers import Integral
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from sizing_ga.errors import InputError
from sizing_ga.milp.timeline import Indices, Timeline, steps_in_day, with_series
from sizing_ga.system import Array, System

if TYPE_CHECKING:
    from sizing_ga.case import Case

_RESTARTS = 20
MOST_SEED = 2**32 - 1  # scikit-learn's


def elbow_curve(case: "Case", *, max_days: int = 30, seed: int = 0) -> pd.DataFrame:
    """How much of the difference between days is lost with 1 to `max_days` typical days.

    Args:
        case: The case, from `load_case`.
        max_days: The largest number of typical days to try.
        seed: Of the k-means that groups the days.

    Returns:
        By `typical_days`: `wcss`, the within-cluster sum of squares of the series scaled from 0
        to 1, and `explained`, the share of one typical day's `wcss` that is gone.

    Raises:
        InputError: An option is not valid, the case has fewer days than `max_days` or steps that do
            not divide a day, or the `typical-days` extra is not installed.
    """
    problems = [*count_problems("max_days", max_days, 1), *seed_problems(seed)]
    if problems:
        raise InputError(problems)
    days = _profiles(case.system, "max_days", max_days)
    counts = pd.RangeIndex(1, max_days + 1, name="typical_days")
    wcss = np.zeros(max_days)
    for count in counts:
        labels = _labels(days, count, seed)
        for label in np.unique(labels):
            alike = days[labels == label] - days[labels == label][0]  # equal days give exactly 0
            wcss[count - 1] += ((alike - alike.mean(axis=0)) ** 2).sum()
    explained = 1 - wcss / wcss[0] if wcss[0] else np.ones(max_days)
    return pd.DataFrame({"wcss": wcss, "explained": explained}, index=counts)


def typical_timeline(system: System, count: int, seed: int) -> Timeline:
    """`count` typical days, or fewer if fewer differ. A last part of a day stands for itself."""
    days = _profiles(system, "typical_days", count)
    labels, length = _labels(days, count, seed), days.shape[1]
    labels = np.append(labels, labels.max() + 1)
    day, step = np.divmod(np.arange(system.steps), length)
    return Timeline(labels[day] * length + step, length)


def count_problems(name: str, value: object, least: int) -> Iterator[str]:
    if not isinstance(value, Integral) or isinstance(value, bool) or int(value) < least:
        yield f"{name}: {value!r} is not valid. Give a whole number, {least} or more"


def seed_problems(seed: object) -> Iterator[str]:
    yield from count_problems("seed", seed, 0)
    if isinstance(seed, Integral) and int(seed) > MOST_SEED:
        yield f"seed: {seed} is too large. Give at most {MOST_SEED}"


def _profiles(system: System, option: str, count: int) -> Array:
    """By whole day, step and series: all that varies in the system, scaled from 0 to 1."""
    length = steps_in_day(system, option)
    days = system.steps // length
    if count > days:
        cure = f"Give at most {days}" if days else "Use a longer period"
        raise InputError(f"{option}: {count} is more than the {days} whole days of data. {cure}")
    found: list[Array] = []

    def collect(series: Array) -> Array:
        values = series[: days * length]
        endless = np.isinf(values)
        if endless.any():  # no limit counts as one well above all others
            values = np.where(endless, 2 * np.abs(values[~endless]).max(initial=0.0) + 1, values)
        if span := np.ptp(values):
            scaled = (values - values.min()) / span
            # One price comes back as a cost of imports and as an income from exports.
            if not any(np.allclose(scaled, x) or np.allclose(1 - scaled, x) for x in found):
                found.append(scaled)
        return series

    with_series(system, collect)
    return np.column_stack(found or [np.zeros(days * length)]).reshape(days, length, -1)


def _labels(days: Array, count: int, seed: int) -> Indices:
    """Each day's cluster, numbered in order of first appearance."""
    distinct, labels = np.unique(days.reshape(len(days), -1), axis=0, return_inverse=True)
    if len(distinct) > count:
        labels = _k_means(days, count, seed)
    return pd.factorize(labels.ravel())[0]


def _k_means(days: Array, count: int, seed: int) -> Indices:
    try:
        import tsam
    except ImportError:
        raise InputError(
            "typical days need the package tsam. Install it: pip install 'sizing-ga[typical-days]'"
        ) from None
    from threadpoolctl import threadpool_limits

    _, length, series = days.shape
    # tsam sees each step as an hour, so that no calendar and no clock change comes into it.
    frame = pd.DataFrame(days.reshape(-1, series), columns=[f"s{n}" for n in range(series)])
    frame.index = pd.date_range("2000-01-01", periods=len(frame), freq="h")
    method = tsam.KMeans(n_init=_RESTARTS, random_state=int(seed))
    with threadpool_limits(1):  # sums in another order could tip a day into another cluster
        result = tsam.aggregate(
            frame,
            int(count),
            period_duration=length,
            temporal_resolution=1.0,
            cluster=tsam.ClusterConfig(method=method, representation="mean"),
            preserve_column_means=False,
        )
    return np.asarray(result.cluster_assignments, dtype=np.intp)
