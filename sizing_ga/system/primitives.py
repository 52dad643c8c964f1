"""The system: the few primitives that technologies are lowered to, and that both engines read.

Units are MW, MWh, tonnes, hours and the case's currency. Parts refer to each other by name.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sizing_ga.system.axis import Axis

Array = NDArray[np.float64]
Hourly = float | Array
"""A constant, or one value per step."""
Running = NDArray[np.bool_] | NDArray[np.integer]
"""How many of a flow's units run in each step. For one unit, True and False will do."""

HEAT = "heat"
POWER = "power"

Role = Literal["plant", "backup", "import", "export", "link", "dump", "saving"]
"""What a flow is to a planner. `priority` dispatch empties stores before `backup` and `import`
run. A `saving` lowers its bus's demand, so it counts neither as demand nor as delivered."""


@dataclass(frozen=True)
class Investment:
    """What a size costs to build: nothing at zero, else `fixed` plus a part that grows with it.

    That part is `per_unit * size ** exponent`, or linear between `points` of (size, money).
    """

    per_unit: float = 0.0
    exponent: float = 1.0
    points: tuple[tuple[float, float], ...] = ()
    fixed: float = 0.0

    def at(self, size: Array) -> Array:
        if self.points:
            sizes, money = zip(*self.points, strict=True)
            growing = np.interp(size, sizes, money)
        else:
            growing = self.per_unit * size**self.exponent
        return np.where(size > 0, self.fixed + growing, 0.0)


@dataclass(frozen=True)
class Size:
    """A capacity, named `asset.quantity`. It costs its investment x `yearly_share` a year.

    Others pay the share `grant` of the investment. Any size above zero also costs `fixed_per_year`.
    It lies between `minimum` and `maximum`, on a whole multiple of `step` or on one of the
    `catalogue` if either is given. An `optional` size may also be zero.
    """

    name: str
    asset: str
    minimum: float
    maximum: float
    unit: str = "MW"
    investment: Investment = Investment()
    annuity: float = 0.0  # zero for existing plant, whose investment is sunk
    fixed_om: float = 0.0
    step: float | None = None
    catalogue: tuple[float, ...] = ()
    optional: bool = False
    grant: float = 0.0
    fixed_per_year: float = 0.0

    @property
    def yearly_share(self) -> float:
        return self.annuity * (1 - self.grant) + self.fixed_om

    @property
    def is_linear(self) -> bool:
        """Whether its cost is in proportion to it."""
        return self.investment == Investment(self.investment.per_unit) and not self.fixed_per_year


@dataclass(frozen=True)
class Choice:
    """Alternatives of which exactly one is taken. The sizes of all the others are zero."""

    name: str
    alternatives: Mapping[str, tuple[str, ...]]


@dataclass(frozen=True, eq=False)
class Bus:
    """One carrier at one node. What flows in equals what flows out, in every step."""

    name: str
    carrier: str
    node: str | None = None
    demand: Array | None = None


@dataclass(frozen=True, eq=False)
class Surprise:
    """A flow's `limit` as `planned` x `share`, both finite, the share being unforeseen.

    With limited foresight the operator learns it `notice_hours` ahead, and expects it to last.
    """

    planned: Hourly
    share: Array
    notice_hours: float = 0.0


@dataclass(frozen=True, eq=False)
class Flow:
    """A source, converter or link: one rate per step, never negative, and what it moves.

    `ports` gives the MW put into each bus per MW of rate, negative where it draws. `costs` (money
    by category, negative for sales), `co2` (tonnes) and `buys` (MWh from outside the system, by
    fuel or "grid") are per MWh of rate.

    The rate is at most its capacity, which is `limit` times the named `size`, or `limit` alone
    without one, and at most `ceiling`. A `must_run` flow runs at exactly that. A running flow is
    at `min_load` of its capacity or more. A start is a running step after an idle one, the last
    step preceding the first; it costs `start_cost` plus `start_cost_per_size` times the size.
    Every run lasts `min_up` hours or more and every stop `min_down`, counted round the end too.

    With a `unit_size`, the size is that many alike units which switch one by one. Minimum load,
    starts and least times then hold for each unit, and `ceiling` for all of them together.
    """

    name: str
    asset: str
    ports: Mapping[str, Hourly]
    role: Role = "plant"
    size: str | None = None
    limit: Hourly = 1.0
    ceiling: Hourly = np.inf
    costs: Mapping[str, Hourly] = field(default_factory=dict)
    co2: Hourly = 0.0
    buys: Mapping[str, Hourly] = field(default_factory=dict)
    must_run: bool = False
    min_load: float = 0.0
    start_cost: float = 0.0
    start_cost_per_size: float = 0.0
    min_up: float = 0.0  # hours
    min_down: float = 0.0
    unit_size: float | None = None  # in the unit of the size
    opposite: str | None = None  # the other direction of a two-way link; each names the other
    surprise: Surprise | None = None
    solar: bool = False  # counts towards the solar fraction
    dispersed: bool = False  # many small appliances, which never fail together
    tapped: bool = False  # its heat is there already, so the power it takes is no power-to-heat

    @property
    def cost(self) -> Hourly:
        return sum(self.costs.values(), 0.0)

    @property
    def overhead(self) -> bool:
        """Whether it is a loss or an own use that one bus must bear.

        On a bus with a demand, the part that nothing can supply counts as unmet.
        """
        ports = list(self.ports.values())
        return self.must_run and len(ports) == 1 and bool(np.max(ports[0]) < 0)

    @property
    def committed(self) -> bool:
        """Whether being on or off is a decision of its own."""
        return self.min_load > 0 or self.start_cost > 0 or self.start_cost_per_size > 0

    def units(self, size: float) -> int:
        """How many units switch on their own in plant of this size."""
        return 1 if self.unit_size is None else round(size / self.unit_size)


def whole_steps(hours: float, step_hours: float) -> int:
    """The fewest steps that last `hours` or longer, such as a flow's `min_up`."""
    return math.ceil(hours / step_hours - 1e-9)


@dataclass(frozen=True)
class Store:
    """level = retained level + charge x efficiency - discharge / efficiency.

    Its capacity is `per_size` MWh for each unit of the size `energy`. At the bus, both directions
    are limited by the `power` size and by `c_rate` x the capacity, whichever are given. It is
    cyclic, unless it starts at `start_share` of the capacity; it then ends at `end_share` or above.

    Levels count from the least one allowed. The `kept` MWh per size below that are only shown.
    """

    name: str
    asset: str
    bus: str
    energy: str
    power: str | None = None
    c_rate: float | None = None
    charge_efficiency: float = 1.0
    discharge_efficiency: float = 1.0
    loss_per_hour: float = 0.0
    variable_om: float = 0.0  # per MWh discharged to the bus
    start_share: float | None = None
    end_share: float = 0.0
    per_size: float = 1.0
    kept: float = 0.0

    def capacity(self, sizes: Mapping[str, float]) -> float:
        return self.per_size * sizes[self.energy]

    def rating(self, sizes: Mapping[str, float]) -> float:
        """The most MW in either direction."""
        by_capacity = math.inf if self.c_rate is None else self.c_rate * self.capacity(sizes)
        return min(sizes[self.power] if self.power else math.inf, by_capacity)


@dataclass(frozen=True, eq=False)
class Cap:
    """A ceiling on a weighted sum of flows' energies, such as a fuel or CO2, in the mean year."""

    name: str
    per_year: float
    usage: Mapping[str, Hourly]


@dataclass(frozen=True, eq=False)
class Allowance:
    """A weighted sum of flows' energies, which costs `price` beyond an amount in the mean year.

    That amount is `per_size` times the named `size`, or zero without one.
    """

    asset: str
    category: str
    price: float
    usage: Mapping[str, Hourly]
    size: str | None = None
    per_size: float = 0.0


@dataclass(frozen=True, eq=False)
class DemandCharge:
    """Money for a flow's highest rate in each period: `price` a year for a MW in all of them.

    A period lasts `months`. `period` numbers each step's, and `share` is the part of it that a
    step is.
    """

    asset: str
    flow: str
    price: float
    months: int
    period: Array
    share: Array

    @property
    def periods(self) -> tuple[NDArray[np.intp], Array]:
        """The first step of each, and what a MW in it costs a year."""
        first = np.flatnonzero(np.diff(self.period, prepend=np.nan))
        return first, self.price * np.add.reduceat(self.share, first) / self.share.sum()


@dataclass(frozen=True)
class Tariff:
    """What consumers pay: `fixed` a year, all together, and `energy` per MWh of heat delivered."""

    fixed: float = 0.0
    energy: float = 0.0


@dataclass(frozen=True)
class Accounting:
    """Figures that change no flow and no cost, from which indicators are worked out."""

    tariff: Tariff | None = None
    primary_energy: Mapping[str, float] = field(default_factory=dict)  # per MWh that flows buy
    chp_allocation: str = "energy"
    chp_references: Mapping[str, float] = field(default_factory=dict)
    credits: Mapping[str, float] = field(default_factory=dict)  # per MWh of other carriers met


@dataclass(frozen=True, eq=False)
class System:
    """All that an engine needs. `time` labels the start of each step; `years` is their span."""

    time: pd.Index
    step_hours: float
    years: float
    buses: tuple[Bus, ...]
    sizes: tuple[Size, ...]
    flows: tuple[Flow, ...]
    stores: tuple[Store, ...] = ()
    caps: tuple[Cap, ...] = ()
    choices: tuple[Choice, ...] = ()
    accounting: Accounting = Accounting()
    allowances: tuple[Allowance, ...] = ()
    charges: tuple[DemandCharge, ...] = ()

    @property
    def steps(self) -> int:
        return len(self.time)

    def on(self, axis: Axis, years: float | None = None) -> "System":
        """With series that were cut or reordered, set on the calendar that they now follow."""
        charges = (
            DemandCharge(c.asset, c.flow, c.price, c.months, *axis.periods(c.months))
            for c in self.charges
        )
        return replace(self, time=axis.time, years=years or axis.years, charges=tuple(charges))

    def per_year(self, rate: Hourly) -> float:
        """The yearly total of something given per hour."""
        return float(np.mean(rate)) * self.steps * self.step_hours / self.years


@dataclass(frozen=True, eq=False)
class Operation:
    """How one design ran, as either engine reports it: one value per step under each name."""

    sizes: Mapping[str, float]
    rates: Mapping[str, Array]  # by flow
    running: Mapping[str, Running]  # by committed flow
    unmet: Mapping[str, Array]  # by bus with a demand
    charge: Mapping[str, Array]  # by store, at the bus
    discharge: Mapping[str, Array]
    level: Mapping[str, Array]  # at the end of the step
    # With limited foresight a store starts at this level, and may end below the level that is due.
    opening: Mapping[str, float] = field(default_factory=dict)
