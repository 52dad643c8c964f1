"""The designs that a search starts from."""

import numpy as np

from sizing_ga.search.firm import FirmCapacity
from sizing_ga.search.probes import usual_sizes
from sizing_ga.system import Array

_DRAWS_PER_CHOICE = 4  # so that each of two alternatives is all but sure to come up


def safe_designs(firm: FirmCapacity, reserve: Array, rng: np.random.Generator) -> Array:
    """The largest, with a few sets of alternatives, and the least that seems to meet demand.

    The largest run at the highest carbon weight, which shows how low emissions can go.
    """
    space = firm.space
    count = 2 + _DRAWS_PER_CHOICE * len(space.system.choices)
    points = space.from_genes(rng.random((count, len(space.free))))
    points[:, : space.sizes + 1] = space.high[: space.sizes + 1]
    points[-1, : space.sizes + 1] = 0.0
    return firm.fill(points, reserve)


def random_designs(
    firm: FirmCapacity, reserve: Array, cost: float, count: int, rng: np.random.Generator
) -> Array:
    """Of plausible sizes for this annual cost, however wide the ranges.

    Plant gets up to 80 % of the peak, a fifth of the assets are left out, and most designs have
    some firm capacity to spare.
    """
    space = firm.space
    points = space.from_genes(rng.random((count, len(space.free))))
    sizes = usual_sizes(space, cost) * 10 ** rng.uniform(-0.3, 0.9, (count, space.sizes))
    for asset in space.assets:
        sizes[:, asset] *= rng.random((count, 1)) < 0.8
    points[:, : space.sizes] = sizes
    reserve = reserve + firm.peaks * rng.uniform(-0.1, 0.3, (count, 1)).clip(0)
    return firm.shave(firm.fill(points, reserve), reserve, np.ones(len(firm.peaks), dtype=bool))
