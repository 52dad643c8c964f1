"""The compiled entry point: size each design, dispatch it, and read its meters."""

import math
from collections.abc import Callable

from dispatch.arrays.layout import (
    CLEAR,
    CO2,
    COST,
    FLOW,
    NONE,
    TO_ADD_UP,
    TOP_LEVEL,
    TOP_POWER,
    Design,
    Foresight,
    Plant,
    Work,
    lane_sum,
)
from dispatch.parts import Array, Totals
from dispatch.rules.commitment.attempts import dispatch_design
from dispatch.rules.commitment.units import Units, start_costs
from dispatch.rules.foresight.rolling import roll
from dispatch.rules.stores.schedule import idle_stores, settle
from dispatch.rules.stores.twins import join_twins, part_twins
from dispatch.vectors.compiling import entry_point, inlined, kernel, source_digest
from dispatch.vectors.lanes import STEPS, Lanes, each_step
from dispatch.vectors.references import refer

_UNLIMITED = 100  # times all that is limited, so that an unlimited flow has a finite bound


@inlined
def _size_flows(plant: Plant, design: Design, sizes: Array, row: int, weight: float) -> float:
    """Returns the MW of all that is limited."""
    limited, dearest = plant.peak_demand, 0.0
    for index in range(len(plant.columns)):
        column = plant.columns[index]
        size = 1.0 if column.size == NONE else sizes[row, column.size]
        most = min(size * column.peak_limit, column.peak_ceiling)
        design.capacity[index] = size if most > 0 else 0.0
        if column.kind == FLOW and most > 0:
            dearest = max(dearest, column.peak_merit + weight * column.peak_co2)
            limited += most * column.peak_port if most < math.inf else 0.0
    design.state[0].price_scale = dearest if dearest > 0 else 1.0
    return limited


@inlined
def _ratings_at(plant: Plant, design: Design, bus: int) -> tuple[float, float]:
    """No more MW than these can flow into a bus, and out of it."""
    into, out = 0.0, 0.0
    for index in range(plant.flows):
        column = plant.columns[index]
        for place in range(column.first_port, column.end_port):
            if plant.ports[place].bus == bus and design.capacity[index] > 0:
                most = design.capacity[index] * column.peak_limit * column.peak_port
                into += most if plant.ports[place].gives else 0.0
                out += most if plant.ports[place].takes else 0.0
    return into, out


@inlined
def _size_stores(plant: Plant, design: Design, sizes: Array, row: int) -> float:
    """Orders the stores by how long they last, unless they go by priority. Returns their MW."""
    built, total = 0, 0.0
    for index in range(len(plant.stores)):
        store, sized = plant.stores[index], design.stores[index]
        sized.stands_in, sized.joined = 0, NONE
        sized.energy = sizes[row, store.energy] * store.per_size
        sized.power = (
            min(store.c_rate, 1 / (plant.step_hours * store.charge_efficiency)) * sized.energy
        )
        if store.power != NONE:
            sized.power = min(sized.power, sizes[row, store.power])
        pace = sized.power
        if store.enclosed:
            into, out = _ratings_at(plant, design, store.bus)
            sized.power = min(sized.power, max(into, out))
            pace = min(sized.power, min(into, out)) or sized.power
        sized.start = store.start_share * sized.energy
        if sized.power <= 0 and not sized.start > 0:
            continue
        sized.duration, place = sized.energy / pace, built
        while place and store.threshold == NONE:
            if design.stores[design.order[place - 1]].duration >= sized.duration * (1 - 1e-9):
                break
            design.order[place] = design.order[place - 1]
            place -= 1
        design.order[place] = index
        built, total = built + 1, total + sized.power
    design.state[0].stores = built
    return total


@inlined
def _is_fed(plant: Plant, design: Design, bus: int) -> bool:
    for place in range(design.state[0].stores):
        if plant.stores[design.order[place]].bus == bus:
            return True
    for index in range(plant.flows + len(plant.demand)):
        column = plant.columns[index]
        for port in range(column.first_port, column.end_port):
            if design.capacity[index] and plant.ports[port].bus == bus and plant.ports[port].gives:
                return True
    return False


@inlined
def _drop_unfed(plant: Plant, design: Design) -> None:
    """A flow that draws on a bus that nothing feeds is as good as not built."""
    for index in range(plant.flows):
        column = plant.columns[index]
        for place in range(column.first_port, column.end_port):
            port = plant.ports[place]
            if port.takes and not (column.must_run or _is_fed(plant, design, port.bus)):
                design.capacity[index] = 0.0


@kernel
def _size_design(plant: Plant, design: Design, sizes: Array, row: int, weight: float) -> None:
    state = design.state[0]
    limited = _size_flows(plant, design, sizes, row, weight)
    limited += _size_stores(plant, design, sizes, row)
    _drop_unfed(plant, design)
    state.carbon_weight, state.failed, state.unlimited = weight, 0, _UNLIMITED * limited
    state.tolerance = max(1e-14 * state.unlimited, 1e-10 * plant.peak_demand)


@inlined
def _lane_max(rows: Lanes, row: int) -> float:
    most = 0.0
    for lane in range(STEPS):
        most = max(most, rows.flat[row * STEPS + lane])
    return most


@inlined
def _read_stores(plant: Plant, work: Work, totals: Totals, row: int) -> None:
    plans, sums = work.plans, work.meters.sums
    for index in range(len(plant.stores)):
        store, first = plant.stores[index], index * plant.blocks
        if not work.design.stores[index].planned:
            for plan in range(first, first + plant.blocks * work.meters.records):
                plans.net_charge[plan], plans.level[plan] = 0.0, 0.0
            continue
        level, power, discharge = each_step(0.0), each_step(0.0), each_step(0.0)
        for plan in range(first, first + plant.blocks):
            net_charge = plans.net_charge[plan]
            level, power = max(level, plans.level[plan]), max(power, max(net_charge, -net_charge))
            discharge += max(-net_charge, 0.0)
        totals.last_level[row, index] = plans.level.flat[first * STEPS + plant.steps - 1]
        sums[TOP_LEVEL], sums[TOP_POWER], sums[TO_ADD_UP] = level, power, discharge
        totals.cost[row] += lane_sum(sums, TO_ADD_UP) * plant.step_hours * store.variable_om
        energy = max(_lane_max(sums, TOP_LEVEL), _lane_max(sums, TOP_POWER) / store.c_rate)
        if store.start_share > 0 or store.end_share > 0:
            energy = work.design.stores[index].energy
        totals.used[row, store.energy] = max(
            totals.used[row, store.energy], energy / store.per_size
        )
        if store.power != NONE:
            totals.used[row, store.power] = max(
                totals.used[row, store.power], _lane_max(sums, TOP_POWER)
            )


@kernel
def _read_meters(plant: Plant, work: Work, totals: Totals, row: int) -> None:
    meters, state, hours = work.meters, work.design.state[0], plant.step_hours
    totals.cost[row], totals.co2[row] = (
        lane_sum(meters.sums, COST) * hours + start_costs(plant, work.design),
        lane_sum(meters.sums, CO2) * hours,
    )
    totals.imbalance[row] = math.nan if state.failed else state.imbalance
    for index in range(plant.flows):
        size, peak = plant.columns[index].size, _lane_max(meters.peak, index)
        totals.energy[row, index] = lane_sum(meters.energy, index) * hours
        if size != NONE:
            totals.used[row, size] = max(totals.used[row, size], peak)
        elif peak > state.unlimited / 2:
            totals.cost[row] = -math.inf
    for bus in range(len(plant.demand)):
        totals.unmet[row, bus] = lane_sum(meters.energy, plant.flows + bus) * hours
        totals.peak_unmet[row, bus] = _lane_max(meters.peak, plant.flows + bus)
    _read_stores(plant, work, totals, row)


@inlined
def _keep_plans(plant: Plant, work: Work) -> None:
    idle_stores(plant, work)
    for place in range(work.design.state[0].stores):
        work.design.stores[work.design.order[place]].planned = 1


@inlined
def _dispatch_rolling(
    plant: Plant, work: Work, foresight: Foresight | None, sizes: Array, row: int
) -> bool:
    """Returns whether foresight is limited, and so whether there was anything to do.

    Windows seldom hold plans that clash, so they are checked only if the whole shows one.
    """
    if foresight is None:
        return False
    if not foresight.limited:
        return False
    weight = work.design.state[0].carbon_weight
    _size_design(foresight.window, foresight.work.design, sizes, row, weight)
    for index in range(len(plant.stores)):
        if math.isnan(work.design.stores[index].start):
            work.design.stores[index].start = foresight.levels[row, index]
    for checked in (False, True):
        idle_stores(plant, work)
        window, ahead, units = foresight.window, foresight.work, foresight.units
        roll(plant, work, window, ahead, units, foresight.curves, foresight.budgets, row, checked)
        if settle(plant, work):
            break
    return True


@kernel
def _run_designs(
    plant: Plant,
    work: Work,
    units: Units | None,
    foresight: Foresight | None,
    task: int,
    sizes: Array,
    weights: Array,
    totals: Totals,
    first: int,
    end: int,
) -> None:
    work.design.state[0].task = task
    for row in range(first, end):
        _size_design(plant, work.design, sizes, row, weights[row])
        if task == CLEAR:
            _keep_plans(plant, work)
            settle(plant, work)
        elif not _dispatch_rolling(plant, work, foresight, sizes, row):
            if not work.curves.daily.shape[1]:  # an outlook has curves for each store
                join_twins(plant, work.design)
            dispatch_design(plant, work, units, True)
            part_twins(plant, work.design, work.plans)
        _read_meters(plant, work, totals, row)


def _entry(name: str, digest: int) -> Callable[..., int]:
    def run(
        plant: Plant,
        work: Work,
        units: Units | None,
        foresight: Foresight | None,
        task: int,
        sizes: Array,
        weights: Array,
        totals: Totals,
        first: int,
        end: int,
    ) -> int:
        tuples = refer(plant), refer(work), refer(units), refer(foresight)
        _run_designs(*tuples, task, sizes, weights, totals, first, end)
        return digest

    run.__qualname__ = name  # and so cache files of its own, which two processes cannot mix up
    return entry_point(run)


# Each is compiled on first use. Numba leaves out the code for arguments that are None, so a plain
# plant does not wait for that of commitment, radial networks and limited foresight.
_DIGEST = source_digest()
run_plain, run_any = _entry("plain", _DIGEST), _entry("any", _DIGEST)
