"""Ease anchors: from no unmet heat to the best designs that use some or all of the cap on LPSP."""

from dataclasses import replace

import numpy as np

from sizing_ga.search.aims import Aim
from sizing_ga.search.descent import Descent, Patience
from sizing_ga.search.reserves import Reserves
from sizing_ga.search.tasks import Task, together
from sizing_ga.system import HEAT

Layer = dict[Aim, Descent]
"""Descents to one level of LPSP, by the aim of the anchor that they left."""

_RADIUS = 0.25  # an LPSP of 1 % takes about this share off the peak
_ROUNDS = 3  # times the patience's: these designs only give blends their direction
# Of the cap, where there is only one anchor. LPSP grows with about the square of the MW left out.
_LEVELS = (1 / 16, 1 / 4, 1.0)


def ease(anchors: list[Descent], patience: Patience, layers: list[Layer]) -> Task[None]:
    """Add a layer for each level of LPSP: a few of the anchors, eased."""
    count = len(anchors)
    for level in _LEVELS[-1 if count > 1 else 0 :] if count else ():
        first = anchors[0]
        caps = first.archive.goals.caps
        reserves = Reserves(first.firm, caps | {"lpsp": level * caps["lpsp"]})
        layer, tasks = {}, []
        for at in sorted({0, count // 3, 2 * count // 3, count - 1}):
            aim = replace(anchors[at].aim, reserves=reserves)
            descent = Descent(first.archive, aim, first.rng, reserves.least, _RADIUS)
            layer[anchors[at].aim] = descent
            tasks.append(_ease(descent, anchors[at], patience))
        layers.append(layer)
        yield from together(tasks)


def _ease(descent: Descent, anchor: Descent, patience: Patience) -> Task[None]:
    """It starts with each region about the same share short: of the backup, or of any plant."""
    firm, reserves, point = descent.firm, descent.reserves, anchor.point[None]
    others = ~np.isin(np.arange(descent.space.sizes), firm.plant[:1])
    heat = np.array([region.carrier == HEAT for region in firm.regions], dtype=bool)
    share = float((reserves.first / firm.peaks)[heat & reserves.graded].min(initial=0.0))
    cut = np.where(heat, share * firm.peaks, reserves.least)
    spare = np.where(heat, np.maximum(anchor.reserve, 0.0), 0.0)
    starts = [point, firm.shave(point, spare + 0.9 * cut, heat, others)]
    starts += [firm.shave(point, spare + part * cut, heat) for part in (0.9, 0.6, 0.3)]
    yield from descent.start(np.concatenate(starts))
    yield from descent.settle(
        patience._replace(share=2 * patience.share), _ROUNDS * patience.rounds
    )
