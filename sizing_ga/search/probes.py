"""The designs about a centre from which a descent learns which way to go."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from sizing_ga.search.firm import FirmCapacity, Mask
from sizing_ga.search.space import Space
from sizing_ga.system import Array

# A size that costs this share of the whole is probed by the radius. Cheaper ones need longer
# probes to stand out from the roughness of dispatch, and dearer ones bend sooner.
_USUAL_SHARE = 0.05
_STRETCH = (0.6, 2.0)  # times the radius, at least and at most
_LONGEST = 0.7  # of the size, so that the probe below it is still the same plant


class Switch(NamedTuple):
    """An asset built or left out, or another alternative taken: a change that has no slope.

    It sets these `columns` of a point, and lasts while the `held` sizes stay at zero.
    """

    columns: list[int]
    values: Array
    held: Mask
    lumpy: bool


class Centre(NamedTuple):
    """A design with its annual cost, the reserve that its probes get, and its `tight` regions."""

    point: Array
    cost: float
    radius: float
    reserve: Array
    tight: Mask
    kept: Switch | None


class Probes(NamedTuple):
    """The first point is the centre, and the last are the `switches`.

    Sizes are probed by their `lengths`, and can go from `low` to `high` without a switch.
    """

    points: Array
    switches: list[Switch]
    lengths: Array
    low: Array
    high: Array
    tight: Mask


def usual_sizes(space: Space, cost: float) -> Array:
    """A modest size of each: a tenth of the peak, and for a store what costs 0.5 % of the whole."""
    ranges, peaks = (space.high - space.low)[: space.sizes], space.peak_sizes
    by_cost = 0.005 * cost / np.maximum(space.prices, 1e-30)
    stored = np.array([size.unit in ("MWh", "m3") for size in space.system.sizes], dtype=bool)
    usual = np.where(stored, np.clip(by_cost, 0.1 * peaks, 30 * peaks), 0.1 * peaks)
    return np.maximum(np.minimum(np.where(peaks > 0, usual, np.inf), 0.2 * ranges), 1e-12)


def draw_probes(firm: FirmCapacity, centre: Centre, rng: np.random.Generator) -> Probes:
    """Each size up and down, with the backup making up the change in firm capacity."""
    space = firm.space
    sizes, usual = centre.point[: space.sizes], usual_sizes(space, centre.cost)
    shares = space.prices * (sizes + usual) / (centre.cost or 1.0)
    stretch = np.clip((_USUAL_SHARE / np.maximum(shares, 1e-12)) ** 0.4, *_STRETCH)
    lengths = np.minimum(centre.radius * stretch, _LONGEST) * (sizes + usual)
    lengths = np.maximum(lengths * rng.uniform(0.85, 1.15, space.sizes), space.grain)
    least, most = (bound[0] for bound in space.bounds(centre.point[None]))
    built = space.allowed(np.maximum(space.smallest, 1e-3 * usual)[None], up=True)[0]
    barred = centre.kept.held if centre.kept else np.zeros(space.sizes, dtype=bool)
    still = barred.copy()
    for asset in space.assets:  # neither of a store's sizes is of any use without the other
        still[asset] |= not sizes[asset].any() and (len(asset) > 1 or space.lumpy[asset].any())
    low = np.where(space.lumpy, np.minimum(np.maximum(built, least), sizes), least)
    low, high = np.where(still, sizes, low), np.where(still, sizes, np.maximum(most, sizes))

    stride = np.maximum(lengths, built * (sizes == 0))
    ends = space.allowed(np.clip(sizes + np.outer([1, -1], stride), low, high))
    free = space.free_sizes.tolist()
    changes = [([at], end[[at]]) for at in free for end in ends if end[at] != sizes[at]]
    # Plant and its connection may each be of no use alone.
    for plant, connection, per_unit in space.connections:
        if (grown := ends[0, plant] - sizes[plant]) > 0 and high[connection] > sizes[connection]:
            wider = sizes.copy()
            wider[connection] = min(sizes[connection] + grown * per_unit, high[connection])
            both = ends[0, plant], space.allowed(wider[None], up=True)[0, connection]
            changes.append(([plant, connection], np.array(both)))
    plain, switches = 2 + len(changes), list(_switches(space, centre, usual, rng))
    changes += [(switch.columns, switch.values) for switch in switches]
    points = np.tile(centre.point, (2 + len(changes), 1))
    changed = np.zeros(points.shape, dtype=bool)
    for row, (columns, values) in enumerate(changes, start=2):
        points[row, columns], changed[row, columns] = values, True
    held = changed[:, : space.sizes] | barred
    held[:plain] |= still
    # One design has more to spare, or the fit could not tell the backup's own slope.
    reserve = np.tile(centre.reserve, (len(points), 1))
    reserve[1] += centre.tight * 0.2 * centre.radius * firm.peaks
    points = firm.shave(firm.fill(points, reserve, held), reserve, centre.tight, held)
    return Probes(points, switches, lengths, low, high, centre.tight)


def _switches(
    space: Space, centre: Centre, usual: Array, rng: np.random.Generator
) -> Iterator[Switch]:
    """What is built anew gets another size each time, since nothing tells which would pay."""
    point, kept = centre.point, centre.kept.columns if centre.kept else []
    least, most = (bound[0] for bound in space.bounds(point[None]))
    none = np.zeros(space.sizes, dtype=bool)

    def drawn(columns: list[int], lumpy: bool) -> Array:
        factor = 10 ** rng.uniform(0, 0.8) if lumpy else 2 * centre.radius
        sizes = usual * factor * 10 ** rng.uniform(-0.3, 0.3, space.sizes)
        return space.allowed(sizes[None], up=True)[0, columns]

    for asset in space.assets:
        lumpy, built = bool(space.lumpy[asset].any()), point[asset].any()
        if asset[0] in kept or not most[asset].any():
            continue
        if not built and (lumpy or len(asset) > 1):
            yield Switch(asset, drawn(asset, lumpy), none, lumpy)
        elif built and lumpy and not least[asset].any():
            yield Switch(asset, np.zeros(len(asset)), np.isin(np.arange(space.sizes), asset), True)
    for column in range(space.sizes + 1, len(point)):
        for alternative in range(round(space.high[column]) + 1):
            if column not in kept and alternative != point[column]:
                other = point.copy()
                other[column] = alternative
                freed = np.flatnonzero(space.bounds(other[None])[1][0] > most).tolist()
                values = np.append(drawn(freed, True), alternative)
                yield Switch([*freed, column], values, none, True)
