"""Pack buses, flows and stores into the arrays that kernels read."""

import math
from collections.abc import Mapping, Sequence
from operator import itemgetter

import numpy as np

from dispatch.arrays import layout
from dispatch.arrays.layout import NONE, Plant
from dispatch.arrays.trees import radial_network
from dispatch.parts import Array, Bus, Cap, Flow, Hourly, Store
from dispatch.vectors.lanes import STEPS, Rows

_IN_ORDER = itemgetter(*layout.COLUMN.names or ())
_LEAST_RETENTION = 1e-18  # kernels divide by it, and by its 16th power
_LEAST_PORT = 0.01  # a smaller side stream does not set the scale of prices


class _Table:
    """Series by row number. Constants come first, in a range that is set aside for them."""

    def __init__(self, steps: int, constants: int) -> None:
        self.steps, self.blocks, self.constants = steps, -(-steps // STEPS), constants
        self._numbers: dict[float, int] = {}
        self._series: list[Array] = []

    def add(self, values: Hourly) -> int:
        if not isinstance(values, np.ndarray):
            least = most = values
        else:
            least, most = values.min(), values.max()
        if math.isnan(least):
            raise ValueError("a series holds NaN")
        if least == most:
            return self._numbers.setdefault(float(least), len(self._numbers))
        known = (place for place, series in enumerate(self._series) if series is values)
        place = next(known, None)
        return self.add_own(values) if place is None else self.constants + place

    def add_own(self, values: Hourly) -> int:
        """A row in every block, which no other use shares."""
        whole = isinstance(values, np.ndarray) and values.shape == (self.steps,)
        self._series.append(np.asarray(values) if whole else np.full(self.steps, values))
        return self.constants + len(self._series) - 1

    @property
    def hourly(self) -> int:
        return len(self._series)

    def rows(self) -> Rows:
        """Padding repeats the last step, but is zero in the last series, which marks real steps."""
        rows = Rows(self.constants + self.hourly * self.blocks)
        table = rows.flat.reshape(-1, STEPS)
        table[: len(self._numbers)] = np.array(list(self._numbers))[:, None]
        padded = np.empty(self.blocks * STEPS)
        for place, values in enumerate(self._series):
            padded[: self.steps], padded[self.steps :] = (
                values,
                values[-1] if place < self.hourly - 1 else 0,
            )
            table[self.constants + place :: self.hourly] = padded.reshape(-1, STEPS)
        return rows


def _peak(values: Hourly) -> float:
    return float(
        max(values.max(), -values.min()) if isinstance(values, np.ndarray) else abs(values)
    )


def _index(given: int | None) -> int:
    return NONE if given is None else given


def _form(flow: Flow) -> dict[str, float]:
    form, buses, sign = layout.OTHER, [0], 0.0
    if len(flow.ports) == 2:
        form, buses = layout.PAIRED, list(flow.ports)
    elif len(flow.ports) == 1:
        ((bus, share),) = flow.ports.items()
        if not isinstance(share, np.ndarray) and abs(share) == 1:
            form, buses, sign = layout.SINGLE, [bus], share
    return {"form": form, "low": min(buses), "high": max(buses), "sign": sign}


class _Columns:
    def __init__(self, table: _Table, count: int, buses: int) -> None:
        self.table, self.width, self.added = table, count + buses, 0
        self.records = np.zeros(count, layout.COLUMN)
        self.ports: list[tuple[int, ...]] = []

    def add(self, kind: int, flow: Flow, **fields: float) -> None:
        merit = flow.cost if flow.merit is None else flow.merit
        sizes = [_peak(share) for share in flow.ports.values()]
        shares = [self.table.add(share) for share in flow.ports.values()]
        per_port = 1 / max(min([1.0, *sizes]), _LEAST_PORT)
        hourly = {"limit": flow.limit, "ceiling": flow.ceiling, "cost": flow.cost, "co2": flow.co2}
        values: Mapping[str, float] = {
            **{name: self.table.add(series) for name, series in hourly.items()},
            "kind": kind,
            "owner": 0,
            "steady_cost": 0,
            "steady_bounds": 0,
            "first_port": len(self.ports),
            "end_port": len(self.ports) + len(flow.ports),
            "size": _index(flow.size),
            "merit": self.table.add(merit),
            "must_run": flow.must_run or flow.saving,
            "relieves": NONE,
            "switch": NONE,
            "committed": flow.committed,
            "opposite": _index(flow.opposite),
            "min_load": flow.min_load,
            "min_up": min(max(flow.min_up, 1), self.table.steps),
            "min_down": min(max(flow.min_down, 1), self.table.steps),
            "unit_size": flow.unit_size or 0.0,
            "start_cost": flow.start_cost,
            "start_cost_per_size": flow.start_cost_per_size,
            "varying": any(series >= self.table.constants for series in shares),
            "steering": layout.TIE_BREAK * (1 + self.added / self.width),
            **_form(flow),
            "peak_limit": _peak(flow.limit),
            "peak_ceiling": _peak(flow.ceiling),
            "peak_merit": _peak(merit) * per_port,
            "peak_co2": _peak(flow.co2) * per_port,
            "peak_port": max([1.0, *sizes]),
            **fields,
        }
        self.records[self.added] = _IN_ORDER(values)
        for (bus, mw), series in zip(flow.ports.items(), shares, strict=True):
            most = mw.max() if isinstance(mw, np.ndarray) else mw
            self.ports.append((bus, bus * self.width + self.added, series, most > 0, most < 0))
        self.added += 1


def _store_record(
    store: Store, buses: Sequence[Bus], table: _Table, step_hours: float
) -> tuple[float, ...]:
    carrier = buses[store.bus].carrier
    return (
        store.bus,
        store.bus if carrier is None else [bus.carrier for bus in buses].index(carrier),
        store.energy,
        _index(store.power),
        NONE if store.threshold is None else table.add(store.threshold),
        table.add(store.threshold_co2),
        store.enclosed,
        store.c_rate,
        store.charge_efficiency,
        store.discharge_efficiency,
        1 / store.discharge_efficiency,
        max((1 - store.loss_per_hour) ** step_hours, _LEAST_RETENTION),
        store.variable_om,
        np.nan if store.start_share is None else store.start_share,
        store.per_size,
        store.end_share,
    )


def _distances(unit: Flow, flows: Sequence[Flow], stores: Sequence[Store]) -> list[float]:
    """Flows between the unit and each store. A bus with an open outlet needs no buffer."""
    outlets = {
        bus
        for flow in flows
        if flow.size is None
        and len(flow.ports) == 1
        and np.isinf(np.minimum(flow.limit, flow.ceiling)).all()
        for bus, share in flow.ports.items()
        if np.max(share) < 0
    }
    fed = {bus for bus, share in unit.ports.items() if np.max(share) > 0}
    reached, distance = fed - outlets or fed, dict[int, float]()
    for hops in range(len(flows) + 1):
        distance |= dict.fromkeys(reached, hops)
        touching = [flow.ports for flow in flows if reached & flow.ports.keys()]
        reached = {bus for ports in touching for bus in ports} - outlets - distance.keys()
    return [distance.get(store.bus, np.inf) for store in stores]


def _mark_steady(records: layout.Records, constants: int) -> None:
    def constant(*names: str) -> Array:
        return np.all([records[name] < constants for name in names], axis=0)

    plain = (records["switch"] == NONE) & (records["relieves"] == NONE)
    plain &= np.isin(records["kind"], (layout.FLOW, layout.SLACK))
    records["steady_bounds"] = constant("limit", "ceiling") & plain
    records["steady_cost"] = constant("cost", "merit", "co2") & (records["kind"] < layout.CHARGE)


def pack(
    buses: Sequence[Bus],
    flows: Sequence[Flow],
    stores: Sequence[Store],
    steps: int,
    hours: float,
    caps: Sequence[Cap] = (),
    shaved: int | None = None,
) -> Plant:
    """Columns are the flows, each bus's unmet demand, the slacks, and two for each store.

    The merit of a flow under a cap gets a series of its own, which the cap's price is added to.
    So does the ceiling of the flow whose peaks are `shaved`.
    """
    forced = {store.bus for store in stores}
    forced.update(bus for f in flows if f.must_run or f.saving or f.committed for bus in f.ports)
    count = len(flows) + len(buses) + 2 * len(forced) + 2 * len(stores)
    ports = sum(len(flow.ports) for flow in flows) + sum(len(cap.usage) for cap in caps)
    table = _Table(steps, constants=8 + 7 * len(flows) + ports + len(buses) + 2 * len(stores))
    columns = _Columns(table, count, len(buses))
    distances: list[list[float]] = []
    surprises = []
    for index, flow in enumerate(flows):
        switch = NONE
        if flow.committed or flow.opposite is not None:
            switch = len(distances)
            distances.append(_distances(flow, flows, stores))
        relieves = len(flows) + next(iter(flow.ports)) if flow.saving else NONE
        own: dict[str, float] = {}
        if flow.surprise:
            planned, share, notice_hours = flow.surprise
            limit = table.add_own(np.array(flow.limit))  # a window overwrites it
            surprises.append(
                (limit, table.add(planned), table.add(share), int(notice_hours / hours))
            )
            own = {"limit": limit, "peak_limit": _peak(planned)}
        if any(index in cap.usage for cap in caps):
            own["merit"] = table.add_own(np.array(flow.cost))
        if index == shaved:
            own["ceiling"] = table.add_own(np.array(flow.ceiling))
        columns.add(layout.FLOW, flow, relieves=relieves, switch=switch, **own)
    demands = [0.0 if bus.demand is None else bus.demand for bus in buses]
    for index, (bus, demand) in enumerate(zip(buses, demands, strict=True)):
        price = layout.CRITICAL_UNMET_PRICE if bus.critical else layout.UNMET_PRICE
        columns.add(layout.UNMET, Flow({index: 1.0}), steering=price, peak_limit=_peak(demand))
    for index in sorted(forced):
        for sign in (1.0, -1.0):
            columns.add(layout.SLACK, Flow({index: sign}), steering=layout.SLACK_PRICE)
    for index, store in enumerate(stores):
        columns.add(layout.CHARGE, Flow({store.bus: -1.0}), owner=index)
        columns.add(layout.DISCHARGE, Flow({store.bus: 1.0}), owner=index)
    records = columns.records
    _mark_steady(records, table.constants)
    store_records = np.array([_store_record(s, buses, table, hours) for s in stores], layout.STORE)
    demand_rows = np.array([table.add(demand) for demand in demands], np.int64)
    uses = [(n, flow, table.add(use)) for n, c in enumerate(caps) for flow, use in c.usage.items()]
    limits = [
        (0, records["min_up"][list(cap.usage)].max(initial=1), cap.price < np.inf, cap.most, 0.0)
        for cap in caps
    ]
    zero, real = table.add(0.0), table.add_own(1.0)
    penalised = np.isin(records["kind"], (layout.UNMET, layout.SLACK))
    grouped = np.lexsort((records["high"], records["low"], records["form"], penalised))
    nodes, routes = radial_network(buses, flows, {flow for cap in caps for flow in cap.usage})
    return Plant(
        table=table.rows(),
        constants=table.constants,
        hourly=table.hourly,
        zero=zero,
        real=real,
        demand=demand_rows,
        columns=records,
        grouped=grouped.astype(np.uint32),
        ports=np.array(columns.ports, layout.PORT),
        stores=store_records,
        surprises=np.array(surprises, layout.SURPRISE),
        nodes=nodes,
        routes=routes,
        caps=np.array(limits, layout.CAP),
        uses=np.array(uses, layout.USE),
        distances=np.array(distances, dtype=float).reshape(len(distances), len(stores)),
        two_way=any(flow.opposite is not None for flow in flows),
        values_stores=shaved is not None,
        flows=len(flows),
        steps=steps,
        blocks=table.blocks,
        step_hours=float(hours),
        peak_demand=sum(_peak(demand) for demand in demands),
    )


def own_copy(plant: Plant) -> Plant:
    """For one thread to write the prices of caps, and limits on peaks, into."""
    return plant._replace(
        table=plant.table.copy(), columns=plant.columns.copy(), caps=plant.caps.copy()
    )


def window_on(plant: Plant, steps: int) -> Plant:
    """The same plant over a few steps, with a table of its own for a kernel to fill."""
    blocks = -(-steps // STEPS)
    table = Rows(plant.constants + plant.hourly * blocks)
    table.flat[: plant.constants * STEPS] = plant.table.flat[: plant.constants * STEPS]
    return plant._replace(table=table, steps=steps, blocks=blocks)
