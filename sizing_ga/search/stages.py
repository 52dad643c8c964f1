"""The default search, stage by stage: starters, anchors, and blends between them."""

import numpy as np

from sizing_ga.search.anchors import Anchors, Care
from sizing_ga.search.archive import Archive
from sizing_ga.search.blends import Blends
from sizing_ga.search.descent import Descent, Patience
from sizing_ga.search.easing import Layer, ease
from sizing_ga.search.firm import FirmCapacity
from sizing_ga.search.models import is_quick, rough_model
from sizing_ga.search.reserves import Reserves
from sizing_ga.search.selection import EDGE_SHARE
from sizing_ga.search.starters import random_designs, safe_designs
from sizing_ga.search.tasks import Rows
from sizing_ga.search.toys import WORTH

# Dispatch is rough by about 0.02 % of cost, so smaller gains are luck. Away from the cheap end,
# designs lie 0.3 % apart, and half of that is close enough. Where a design takes less time to run
# than to choose, more care costs little, and the kinks of a short series need short probes.
_BRISK = Care(Patience(2e-4, 2), Patience(1.5e-3), halving=3e-3, rivals=2, starts=1)
_THOROUGH = Care(Patience(2e-5, 4, 0.005), Patience(3e-4, 2, 0.02), 1.5e-3, rivals=3, starts=2)
_BLENDS_BY_MONEY = 30  # two figures of money seldom disagree by much
_ROUNDS_FOR_AN_END, _ROUNDS_FOR_A_FRONT = 8, 45  # as they usually come out, for the time left


class Stages:
    """Fills the `full` archive for a front of so many `designs`.

    Each stage may use up a share of the effort, about what it takes unhurried, so that a search
    that is cut short still ends with a whole front.
    """

    def __init__(self, full: Archive, designs: int, seed: int) -> None:
        self.full, self.goals, self.effort = full, full.goals, full.effort
        self.rng, self.firm = np.random.default_rng(seed), FirmCapacity(full.space)
        self.care = _THOROUGH if is_quick(full.simulator) else _BRISK
        model = rough_model(full.simulator)
        self.explored = full.on(model, 1) if model else full
        objectives = self.goals.objectives
        self.graded = "lpsp" in objectives and self.goals.caps["lpsp"] > 0
        self.trades = "emissions_t" in objectives and len(objectives) > 1
        self.designs = designs if self.trades or self.graded else 0

    def run(self, population: int) -> Rows:
        """Returns the rows that the front must not show."""
        full, effort, rough = self.full, self.effort, self.explored is not self.full
        rounds = _ROUNDS_FOR_A_FRONT if self.goals.minds_emissions else _ROUNDS_FOR_AN_END
        probes = 2 * len(full.space.free_sizes) + 4
        checks = self.designs + 4 * probes
        effort.expect((self.explored.pace, rounds * probes), (full.pace, checks))
        anchors = self._trace(population, 0.55 if rough else 0.75 if self.designs else 0.95)
        wanted = anchors.wanted()
        layers: list[Layer] = []
        with effort.stage(0.62 if rough else 0.85):
            if self.graded:
                self.explored.run(ease(wanted, self.care.others, layers))
        effort.expect((full.pace, checks if rough else self.designs))
        if rough:
            found, anchors = anchors, Anchors(full, anchors.reserves, self.rng, self.care)
            with effort.stage(1.0):
                full.run(anchors.adopt(found))
            with effort.stage(0.8 if self.designs else 0.9):
                full.run(anchors.resettle())
        barred: list[int] = []
        with effort.stage(1.0):
            self._fill(anchors, wanted, layers)
            for name in self.goals.other_money if anchors.best else ():
                self._towards_other_money(anchors.best[0], name)
            for cheapest in anchors.wanted()[:1]:
                _try_small_plant(cheapest, barred)
        return np.array(barred, np.intp)

    def _trace(self, population: int, share: float) -> Anchors:
        """Anchors with no unmet heat if LPSP is an objective, unless no design has that."""
        full, explored, firm, rng = self.full, self.explored, self.firm, self.rng
        reserves = Reserves(firm, self.goals.caps | ({"lpsp": 0.0} if self.graded else {}))
        safe = safe_designs(firm, reserves.first, rng)
        for design in safe[: max(self.effort.most - self.effort.done, 1)]:
            full.add(design[None])  # whatever the time, so that there is a front
        anchors = Anchors(explored, reserves, rng, self.care)
        with self.effort.stage(share):
            cost = float(np.abs(full.figures["annual_cost"]).min())
            drawn = random_designs(firm, reserves.first, cost, population, rng)
            starters = explored.add(np.concatenate([full.points, drawn]))
            if reserves.caps["lpsp"] > 0:
                # Only with all heat met does firm capacity show what pipes and stores are worth.
                strict = Reserves(firm, reserves.caps | {"lpsp": 0.0})
                start = Anchors(explored, strict, rng, self.care)
                explored.run(start.cheap_end(starters))
                starters = np.append(starters, start.best[0].row)
            explored.run(anchors.trace(starters))
            if self.graded and all(anchor.standing[0] > 0 for anchor in anchors.best):
                self.graded = False
                anchors = Anchors(explored, Reserves(firm, self.goals.caps), rng, self.care)
                explored.run(anchors.trace(np.arange(len(explored))))
        if not anchors.best and len(explored):
            anchors.take_best_so_far()
        return anchors

    def _fill(self, anchors: Anchors, wanted: list[Descent], layers: list[Layer]) -> None:
        full = self.full
        aims = [anchor.aim for anchor in wanted]
        eased = [anchor for anchor in anchors.best if anchor.aim in aims]
        if self.explored is not full:
            full.run(anchors.meet_emission_cap())
        blends = Blends(full, anchors.reserves, anchors.best)
        full.run(blends.up_to_caps())
        on_edge = int(EDGE_SHARE * self.designs) if self.graded else self.designs
        if self.trades:
            full.run(blends.along_edge(on_edge))
        if layers and eased:
            full.run(blends.within(eased, layers, self.designs - on_edge))

    def _towards_other_money(self, cheapest: Descent, name: str) -> None:
        """The best design by another figure of money, and blends from the cheapest to it."""
        full, other = self.full, Anchors(self.full, cheapest.reserves, self.rng, self.care)
        full.money = name
        try:
            full.run(other.cheap_end(np.arange(len(full))))
        finally:
            full.money = self.goals.money
        shares = np.linspace(0, 1, _BLENDS_BY_MONEY)[:, None]
        full.add(full.space.snap(cheapest.point + shares * (other.best[0].point - cheapest.point)))


def _try_small_plant(best: Descent, barred: list[int]) -> None:
    """Try plant below its smallest size, if that size is dear. Rows where it is a toy are barred.

    Rounding any other size to zero or to its smallest costs less than a toy may be worth.
    """
    archive, space = best.archive, best.space
    sizes, first = best.point[: space.sizes], len(archive)
    worth = WORTH * abs(archive.figures["annual_cost"][best.row])
    dear = (space.costs(space.smallest[None])[0] > worth) & (space.grain == 0)
    possible = space.bounds(best.point[None])[1][0] > 0
    possible &= np.array([size.minimum == 0 for size in space.system.sizes], dtype=bool)
    points = []
    for index in np.flatnonzero(dear & possible & (sizes <= space.smallest)):
        for share in (0.1, 0.3, 0.5, 0.7) if sizes[index] else (0.3,):
            points.append(best.point.copy())
            points[-1][index] = share * space.smallest[index]
    if not points or best.standing[0] or archive.violation[best.row]:
        return
    try:
        archive.add(np.array(points))
    finally:
        rows = np.arange(first, len(archive))
        gains = best.standing[1] - best.aim.scores(archive, rows)
        barred += rows[(gains <= worth) | (best.reserves.shortage(archive, rows) > 0)].tolist()
