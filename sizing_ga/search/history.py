"""How a front grew, by its hypervolume."""

import moocore
import numpy as np
import pandas as pd

from sizing_ga.search.archive import Archive
from sizing_ga.search.tasks import Rows

_MOST_ROWS = 60  # enough for a plot


def history(archive: Archive) -> pd.DataFrame:
    """The hypervolume as the search went on, on the scale of the last front."""
    fronts = archive.fronts
    shown = np.unique(np.linspace(0, len(fronts) - 1, _MOST_ROWS).round().astype(int))
    rows = [(fronts[at][0], volume(archive, fronts[at][1], archive.front)) for at in shown]
    return pd.DataFrame(rows, columns=["evaluations", "hypervolume"])


def volume(archive: Archive, rows: Rows, scale: Rows) -> float:
    """The share that `rows` dominate of a box a tenth larger than `scale` spans."""
    if not len(rows):
        return 0.0
    known = archive.scores(scale)
    span = np.maximum(np.ptp(known, axis=0), 0.1 * np.abs(known).max(axis=0) + 1e-12)
    scores = (archive.scores(rows) - known.min(axis=0)) / (1.1 * span)
    if scores.shape[1] == 1:
        return max(1 - float(scores.min()), 0.0)
    return float(moocore.hypervolume(scores, ref=np.ones(scores.shape[1])))
