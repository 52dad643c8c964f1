"""A quadratic through simulated designs, and its lowest point within linear limits."""

import numpy as np

from sizing_ga.system import Array

# What a fit expects before it sees the data, in units of what a probe's capacity costs a year:
# any slope, a curvature of about one, and less than that between two sizes.
_SLOPE, _CROSS = 10.0, 0.4
_NOISE = 0.01  # dispatch makes cost a little rough
_MISFIT = 0.05  # of a design's own curvature term, per probe length: cost is no true quadratic
_MOST_ITERATIONS = 40  # the solver needs 10 to 20


def fit(moves: Array, values: Array, stakes: Array) -> tuple[Array, Array]:
    """The slopes of each column of `values`, and the first one's curvature, which is convex.

    `moves` are in probe lengths from the centre, and `stakes` say how much each size can matter.
    There are fewer designs than terms, so it is the least curved fit, and far designs count less.
    """
    stakes = np.maximum(stakes / (stakes.mean() or 1.0), 0.05)
    sloped, curved = moves * stakes * _SLOPE, moves * np.sqrt(stakes)
    squares = curved**2
    kernel = _SLOPE**2 + sloped @ sloped.T + squares @ squares.T + (_CROSS * curved @ curved.T) ** 2
    errors = _NOISE + _MISFIT * squares.sum(axis=1) * np.abs(moves).max(axis=1)
    weights = np.linalg.solve(kernel + np.diag(errors**2), values)
    first = weights[:, 0]
    half = _CROSS**2 * (curved.T * first) @ curved + np.diag(first @ squares)
    strengths, axes = np.linalg.eigh(2 * half)
    axes *= np.sqrt(stakes)[:, None]
    return (sloped * stakes * _SLOPE).T @ weights, (axes * np.maximum(strengths, 0.0)) @ axes.T


def lowest(
    slope: Array, curvature: Array, low: Array, high: Array, rows: Array, least: Array, fines: Array
) -> Array:
    """The minimum of `slope @ x + x @ curvature @ x / 2` between `low` and `high`.

    Each unit by which `rows @ x` falls short of `least` costs that row's fine, so there always
    is one. It is found by a primal-dual interior-point method.
    """
    free, x = high > low, low.copy()
    if not free.any():
        return x
    # The free variables run from 0 to 1, and all else is scaled to about 1.
    width = (high - low)[free]
    slope, least = (slope + curvature @ low)[free] * width, least - rows @ low
    curvature, rows = curvature[free][:, free] * np.outer(width, width), rows[:, free] * width
    norms = np.abs(rows).sum(axis=1)
    binds = (np.minimum(rows, 0).sum(axis=1) < least) & (norms > 0)
    scale = np.abs(slope).max() + curvature.max() or 1.0
    rows, least = rows[binds] / norms[binds, None], least[binds] / norms[binds]
    fines = np.clip(fines[binds] * norms[binds] / scale, 1e-9, 1e3)
    shares = _interior_point(slope / scale, curvature / scale, rows, least, fines)
    x[free] += width * np.where(np.abs(shares - 0.5) > 0.5 - 1e-4, shares.round(), shares)
    return x


def _interior_point(
    slope: Array, curvature: Array, rows: Array, least: Array, fines: Array
) -> Array:
    """Four kinds of gap stay positive: to 0, to 1, each row's surplus and each row's shortfall."""
    count, limits = len(slope), len(least)
    below, above, over, under = (
        slice(0, count),
        slice(count, 2 * count),
        slice(2 * count, 2 * count + limits),
        slice(2 * count + limits, None),
    )
    gaps = np.concatenate([np.full(2 * count, 0.5), np.ones(2 * limits)])
    duals = np.concatenate([np.ones(2 * count), np.minimum(fines / 2, 1.0), fines])
    duals[under] -= duals[over]
    gaps[under] = np.minimum(1 / duals[under], 1.0)
    move, shift, left, aim = np.empty_like(gaps), np.empty_like(gaps), 1.0, 0.2
    for _ in range(_MOST_ITERATIONS):
        mean = gaps @ duals / len(gaps)
        if mean < 1e-8 and left < 1e-7:
            break
        x, stiffness, pull = gaps[below], duals / gaps, aim * mean / gaps
        firmness = 1 / (1 / stiffness[over] + 1 / stiffness[under])
        missing = least - rows @ x + pull[over] / stiffness[over]
        missing -= gaps[under] + (pull[under] - fines) / stiffness[under] - gaps[over]
        matrix = curvature + (rows.T * firmness) @ rows
        matrix.flat[:: count + 1] += stiffness[below] + stiffness[above]
        force = pull[below] - pull[above] - slope - curvature @ x + (firmness * missing) @ rows
        move[below] = step = np.linalg.solve(matrix, force)
        prices = firmness * (missing - rows @ step)
        move[above] = -step
        move[over] = (pull[over] - prices) / stiffness[over]
        move[under] = (pull[under] - fines + prices) / stiffness[under]
        shift = pull - duals - stiffness * move
        length = min(0.995 / max((-move / gaps).max(), (-shift / duals).max(), 1e-9), 1.0)
        gaps, duals = gaps + length * move, duals + length * shift
        left, aim = left * (1 - length), max((1 - length) ** 2, 0.02)
    return gaps[below]
