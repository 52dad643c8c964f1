"""A quadratic through simulated designs, to pick which of many candidates to simulate next."""

import numpy as np

from sizing_ga.system import Array

_RIDGE = 1e-3
_MOST_CROSSED = 14  # sizes; with more, the cross terms would outnumber the designs to fit


def designs_to_fit(sizes: int) -> int:
    terms = 2 * sizes + (sizes * (sizes - 1) // 2 if sizes <= _MOST_CROSSED else 0)
    return 4 * terms + 8


def predict(points: Array, scores: Array, candidates: Array) -> Array:
    """The candidates' scores, up to a constant. `points` are best first, and count so."""
    centre, spread = points.mean(axis=0), points.std(axis=0)
    varies = spread > 1e-9 * np.abs(centre)
    scaled = (np.concatenate([points, candidates]) - centre).T[varies] / spread[varies, None]
    if len(scaled) <= _MOST_CROSSED:
        products = [size * scaled[place:] for place, size in enumerate(scaled)]
    else:
        products = [scaled**2]
    terms = np.concatenate([np.ones((1, scaled.shape[1])), scaled, *products])
    known, asked = terms[:, : len(points)], terms[:, len(points) :]
    weighted = known * np.linspace(2, 0.2, len(points))
    normal = weighted @ known.T + _RIDGE * len(points) * np.eye(len(known))
    return np.linalg.solve(normal, weighted @ (scores - scores.mean())) @ asked
