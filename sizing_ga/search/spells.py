"""Spells: the runs of steps in which a region is hardest to supply."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from sizing_ga.search.regions import Region
from sizing_ga.system import Array, Hourly, System

_LONGEST_SPELL_HOURS = 336  # a store that lasts longer is limited by its power, not its energy
_SPELL_LENGTHS = 60  # tried up to that: every hour of the first day, then steps of a tenth
_LEVELS = 400  # of supply, from none to the peak, at which to look for the hardest spell
_FICKLE_SHARES = (0.5, 2.0)  # of the demand, that such plant could give: a little, and a surplus
_MOST_MIXES = 4  # each adds spells, and every design is counted through all of them


class Spells(NamedTuple):
    """Of one region: the mean MW that it needs in each spell, and that a unit of a size gives."""

    region: Region
    demand: Array
    hours: Array
    needed: Array
    per_size: Array


def spells_of(system: System, region: Region) -> Iterator[Spells]:
    """Nothing for a region with a supply that has no limit."""
    worth, none = region.worth, np.zeros(system.steps)
    demands = [(b.demand, b.name) for b in system.buses if b.demand is not None]
    demand = sum((worth[name] * mw for mw, name in demands if name in worth), none)
    needed = demand
    modes: dict[tuple[str, frozenset[str]], Hourly] = {}
    for flow in system.flows:
        value: Hourly = sum(worth[bus] * mw for bus, mw in flow.ports.items() if bus in worth)
        if not flow.must_run:
            value = value * np.greater(value, 1e-9)
        if not np.any(value):
            continue
        rate = flow.limit if flow.size else np.minimum(flow.limit, flow.ceiling)
        if not np.isfinite(rate).all():
            return
        if flow.size is None:
            needed = needed - rate * value
        else:  # flows of one size that draw on the same buses are its modes, which take turns
            key = flow.size, frozenset(b for b, mw in flow.ports.items() if np.min(mw) < 0)
            modes[key] = np.maximum(modes[key], rate * value) if key in modes else rate * value
    found = [
        _hardest(each, system.step_hours) for each in _residuals(demand, needed, [*modes.values()])
    ]
    starts, lengths = np.array(list(dict.fromkeys(spell for each in found for spell in each))).T

    def means(values: Hourly) -> Hourly:
        if np.ndim(values) == 0:
            return values
        running = np.concatenate([[0.0], np.cumsum(values)])
        return (running[starts + lengths] - running[starts]) / lengths

    names = [size.name for size in system.sizes]
    per_size = np.zeros((len(starts), len(names)))
    for (name, _), given in modes.items():
        per_size[:, names.index(name)] += means(given)
    hours = lengths.astype(np.float64) * system.step_hours
    yield Spells(region, demand, hours, np.array(means(needed)), per_size)


def _residuals(demand: Array, needed: Array, supplies: list[Hourly]) -> Iterator[Array]:
    """The demand, and what is left of it after plant that comes and goes, such as wind.

    A lull can be harder than a peak. Which lull depends on how much of that plant is built.
    """
    yield demand
    if np.ptp(needed - demand) > 0:
        yield needed
    fickle = [each / np.mean(each) for each in supplies if np.ptp(each) > 0 < np.mean(each)]
    mixes = [*fickle, sum(fickle) / len(fickle)] if len(fickle) > 1 else fickle
    for mix in mixes[-_MOST_MIXES:]:
        for share in _FICKLE_SHARES:
            yield needed - share * demand.mean() * mix


def _hardest(demand: Array, step_hours: float) -> list[tuple[int, int]]:
    """The start and length of the peak, and of each run that is hardest at some level of supply."""
    running = np.concatenate([[0.0], np.cumsum(demand)])
    longest = min(max(int(_LONGEST_SPELL_HOURS / step_hours), 1), len(demand))
    lengths = np.unique(np.geomspace(1, longest, _SPELL_LENGTHS).round().astype(np.intp))
    starts = np.array([(running[length:] - running[:-length]).argmax() for length in lengths])
    starts[0] = demand.argmax()
    supply = np.linspace(0, demand.max(), _LEVELS)[:, None] * lengths
    hardest = (running[starts + lengths] - running[starts] - supply).argmax(axis=1)
    return [(starts[each], lengths[each]) for each in np.union1d(hardest, 0)]
