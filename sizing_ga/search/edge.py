"""The edge of a front: its designs with no unmet heat, or all if LPSP is no objective."""

import moocore
import numpy as np

from sizing_ga.search.aims import money
from sizing_ga.search.archive import Archive
from sizing_ga.search.tasks import Rows
from sizing_ga.system import Array

_STEEPEST = 4  # times the mean slope; beyond it, a few tonnes cost any amount of money
_TAIL = 0.1  # what all cost counts for itself, so that a dozen designs show the steep end
_FLATTEST = 0.3  # what a tonne counts for itself, so that a flat stretch gets designs too


def edge_of(archive: Archive, rows: Rows) -> Rows:
    """Those that no other beats in money and emissions, the cheapest first."""
    values = money_and_tonnes(archive, rows)
    kept = np.flatnonzero(moocore.is_nondominated(values)) if len(rows) else rows
    return rows[kept[np.argsort(values[kept, 0], kind="stable")]]


def money_and_tonnes(archive: Archive, rows: Rows) -> Array:
    return np.column_stack([money(archive, rows), archive.figures["emissions_t"][rows]])


def places_along(values: Array) -> Array:
    """From 0 to 1 along an edge. Designs at even places are about as many per cent apart."""
    cost, saved = values[:, 0] - values[0, 0], values[0, 1] - values[:, 1]
    if saved[-1] <= 0:
        return np.linspace(0, 1, len(values))
    saved = saved / saved[-1]
    # Steps are measured against the cost of saving nine tenths: the last tenth may dwarf it. They
    # are relative, but the cheapest design may cost nothing.
    cost = np.log1p(cost / (abs(values[0, 0]) + 0.2 * np.interp(0.9, saved, cost) or 1.0))
    rises, falls = np.diff(cost) / (np.interp(0.9, saved, cost) or 1.0), np.diff(saved)
    tail = _TAIL * rises / (rises.sum() or 1.0)
    lengths = np.cumsum(np.minimum(rises, _STEEPEST * falls) + _FLATTEST * falls + tail)
    return np.append(0.0, lengths / lengths[-1])


def corners(values: Array) -> Rows:
    """Of the convex hull under an edge."""
    found: list[tuple[int, float, float]] = []
    for place, (cost, tonnes) in enumerate(values.tolist()):
        while len(found) > 1:
            (_, first_cost, first_tonnes), (_, last_cost, last_tonnes) = found[-2:]
            rise, fall = last_cost - first_cost, first_tonnes - last_tonnes
            if rise * (first_tonnes - tonnes) < (cost - first_cost) * fall:
                break
            found.pop()
        found.append((place, cost, tonnes))
    return np.array([place for place, _, _ in found], np.intp)
