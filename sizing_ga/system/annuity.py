"""How an investment is spread over its years."""

import math


def annuity(rate: float, lifetime: float) -> float:
    """The share of an investment to pay at the end of each of `lifetime` years, at `rate`."""
    if not (lifetime > 0 and -1 < rate < math.inf):
        raise ValueError(
            f"an annuity needs a lifetime above 0 and a rate above -1, not {lifetime} and {rate}"
        )
    # expm1 and log1p keep their digits as the rate nears zero, where 1 - (1 + r) ** -n has none.
    repaid = -math.expm1(-lifetime * math.log1p(rate)) if abs(rate) > 1e-100 else 0.0
    return rate / repaid if repaid else 1 / lifetime
