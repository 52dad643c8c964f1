"""The space of designs. A point holds every size, the carbon weight, and each choice's number."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from sizing_ga.accounting.economics import yearly_cost
from sizing_ga.search.toys import peak_sizes, smallest_built
from sizing_ga.system import Array, Choice, Size, System
from sizing_ga.system.allowed_sizes import catalogue_entries, in_choices, members, step_range

_HALF = 0.499  # gives the first and the last alternative as much of a gene as the others
WEIGHT_RANGE = 30  # times the weight at which carbon counts as much as money


def typical_weight(system: System) -> float:
    """Money per tonne at which the flows' CO2 weighs as much as their costs."""
    emitting = [flow for flow in system.flows if np.any(flow.co2)]
    money = sum(float(np.mean(np.abs(flow.cost))) for flow in system.flows)
    tonnes = sum(float(np.mean(np.abs(flow.co2))) for flow in emitting)
    return (money or 1.0) / tonnes if tonnes else 0.0


class Space:
    """No size is drawn between zero and `toy_share` of the peak that it serves."""

    def __init__(self, system: System, *, weighs_carbon: bool, toy_share: float = 0.0) -> None:
        self.system, self.sizes = system, len(system.sizes)
        self.typical_weight = typical_weight(system) if weighs_carbon else 0.0
        chosen = in_choices(system)
        self._least = np.array([0.0 if size.optional else size.minimum for size in system.sizes])
        low = [
            0.0 if s.name in chosen else least
            for s, least in zip(system.sizes, self._least, strict=True)
        ]
        counts = [len(choice.alternatives) for choice in system.choices]
        high = [size.maximum for size in system.sizes] + [WEIGHT_RANGE * self.typical_weight]
        self.low = np.array(low + [0.0] + [-_HALF] * len(counts))
        self.high = np.array(high + [count - 1 + _HALF for count in counts])
        self.free = np.flatnonzero(self.high > self.low)
        self.free_sizes = self.free[self.free < self.sizes]
        self.grain = np.array([_grain(size) for size in system.sizes])
        self.connections = list(_connections(system))
        self.peak_sizes = peak_sizes(system)
        thresholds = zip(system.sizes, toy_share * self.peak_sizes * (1 + 1e-9), strict=True)
        self.smallest = np.array([smallest_built(size, least) for size, least in thresholds])
        self.prices = np.array([_price(size) for size in system.sizes])
        self._curved = [
            (index, size) for index, size in enumerate(system.sizes) if not size.is_linear
        ]
        # Where the first MW costs far more than the next, not building is an optimum of its own.
        self.lumpy = np.array([_is_lumpy(size) for size in system.sizes], dtype=bool)
        assets: dict[str, list[int]] = {}
        for index in self.free_sizes.tolist():
            assets.setdefault(system.sizes[index].asset, []).append(index)
        self.assets = list(assets.values())
        self.has_jumps = bool(counts or (self.lumpy | (self.grain > 0))[self.free_sizes].any())
        # Genes are finer near zero: bounds are often generous, and most of all the weight's.
        self._curve = np.array([2.0] * self.sizes + [5.0] + [1.0] * len(counts))[self.free]
        self._gapped = [  # the sizes for which it is not enough to lie between `low` and `high`
            (index, size)
            for index, size in enumerate(system.sizes)
            if size.catalogue or size.step or size.minimum > 0
        ]
        self._bars = [_barred(system, choice) for choice in system.choices]

    def from_genes(self, genes: Array) -> Array:
        points = np.tile(self.low, (len(genes), 1))
        points[:, self.free] += (self.high - self.low)[self.free] * genes**self._curve
        return points

    def to_genes(self, points: Array) -> Array:
        share = (points - self.low)[:, self.free] / (self.high - self.low)[self.free]
        return np.clip(share, 0, 1) ** (1 / self._curve)

    def point(self, sizes: Array, weight: float) -> Array:
        """A valid design as a point, with the alternatives that its sizes imply."""
        misfits = [
            np.where(bars, sizes > 0, sizes < self._least).sum(axis=1) for bars in self._bars
        ]
        return np.concatenate([sizes, [weight], [misfit.argmin() for misfit in misfits]])

    def kind(self, point: Array) -> bytes:
        """Alike for designs with the same alternatives, lumpy assets and steps."""
        sizes = point[: self.sizes]
        marks = np.where(self.grain > 0, sizes, self.lumpy & (sizes > 0))
        return np.append(marks, self.choices(point[None])).tobytes()

    def choices(self, points: Array) -> NDArray[np.intp]:
        return np.rint(points[:, self.sizes + 1 :]).astype(np.intp)

    def bounds(self, points: Array) -> tuple[Array, Array]:
        """The least and the most of each size, given each point's alternatives."""
        allowed = np.ones((len(points), self.sizes), dtype=bool)
        for bars, taken in zip(self._bars, self.choices(points).T, strict=True):
            allowed &= ~bars[taken]
        return self._least * allowed, self.high[: self.sizes] * allowed

    def costs(self, sizes: Array) -> Array:
        """Capital and fixed O&M a year, by design and size."""
        costs = sizes * self.prices
        for index, size in self._curved:
            costs[:, index] = yearly_cost(size, sizes[:, index])
        return costs

    def cost(self, points: Array) -> Array:
        """The same for whole designs."""
        return self.costs(points[:, : self.sizes]).sum(axis=1)

    def allowed(self, sizes: Array, *, up: bool = False) -> Array:
        """The nearest values that each size may take, or with `up` the next larger ones."""
        sizes = np.clip(sizes, self.low[: self.sizes], self.high[: self.sizes])
        built = sizes > self.smallest * (1e-6 if up else 0.5)
        sizes = np.maximum(sizes, self.smallest) * built
        for index, size in self._gapped:
            sizes[:, index] = _snap_size(size, sizes[:, index], up)
        return sizes

    def snap(self, points: Array, *, up: bool = False) -> Array:
        """The same for points, whose sizes must also fit their alternatives."""
        points = np.clip(points, self.low, self.high)
        points[:, : self.sizes] = self.allowed(points[:, : self.sizes], up=up)
        if self._bars:
            points[:, self.sizes + 1 :] = self.choices(points)
            points[:, : self.sizes] *= self.bounds(points)[1] > 0
        return points


def _connections(system: System) -> Iterator[tuple[int, int, float]]:
    """Sizes of plant and of a connection that it trades through, and its MW there per unit."""
    place = {size.name: index for index, size in enumerate(system.sizes)}
    found: dict[tuple[int, int], float] = {}
    for trade in system.flows:
        if trade.role in ("import", "export") and trade.size and len(trade.ports) == 1:
            ((bus, sign),) = trade.ports.items()
            for flow in system.flows:
                if flow.size and flow.asset != trade.asset and bus in flow.ports:
                    mw = float(np.max(-sign * flow.ports[bus] * flow.limit))
                    pair = place[flow.size], place[trade.size]
                    found[pair] = max(mw, found.get(pair, 0.0))
    return ((*pair, mw) for pair, mw in found.items() if mw > 0)


def _price(size: Size) -> float:
    """What a unit of it costs a year, when built at its largest."""
    return float(yearly_cost(size, size.maximum)) / (size.maximum or 1.0)


def _is_lumpy(size: Size) -> bool:
    if size.optional and (size.minimum > 0 or size.catalogue):
        return True
    small = size.maximum / 100
    return size.minimum == 0 and float(yearly_cost(size, small)) > 1.01 * _price(size) * small


def _barred(system: System, choice: Choice) -> NDArray[np.bool_]:
    """For each alternative, the sizes that it sets to zero."""
    every = set(members(choice))
    return np.array(
        [
            [size.name in every and size.name not in names for size in system.sizes]
            for names in choice.alternatives.values()
        ],
        dtype=bool,
    )


def _grain(size: Size) -> float:
    """About the least change that gives another allowed size."""
    if size.catalogue:
        return size.maximum / len(size.catalogue)
    return size.step or 0.0


def _snap_size(size: Size, values: Array, up: bool) -> Array:
    if size.catalogue:
        entries = np.array(catalogue_entries(size))
        edges = entries[:-1] * (1 + 1e-9) if up else (entries[:-1] + entries[1:]) / 2
        built = entries[np.searchsorted(edges, values)]
    elif size.step:
        steps = np.ceil(values / size.step - 1e-9) if up else np.round(values / size.step)
        built = np.clip(steps, *step_range(size)) * size.step + 0.0
    else:
        built = values
    built = np.clip(built, size.minimum, size.maximum)
    return np.where(values <= (0 if up else built / 2), 0.0, built) if size.optional else built
