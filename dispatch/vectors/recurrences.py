"""A store's level through 16 steps at once, although each step depends on the one before."""

from functools import partial
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from dispatch.vectors.lanes import ARITHMETIC, STEPS, Vector, lane_max, lane_min, spread


@intrinsic
def after(_: Any, number: Any, lanes: Any) -> Any:
    """The number, and then all lanes but the last."""

    def lower(context: Any, builder: Any, sig: Any, args: Any) -> Any:
        order = ir.VectorType(ir.IntType(32), STEPS)(list(range(STEPS - 1, 2 * STEPS - 1)))
        first = spread(context, builder, args[0], number, lanes)
        return builder.shuffle_vector(first, args[1], order)

    return lanes(number, lanes), lower


def _runner(direction: int) -> Any:
    """Such maps compose to one of their own kind, so four doublings do the 16 steps."""
    kind, numbers = Vector(types.float64, STEPS), ir.VectorType(ir.IntType(32), STEPS)

    def lower(context: Any, builder: Any, sig: Any, args: Any) -> Any:
        pairs = zip(args, sig.args, strict=True)
        start, factor, step, low, high = (spread(context, builder, *pair, kind) for pair in pairs)

        def moved(value: Any, times: Any) -> Any:
            return ARITHMETIC["add"](builder, ARITHMETIC["mul"](builder, value, times), step)

        def held(value: Any) -> Any:
            return lane_min(builder, lane_max(builder, value, low), high)

        power = factor
        for distance in (1, 2, 4, 8):
            sources = [lane - direction * distance for lane in range(STEPS)]
            joins = ir.VectorType(ir.IntType(1), STEPS)([0 <= lane < STEPS for lane in sources])
            before = numbers([lane % STEPS for lane in sources])
            own = (power, step, low, high)
            its = [builder.shuffle_vector(part, part, before) for part in own]
            joined = (
                builder.fmul(its[0], factor),
                moved(its[1], factor),
                *(held(moved(bound, factor)) for bound in its[2:]),
            )
            power, step, low, high = map(partial(builder.select, joins), joined, own)
            factor = builder.fmul(factor, factor)
        return held(moved(start, power))

    return intrinsic(
        lambda _, start, factor, step, low, high: (kind(start, factor, step, low, high), lower)
    )


run_forwards = _runner(1)
"""From a number: x = clip(x * factor + step, low, high), for one lane after the other."""
run_backwards = _runner(-1)
