"""Anchors: a few well-settled designs along the front, between which the rest are blended.

The two ends come first. Each stretch between anchors is then halved by a descent at the price of
carbon that its slope implies, until that gains little on the blend that it starts from.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from sizing_ga.search.aims import Aim, money
from sizing_ga.search.archive import Archive
from sizing_ga.search.descent import Descent, Patience
from sizing_ga.search.front import AS_CLEAN
from sizing_ga.search.jumps import improve
from sizing_ga.search.reserves import Reserves
from sizing_ga.search.space import WEIGHT_RANGE, typical_weight
from sizing_ga.search.tasks import Rows, Task, together
from sizing_ga.system import Array

# Radii: about how far off its sizes are in a random design, a wide blend, and a narrow one.
_COLD, _WARM, _SETTLED = 0.5, 0.25, 0.15
_BAND = 0.2  # of a stretch, at either end, that its anchor keeps out of to be of any use
# One blend may be good by chance. Over 32 stretches are finer than the front's own spacing shows.
_LEAST_HALVINGS, _MOST_HALVINGS = 2, 5
_ANY_PRICE = 30  # times the price of the clean end: money then hardly counts
_OFF = 0.005  # of the cost: a gain on the rough model's anchor that is more than chance
_MOST_RESETTLED = 6  # anchors; each costs as much as 50 designs of the front
_STEEP = 0.5  # of the typical weight: a price of carbon at which it counts half as much as money
_STEEP_ROUNDS = 3
_CLOSE = 0.015  # of the cost: what the rough model may err by between two kinds of design


@dataclass(frozen=True)
class Care:
    """How long descents go on at the cheap end and elsewhere, and how many jumps they try."""

    cheapest: Patience
    others: Patience
    halving: float  # the gain on a blend, as a share of cost, for which its halves are halved
    rivals: int
    starts: int


class Anchors:
    """Each anchor is a list of descents with one aim, the best first."""

    def __init__(
        self, archive: Archive, reserves: Reserves, rng: np.random.Generator, care: Care
    ) -> None:
        self.archive, self.reserves, self.rng, self.care = archive, reserves, rng, care
        self.goals = archive.goals
        # A store that spares plant its starts may pay only when it is much larger. A rough model
        # shows nothing of that, so what comes from one then needs long probes.
        self._switching = any(flow.committed for flow in archive.space.system.flows)
        self._found: list[list[Descent]] = []

    @property
    def best(self) -> list[Descent]:
        """From the cheapest to the cleanest."""
        return [found[0] for found in self._found if found[0].row >= 0]

    def _new(self, aim: Aim, reserve: Array, radius: float) -> list[Descent]:
        return [Descent(self.archive, aim, self.rng, reserve, radius)]

    def take_best_so_far(self) -> None:
        """For a search that was cut short before any descent began."""
        self._found = [self._new(Aim(self.reserves), self.reserves.first, _COLD)]
        self._found[0][0].take_best(np.arange(len(self.archive)))

    def trace(self, starters: Rows) -> Task[None]:
        care, price = self.care, WEIGHT_RANGE * typical_weight(self.archive.space.system)
        cap = self.goals.caps.get("emissions_t", np.inf)
        minimised = price > 0 and "emissions_t" in self.goals.objectives
        ends = [self.cheap_end(starters)]
        if minimised:
            ends.append(self._end(Aim(self.reserves, price), starters, care.others, care.rivals))
        yield from together(ends)
        if price > 0 and not minimised and self._figures(self.best[-1])[1] > cap:
            yield from self._end(Aim(self.reserves, price), starters, care.others, care.rivals)
        beyond = price > 0 and self._figures(self.best[-1])[1] > cap
        if beyond:
            yield from self._last_tonnes(_ANY_PRICE * price)
        yield from self._halve()
        if minimised and not beyond and self._could_be_cleaner():
            yield from self._last_tonnes(_ANY_PRICE * price)
        yield from self._reconsider_cheapest()
        yield from self.meet_emission_cap()

    def cheap_end(self, starters: Rows) -> Task[None]:
        return self._end(Aim(self.reserves), starters, self.care.cheapest, 2 * self.care.rivals)

    def _could_be_cleaner(self) -> bool:
        """Whether some design, such as the largest, emits clearly less than the cleanest anchor."""
        archive, rows = self.archive, np.arange(len(self.archive))
        most, least = (self._figures(self.best[end])[1] for end in (0, -1))
        tonnes = archive.figures["emissions_t"][self.reserves.shortage(archive, rows) == 0]
        noticed = AS_CLEAN * (most - least) * (self.goals.money in self.goals.objectives)
        return bool(tonnes.min(initial=least) < least - noticed)

    def _last_tonnes(self, price: float) -> Task[None]:
        rows = np.arange(len(self.archive))
        yield from self._end(Aim(self.reserves, price), rows, self.care.others, self.care.rivals)

    def _end(self, aim: Aim, rows: Rows, patience: Patience, rivals: int) -> Task[None]:
        archive = self.archive
        order = np.lexsort((aim.scores(archive, rows), self.reserves.shortage(archive, rows)))
        starts = [self._new(aim, self.reserves.first, _COLD) for _ in order[: self.care.starts]]
        self._found.append(found := [start[0] for start in starts])
        yield from together(
            self._descend(start, archive.trimmed[[row]], patience, rivals)
            for start, row in zip(starts, rows[order], strict=False)
        )
        found[:] = sorted((d for start in starts for d in start), key=lambda d: d.standing)

    def _descend(
        self, found: list[Descent], points: Array, patience: Patience, rivals: int
    ) -> Task[None]:
        yield from found[0].start(points)
        yield from improve(found, patience, rivals)

    def _figures(self, descent: Descent) -> tuple[float, float]:
        archive, row = descent.archive, descent.row
        return float(money(archive, np.array([row]))[0]), archive.figures["emissions_t"][row]

    def _halve(self) -> Task[None]:
        stretches = list(pairwise(self._found))
        span = self._figures(self.best[0])[1] - self._figures(self.best[-1])[1]
        for halving in range(1, _MOST_HALVINGS + 1):
            tasks, halves = [], []
            for cheap, clean in stretches:
                if aim := self._aim_between(cheap[0], clean[0], span):
                    radius = _WARM if halving <= _LEAST_HALVINGS else _SETTLED
                    middle = self._new(aim, (cheap[0].reserve + clean[0].reserve) / 2, radius)
                    self._found.insert(self._found.index(clean), middle)
                    blends = _blends(cheap[0], clean[0])
                    tasks.append(self._descend(middle, blends, self.care.others, self.care.rivals))
                    halves.append((middle[0], cheap, middle, clean))
            yield from together(tasks)
            stretches = [
                half
                for first, cheap, middle, clean in halves
                for half in ((cheap, middle), (middle, clean))
                if halving < _LEAST_HALVINGS
                or middle[0].gain_on(first.first_standing) > self.care.halving
                or self._crosses_a_cap(half[0][0], half[1][0])
            ]

    def _aim_between(self, cheap: Descent, clean: Descent, span: float) -> Aim | None:
        """None if there is nothing between them that the front could hold."""
        (low, most), (high, least) = self._figures(cheap), self._figures(clean)
        if cheap.standing[0] or clean.standing[0] or high <= low or most - least <= 1e-3 * span:
            return None
        trades = {self.goals.money, "emissions_t"} <= set(self.goals.objectives)
        broken = self._broken(cheap) & self._broken(clean)
        if not (self._crosses_a_cap(cheap, clean) or (trades and not broken)):
            return None
        price, edge = (high - low) / (most - least), _BAND * (most - least)
        return Aim(self.reserves, price, (least + edge, most - edge), price, span)

    def _broken(self, descent: Descent) -> set[str]:
        figures = {name: each[[descent.row]] for name, each in descent.archive.figures.items()}
        excess = self.goals.excess(figures)
        return {name for name in excess if excess[name][0] > 0} - self.reserves.caps.keys()

    def _crosses_a_cap(self, cheap: Descent, clean: Descent) -> bool:
        return self._broken(cheap) != self._broken(clean)

    def _reconsider_cheapest(self) -> Task[None]:
        """Another anchor may have come upon a kind of design that is also the cheapest."""
        found, care = self._found[0], self.care
        if len(self._found) > 1 and self.archive.space.has_jumps:
            other = self._new(found[0].aim, self.best[1].reserve, _WARM)
            yield from self._descend(other, self.best[1].point[None], care.cheapest, care.rivals)
            found[:] = sorted([*found, *other], key=lambda descent: descent.standing)

    def adopt(self, rough: "Anchors") -> Task[None]:
        """Take over another model's anchors, and the close rivals of its cheapest."""
        tasks = []
        for number, theirs in enumerate(f for f in rough._found if f[0].row >= 0):
            close = [
                d
                for d in theirs[1:]
                if not number and d.row >= 0 and d.gain_on(theirs[0].standing) > -_CLOSE
            ]
            kinds = {self.archive.space.kind(d.point): d for d in reversed([theirs[0], *close])}
            self._found.append(found := [])
            for descent in sorted(kinds.values(), key=lambda d: d.standing):
                radius = _COLD if self._switching else _SETTLED
                found += self._new(descent.aim, descent.reserve, radius)
                tasks.append(found[-1].start(descent.point[None]))
        yield from together(tasks)

    def resettle(self) -> Task[None]:
        """The cheapest, the middle and the steep ones; and more, if the other model proves off."""
        if not self._found or any(each.row < 0 for found in self._found for each in found):
            return
        care, (cheapest, *others) = self.care, self._found
        cheapest.sort(key=lambda descent: descent.standing)
        tested = [found[0] for found in others[(len(others) - 1) // 2 :][:1]]
        rounds = care.cheapest.rounds if self._switching or self.archive.space.has_jumps else 1
        first = improve(cheapest, care.cheapest._replace(rounds=rounds), 2 * care.rivals)
        yield from together([first, *(each.settle(care.others, 1) for each in tested)])
        off = self._switching or any(each.gain_on(each.first_standing) > _OFF for each in tested)
        short = [best for best, *_ in others if best.standing[0] > 0]
        spread = [best for best, *_ in others[:: len(others) // _MOST_RESETTLED + 1]] if off else []
        # Where the front is steep, the few tonnes by which the other model errs are much money.
        steep_from = _STEEP * typical_weight(self.archive.space.system)
        steep = [best for best, *_ in others if best.aim.price > steep_from]
        tasks = [best.settle(care.others, 2) for best in spread if best not in short + steep]
        tasks += [best.settle(care.cheapest, _STEEP_ROUNDS) for best in steep if best not in short]
        yield from together([*tasks, *(best.settle(care.others) for best in short)])

    def wanted(self) -> list[Descent]:
        """Those that keep the caps, if any does. Unless emissions are traded, only the best."""
        kept = [anchor for anchor in self.best if not self._broken(anchor)] or self.best
        if "emissions_t" not in self.goals.objectives:
            return kept[:1]
        return kept if self.goals.money in self.goals.objectives else kept[-1:]

    def meet_emission_cap(self) -> Task[None]:
        """Settle the design that just keeps the cap, which is then the cheapest of the front."""
        cap = self.goals.caps.get("emissions_t", np.inf)
        for cheap, clean in pairwise([found for found in self._found if found[0].row >= 0]):
            (low, most), (high, least) = self._figures(cheap[0]), self._figures(clean[0])
            if least <= cap < most:
                price = max(high - low, 0.0) / (most - least)
                aim = Aim(self.reserves, price, (-np.inf, cap - 1e-4 * abs(cap)), 3 * price, 1e-9)
                found = self._new(aim, clean[0].reserve, _SETTLED)
                self._found.insert(self._found.index(clean), found)
                blends = _blends(cheap[0], clean[0], (most - cap) / (most - least))
                yield from self._descend(found, blends, self.care.cheapest, self.care.rivals)
                return


def _blends(cheap: Descent, clean: Descent, share: float = 0.5) -> Array:
    """The design between them; and if they are of two kinds, each of them too."""
    space = cheap.space
    middle = (1 - share) * cheap.point + share * clean.point
    if space.kind(cheap.point) == space.kind(clean.point):
        return middle[None]
    return np.array([middle, cheap.point, clean.point])
