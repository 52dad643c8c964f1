"""What the engine is given and what it returns. Buses and sizes are referred to by index."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Hourly = float | Array


class Bus(NamedTuple):
    """A balance. When supply is short, `critical` demand is served before other demand.

    Buses that name the same `carrier` are the nodes of one network.
    """

    demand: Array | None = None
    critical: bool = False
    carrier: str | None = None


class Surprise(NamedTuple):
    """A flow's limit as `planned` x `share`, the share being known only `notice_hours` ahead."""

    planned: Hourly
    share: Array
    notice_hours: float = 0.0


class Flow(NamedTuple):
    """A rate between zero and min(`limit` x size, `ceiling`), and the MW it puts into each bus.

    Flows run in order of `merit`, which is their `cost` unless given. A `saving` must run, and
    lowers the demand that its bus can leave unmet. A flow with a `min_load`, a share of `limit` x
    size, is on or off, pays for each start, and keeps its runs and stops to at least `min_up` and
    `min_down` steps. With a `unit_size`, its size is so many units that each do so on their own.
    It never runs together with its `opposite`.
    """

    ports: Mapping[int, Hourly]
    size: int | None = None
    limit: Hourly = 1.0
    ceiling: Hourly = np.inf
    cost: Hourly = 0.0
    co2: Hourly = 0.0
    merit: Hourly | None = None
    must_run: bool = False
    saving: bool = False
    min_load: float = 0.0
    start_cost: float = 0.0
    start_cost_per_size: float = 0.0
    min_up: int = 1
    min_down: int = 1
    unit_size: float | None = None
    opposite: int | None = None
    surprise: Surprise | None = None

    @property
    def committed(self) -> bool:
        return self.min_load > 0 or self.start_cost > 0 or self.start_cost_per_size > 0


class Store(NamedTuple):
    """A store whose bus power is at most its `power` size and `c_rate` x its `energy` size.

    It holds `per_size` MWh for each unit of its `energy` size. It is cyclic unless it has a
    `start_share`, and then ends at `end_share` or above. With a `threshold` it follows the priority
    rule: it fills from what is cheaper than that price, and empties before anything dearer runs.
    """

    bus: int
    energy: int
    power: int | None = None
    c_rate: float = np.inf
    charge_efficiency: float = 1.0
    discharge_efficiency: float = 1.0
    loss_per_hour: float = 0.0
    variable_om: float = 0.0
    start_share: float | None = None
    threshold: Hourly | None = None
    threshold_co2: Hourly = 0.0  # lets the threshold rise with the carbon weight
    per_size: float = 1.0
    end_share: float = 0.0
    enclosed: bool = False  # whether it is alone on its bus, so that the flows there rate it


class Cap(NamedTuple):
    """The `most` that flows may use over all steps. `usage` is per MWh, by the flow's index.

    With a `size`, the most is per unit of that. With a `price`, more may be used at that price.
    """

    most: float
    usage: Mapping[int, Hourly]
    size: int | None = None
    price: float = np.inf


class DemandCharge(NamedTuple):
    """`prices` per MW of a flow's highest rate in each period, whose `first` steps are given."""

    flow: int
    first: NDArray[np.intp]
    prices: Array


class Totals(NamedTuple):
    """Sums over all steps, with a row per design."""

    cost: Array  # of operation alone
    co2: Array
    energy: Array  # [design, flow]
    unmet: Array  # [design, bus]
    peak_unmet: Array  # [design, bus]
    used: Array  # [design, size]: the least size that this same operation needs
    last_level: Array  # [design, store]
    imbalance: Array  # MWh that had to run and found no taker; zero for a design that can be run


class Outlook(NamedTuple):
    """What an operator with limited foresight goes by, with a row per design."""

    horizon_hours: float
    curves: NDArray[np.float32]  # [design, store, day, price]: seasonal, then a row of prices
    levels: Array  # [design, store], at which cyclic stores start
    budgets: Array  # [design, cap, price, day]: what is still to be used; then the price itself

    def of(self, rows: list[int]) -> "Outlook":
        return Outlook(self.horizon_hours, self.curves[rows], self.levels[rows], self.budgets[rows])


class Trace(NamedTuple):
    """One design's totals, and its operation with a column per step."""

    totals: Totals
    rates: Array  # [flow, step]
    running: NDArray[np.int64]  # [flow, step]: units, of a flow with a minimum load
    unmet: Array  # [bus, step]
    net_charge: Array  # [store, step], at the bus
    level: Array  # [store, step], at the end of the step
