"""What units on two buses offer to one of them, the hub, while the other stays in balance.

At a price p on the hub, such a unit breaks even if the other bus pays `price - slope * p`: a
line. Units whose line lies under that bus's price give it all they can, those above give the
least, and the marginal one balances it. As p rises, lines cross the marginal one. At each
crossing the two units trade places on the other bus, and the hub gets more: that is an offer.

This is the simplex's walk for two buses, without its matrices. It starts from the bottom of the
merit order, so the flows at any demand can be read from its record.
"""

from dispatch.arrays.layout import Crossings, Hub, Records, Simplex, clip
from dispatch.clearing.hub import at_lowest_price, rank
from dispatch.vectors.compiling import inlined
from dispatch.vectors.lanes import Lanes, count, each_step, where

MOST_COUPLED = 52  # the sum of their numbers must be exact


@inlined
def _start(
    hub: Hub, lp: Simplex, record: Crossings, state: Records
) -> tuple[Lanes, Lanes, Lanes, Lanes, bool]:
    """Balance the other bus at the hub's lowest price, and note what that costs.

    Returns the MW into the hub, the full units, the marginal one, how far that is from giving
    the least, and whether the bus can be balanced at all.
    """
    first, end = state.singles, state.units
    wanted, total = lp.need[1 - state.hub], each_step(0.0)
    for place in range(first, end):
        hub.sort_key[place] = at_lowest_price(hub.price[place], hub.slope[place], state)
        wanted, total = wanted - hub.least[place], total + hub.amount[place]
    balances = not count((wanted < -state.tolerance) | (wanted - total > state.tolerance))
    wanted, given, full = max(wanted, 0.0), each_step(0.0), each_step(0.0)
    marginal, highest, position = each_step(0.0), each_step(-1e300), each_step(0.0)
    record.cost[0] = 0.0
    rank(hub, hub.sort_key, first, end)
    for place in range(first, end):
        key, below, width = hub.sort_key[place], hub.ahead[place], hub.amount[place]
        reached, own = below <= wanted, clip(wanted - below, 0.0, width)
        hub.side[place] = where(reached, -1.0, 1.0)
        higher = reached & (key >= highest)
        marginal, highest = where(higher, hub.number[place], marginal), where(higher, key, highest)
        position = where(higher, own, position)
        given += (hub.least[place] + own) * hub.slope[place]
        record.cost[0] += (hub.least[place] + own) * hub.price[place]
        full = where(reached, full + hub.number[place], full)
    return given, full - marginal, marginal, position, balances


@inlined
def walk(
    hub: Hub, lp: Simplex, record: Crossings, state: Records, block: int, enough: Lanes
) -> bool:
    """Record one block's crossings, until they and the singles offer `enough`.

    Returns whether that worked.
    """
    given, full, marginal, down, balances = _start(hub, lp, record, state)
    record.first_full[block], record.first_marginal[block] = full, marginal
    record.floor[block], segment = given, record.first[block]
    price, slope, up = each_step(0.0), each_step(0.0), each_step(0.0)
    for place in range(state.singles, state.units):
        here = marginal == hub.number[place]
        price, slope = where(here, hub.price[place], price), where(here, hub.slope[place], slope)
        up = where(here, hub.amount[place] - down, up)
    settled, its_side = each_step(0.0), each_step(0.0)
    for _ in range(4 * record.most):
        # The next crossing is at the price gap / reach.
        gap, reach = each_step(state.dearest), each_step(1.0)
        entering, next_slope, width = each_step(0.0), slope, each_step(0.0)
        for place in range(state.singles, state.units):
            side = where(settled == hub.number[place], its_side, hub.side[place])
            hub.side[place] = side
            its_gap = (hub.price[place] - price) * side
            its_reach = (hub.slope[place] - slope) * side
            nearer = (its_reach > 0) & (its_gap * reach < gap * its_reach)
            gap, reach = where(nearer, its_gap, gap), where(nearer, its_reach, reach)
            entering = where(nearer, hub.number[place], entering)
            next_slope = where(nearer, hub.slope[place], next_slope)
            width = where(nearer, hub.amount[place], width)
        offered = given
        for place in range(state.singles):
            offered = where(hub.price[place] * reach < gap, offered + hub.amount[place], offered)
        if not count((entering > 0) & (offered < enough)):
            record.first[block + 1] = segment
            return balances
        # Either the entering unit passes whole, or the marginal one runs out and they swap.
        rises = next_slope > slope
        sign, room = where(rises, 1.0, -1.0), where(rises, down, up)
        traded, per_mw = min(width, room), 1.0 / reach
        if count(traded > 0):
            if segment - record.first[block] == record.most:
                break
            record.price[segment - record.first[block]] = gap * per_mw
            record.amount[segment], record.trade[segment] = traded * reach, sign * per_mw
            record.full[segment], record.marginal[segment] = full, marginal
            record.entering[segment] = entering
            given, segment = given + traded * reach, segment + 1
        swaps = width > room
        settled, its_side = where(swaps, marginal, entering), where(swaps, sign, -sign)
        full += where(swaps, where(rises, 0.0, marginal - entering), sign * entering)
        down = where(swaps, where(rises, traded, width - traded), down - sign * traded)
        up = where(swaps, where(rises, width - traded, traded), up + sign * traded)
        price = where(swaps, price + sign * gap, price)
        marginal, slope = where(swaps, entering, marginal), where(swaps, next_slope, slope)
    return False


@inlined
def replay(
    hub: Hub, lp: Simplex, record: Crossings, state: Records, block: int, wanted: Lanes
) -> Lanes:
    """Put into `hub.taken` what each unit gives the other bus, beyond its least.

    The hub takes `wanted` MW of their offers. Returns what they cannot give.
    """
    full, marginal = record.first_full[block], record.first_marginal[block]
    entering, traded = each_step(0.0), each_step(0.0)
    for segment in range(record.first[block], record.first[block + 1]):
        if not count(wanted > 0):
            break
        taken = min(wanted, record.amount[segment])
        here, wanted = taken > 0, wanted - taken
        full = where(here, record.full[segment], full)
        marginal = where(here, record.marginal[segment], marginal)
        entering = where(here, record.entering[segment], entering)
        traded = where(here, taken * record.trade[segment], traded)
    left = lp.need[1 - state.hub]
    for place in range(state.units - 1, state.singles - 1, -1):
        number = hub.number[place]
        is_full = full >= number
        full, own = where(is_full, full - number, full), where(is_full, hub.amount[place], 0.0)
        hub.taken[place] = where(entering == number, own + traded, own)
        left -= hub.least[place] + hub.taken[place]
    for place in range(state.singles, state.units):
        hub.taken[place] = where(marginal == hub.number[place], left, hub.taken[place])
    return wanted
