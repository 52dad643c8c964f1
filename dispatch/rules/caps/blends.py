"""The cheapest blend of some runs that keeps every cap, and the caps' prices in it.

This is the master problem of Dantzig and Wolfe's decomposition. It has a row for each cap and one
for the shares, so a textbook simplex solves it faster than a solver could be called.
"""

from typing import NamedTuple

import numpy as np

from dispatch.parts import Array

_ROUNDING = 1e-11


class Blend(NamedTuple):
    shares: Array  # by run
    prices: Array  # by cap
    over: Array  # by cap: what no blend can avoid, at less than the highest price
    cost: float


def cheapest_blend(costs: Array, excess: Array, highest: Array) -> Blend:
    """`excess` is [run, cap]. A cap may be passed at its `highest` price."""
    runs, caps = excess.shape
    unit, least = np.maximum(np.abs(excess).max(axis=0), 1e-300), costs.min()
    matrix = np.zeros((caps + 1, runs + 2 * caps))
    matrix[:caps], matrix[caps, :runs] = (
        np.hstack([(excess / unit).T, np.eye(caps), -np.eye(caps)]),
        1,
    )
    cost = np.concatenate([costs - least, np.zeros(caps), highest * unit])
    first = int(costs.argmin())
    basis = np.append(runs + np.arange(caps) + caps * (excess[first] > 0), first)
    for pivots_left in range(4 * len(cost), -1, -1):
        inverse = np.linalg.inv(matrix[:, basis])
        values, duals = np.maximum(inverse[:, caps], 0.0), cost[basis] @ inverse
        gains = duals @ matrix - cost - _ROUNDING * (np.abs(duals) @ np.abs(matrix))
        gains[basis] = 0.0
        entering = int(gains.argmax())
        direction = inverse @ matrix[:, entering]
        limiting = np.flatnonzero(direction > _ROUNDING)
        if gains[entering] <= 0 or not len(limiting) or not pivots_left:
            break
        basis[limiting[(values[limiting] / direction[limiting]).argmin()]] = entering
    amounts = np.zeros(len(cost))
    amounts[basis] = np.where(values > 0.01 * _ROUNDING, values, 0.0)
    shares, prices = amounts[:runs] / amounts[:runs].sum(), np.maximum(-duals[:caps], 0.0) / unit
    return Blend(shares, prices, amounts[runs + caps :] * unit, float(cost @ amounts + least))
