"""Ease anchors: from no unmet heat to the best designs that use some or all of the cap on LPSP."""

from dataclasses import replace

import numpy as np

from sizing_ga.search.archive import Task, together
from sizing_ga.search.descent import Descent, Patience
from sizing_ga.search.reserves import Reserves

_RADIUS = 0.25
_ROUNDS = 3  # these designs only give blends their direction, so they need not be exact
# Of the cap, where there is only one anchor. LPSP grows with about the square of the MW left out.
_LEVELS = (1 / 16, 1 / 4, 1.0)


def ease(
    anchors: list[Descent], patience: Patience, layers: list[dict[int, Descent]]
) -> Task[None]:
    """Add a layer for each level of LPSP: descents by the place of the anchor that they left."""
    count = len(anchors)
    for level in _LEVELS[-1 if count > 1 else 0 :] if count else ():
        first = anchors[0]
        caps = first.archive.goals.caps
        reserves = Reserves(first.firm, caps | {"lpsp": level * caps["lpsp"]})
        layer = {}
        for at in sorted({0, count // 3, 2 * count // 3, count - 1}):
            aim = replace(anchors[at].aim, reserves=reserves)
            layer[at] = Descent(first.archive, aim, first.rng, reserves.least, _RADIUS)
        layers.append(layer)
        yield from together(_ease(layer[at], anchors[at], patience) for at in layer)


def _ease(descent: Descent, anchor: Descent, patience: Patience) -> Task[None]:
    """It starts with less of the backup alone, or of any plant, whichever is best."""
    firm, reserves, point = descent.firm, descent.reserves, anchor.point[None]
    others = ~np.isin(np.arange(descent.space.sizes), firm.plant[:1])
    starts = [
        point,
        firm.shave(point, 0.9 * reserves.first, reserves.graded, others),
        firm.shave(point, 0.9 * reserves.first, reserves.graded),
        firm.shave(point, 0.4 * reserves.first, reserves.graded),
    ]
    yield from descent.start(np.concatenate(starts))
    yield from descent.settle(Patience(2 * patience.share), _ROUNDS)
