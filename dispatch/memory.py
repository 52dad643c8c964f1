"""Make working memory, and lend it, so that engines of one shape share it, as many years do."""

import queue
from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache
from typing import Any

import numpy as np

from dispatch.arrays.layout import (
    DESIGN,
    DETOUR,
    ENDING_ROWS,
    GROUP,
    LISTED,
    LONGEST_SPAN,
    PRICE_BINS,
    PRICE_ROWS,
    SAMPLED_STEPS,
    SEARCH,
    SIZED_STORE,
    SPAN,
    SUM_ROWS,
    TREE,
    TREE_OFFER,
    UNIT,
    Crossings,
    Curves,
    Design,
    Detours,
    Folded,
    Hub,
    Meters,
    Offers,
    Plans,
    Plant,
    Simplex,
    Tree,
    Work,
)
from dispatch.rules.commitment.units import Units, allocate_units
from dispatch.vectors.lanes import PRICES, STEPS, Rows

_KEPT_BYTES = 2**26  # of bases, for each thread
_LONGEST_LAG = 6


def _rows(size: int, names: str, lanes: int = STEPS, dtype: type = np.float64) -> dict[str, Any]:
    return {name: Rows(size, lanes, dtype) for name in names.split()}


def _allocate_simplex(plant: Plant) -> Simplex:
    buses, columns = len(plant.demand), len(plant.columns)
    width, slot = columns + buses, buses * buses + buses
    cleared_again = plant.blocks if len(plant.stores) or len(plant.distances) else 0
    own_slots = min(cleared_again, _KEPT_BYTES // (slot * STEPS * 8))
    lag = next((n for n in range(1, _LONGEST_LAG + 1) if n * STEPS * plant.step_hours % 24 == 0), 1)
    return Simplex(
        buses=buses,
        width=width,
        active=np.zeros(columns, np.uint32),
        listed=np.zeros(columns, LISTED),
        groups=np.zeros(columns, GROUP),
        matrix=Rows(buses * width),
        inverse=Rows(buses * buses),
        moves=Rows(6),
        most_ports=int((plant.columns["end_port"] - plant.columns["first_port"]).max()),
        lag=lag,
        own_slots=own_slots,
        kept=Rows((own_slots + lag) * slot),
        **_rows(width, "lower upper cost side"),
        **_rows(buses, "need price basic value basic_lower basic_upper across down entries"),
    )


def _allocate(plant: Plant, records: bool, days: int, plain: bool) -> Work:
    buses, columns, stores = len(plant.demand), len(plant.columns), len(plant.stores)
    blocks = plant.blocks
    segments, steps = 3 * columns + 8, blocks * STEPS if stores else 0
    records = records or stores > 1 or len(plant.caps) > 0
    places = plant.steps * (buses + stores) if stores > 1 else 0

    design = Design(
        state=np.zeros(1, DESIGN),
        capacity=np.zeros(columns),
        stores=np.zeros(stores, SIZED_STORE),
        order=np.zeros(stores, np.int64),
        neighbours=np.zeros(stores, np.int64),
        switches=Rows(len(plant.distances) * blocks),
        endings=Rows(ENDING_ROWS * stores, PRICES, np.float32),
    )
    hub = Hub(np.zeros(columns + 1, UNIT), **_rows(columns, " ".join(Hub._fields[1:])))
    walked, most = blocks if buses == 2 and not plant.two_way else 0, segments - columns
    crossings = Crossings(
        **_rows(walked, "floor first_full first_marginal"),
        cost=Rows(1),
        first=np.zeros(blocks + 1, np.int64),
        ahead=Rows(walked * columns),
        price=Rows(most),
        **_rows(walked * most, "amount full trade"),
        **_rows(walked * most, "marginal entering", dtype=np.float32),
        most=most,
    )
    tree = Tree(
        state=np.zeros(1, TREE),
        offers=np.zeros(columns, TREE_OFFER),
        spans=np.zeros(buses, SPAN),
        **_rows(columns, "rate_per_mw cost power least amount taken"),
        **_rows(columns, "at_low at_high"),
        **_rows(buses, "spare floor inlet outlet"),
        power_price=Rows(blocks),
        error=Rows(2),
        exact=Folded(**_rows(columns + 4, " ".join(Folded._fields))),
        rough=Folded(**_rows(columns + 4, " ".join(Folded._fields), dtype=np.float32)),
    )
    offers = Offers(
        first=np.zeros(blocks + 1, np.int64),
        **_rows(blocks * segments + 1, "price start amount", dtype=np.float32),
        most=segments,
        **_rows(blocks, "floor top cost"),
    )
    spans, in_span = steps + 1, min(blocks, LONGEST_SPAN // STEPS) + 1
    supply = Rows(steps, PRICES, np.float32)
    curves = Curves(
        prices=Rows(PRICE_ROWS, PRICES, np.float32),
        sample=np.zeros((2 * SAMPLED_STEPS * (segments + stores), 2)),
        bins=np.zeros(PRICE_BINS),
        readings=np.zeros(PRICES, [("rung", "u4"), ("share", "f4")]),
        table=supply,
        supply=supply,
        own=Rows(steps, PRICES, np.float32),
        passing=Rows(1),
        selling=Rows(1, PRICES, np.uint32),
        marks=Rows(steps, 2, np.uint32),
        daily=np.zeros((stores, days + 1 if days else 0, PRICES), np.float32),
        # Spans begin at any step, so their last vector can reach into a spare block.
        **_rows(blocks + 1, "others least most level"),
        **_rows(blocks + 1, "drift taken worth", dtype=np.float32),
        **_rows(blocks + 1, "pool_bid pool_ask pool_charge pool_discharge", dtype=np.float32),
        cuts=np.zeros(spans, np.int64),
        **_rows(spans, "opening closing", PRICES, np.float32),
        reserve=np.zeros(spans),
        room=np.zeros(spans),
        **_rows(in_span, "rung under over under_price over_price", dtype=np.float32),
        **_rows(in_span, "cheap low high"),
    )
    plans = Plans(**_rows(stores * blocks, " ".join(Plans._fields)))
    meters = Meters(
        sums=Rows(SUM_ROWS),
        records=records,
        rates=Rows(columns * blocks if records else 0),
        **_rows(columns, "energy peak"),
    )
    lists = np.zeros((2, places), np.int64)
    detours = Detours(np.zeros(1, SEARCH), np.zeros(places, DETOUR), *lists)
    simplex, radial = _allocate_simplex(plant), None if plain else tree
    return Work(design, simplex, hub, crossings, radial, offers, curves, plans, meters, detours)


Memory = tuple[Work, Units | None]


@lru_cache(maxsize=6)
def _idle(*shape: object) -> queue.SimpleQueue[Memory]:
    return queue.SimpleQueue()


@contextmanager
def borrowed(
    plant: Plant,
    *,
    limited: bool = False,
    records: bool = False,
    window: bool = False,
    days: int = 0,
) -> Iterator[Memory]:
    """Kernels overwrite all that they read, but for the matrix's zeros and a window's flag.

    A plain plant has no minimum load, no radial network and no `limited` foresight.
    """
    plain = not (limited or len(plant.routes) or plant.columns["committed"].any())
    counts = (
        plant.steps,
        plant.step_hours,
        len(plant.demand),
        len(plant.stores),
        len(plant.distances),
        plant.two_way,
        len(plant.caps) > 0,
    )
    switching = (plant.columns[key] for key in ("committed", "min_up", "min_down", "unit_size"))
    pattern = (part.tobytes() for part in (plant.ports["entry"], *switching))
    idle = _idle(*counts, *pattern, records, window, days, plain)
    try:
        memory = idle.get_nowait()
    except queue.Empty:
        work = _allocate(plant, records, days, plain)
        memory = work, None if plain else allocate_units(plant, work.offers.most)
    yield memory
    idle.put(memory)
