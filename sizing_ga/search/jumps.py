"""Leave one optimum for another: build or drop an asset, or take another alternative.

Such a change seldom pays until the other sizes have followed, so each gets a descent of its own.
"""

from collections.abc import Iterator

import numpy as np

from sizing_ga.search.descent import Descent, Patience
from sizing_ga.search.probes import Switch
from sizing_ga.search.tasks import Task, together
from sizing_ga.system import Array

_RECOVERABLE = 0.7  # of the capital that a switch moves: the most that resizing wins back
_HOPELESS = 0.01  # of the peak: still lacking with all other plant at its largest
_RADIUS = 0.35  # the size that a switch builds is only a guess
_MOST_JUMPS = 6  # in a row; it bounds the work, and few anchors take more than two


def improve(found: list[Descent], patience: Patience, rivals: int) -> Task[None]:
    """Settle the first descent, and try so many `rivals` at a time. The best stays first."""
    yield from found[0].settle(patience)
    tried: set[tuple[float, ...]] = set()
    for _ in range(_MOST_JUMPS if rivals else 0):
        best, tasks = found[0], []
        others: list[Descent] = []
        for switch, point in _promising(best):
            key = (*switch.columns, *np.sign(point - best.point)[switch.columns])
            if key not in tried and len(others) < rivals:
                tried.add(key)
                rival = Descent(best.archive, best.aim, best.rng, best.reserve, _RADIUS, switch)
                others.append(rival)
                tasks.append(_chase(rival, point, best, patience))
        yield from together(tasks)
        before = best.standing
        found[:] = sorted([*found, *others], key=lambda descent: descent.standing)
        if found[0] is best or found[0].gain_on(before) <= patience.share:
            return
        found[0].kept = None
        yield from found[0].settle(patience)


def _promising(best: Descent) -> Iterator[tuple[Switch, Array]]:
    """Switches in the order of their loss, as a share of the capital that they move."""
    archive, space, score = best.archive, best.space, best.standing[1]
    regrets = []
    for switch, row in best.switches:
        lacks = best.reserves.least - best.firm.margins(archive.points[[row]])[0]
        if switch.lumpy and archive.unfit[row] == 0 and (lacks < _HOPELESS * best.firm.peaks).all():
            chooses = switch.columns[-1] > space.sizes
            before, after = space.costs(archive.points[[best.row, row], : space.sizes])
            moved = np.abs(after - before)[slice(None) if chooses else switch.columns].sum()
            regret = (best.aim.scores(archive, np.array([row]))[0] - score) / (moved or 1e-30)
            if regret < _RECOVERABLE or chooses or best.standing[0] > 0:
                regrets.append((regret, row, switch))
    for _, row, switch in sorted(regrets, key=lambda each: each[:2]):
        yield switch, archive.points[row]


def _chase(rival: Descent, point: Array, best: Descent, patience: Patience) -> Task[None]:
    """A rival is given up once two more rounds like its last would not catch up."""
    yield from rival.start(point[None])
    while True:
        gain = yield from rival.round()
        if gain <= patience.share or not 0 < -rival.gain_on(best.standing) < 2 * gain:
            return
