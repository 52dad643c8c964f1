"""A proven floor under a front: the least that any design can cost at each level of emissions."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from sizing_ga.system import Array


class Line(NamedTuple):
    """No design's annual cost plus `carbon_price` times its emissions is below `least`.

    The solve that proved it ended at `emissions_t`.
    """

    carbon_price: float
    least: float
    emissions_t: float


@dataclass(frozen=True, eq=False)
class Floor:
    """What `prove_floor` found.

    Attributes:
        lines: One from each solve: no design's annual cost plus `carbon_price` (money per tonne)
            times its emissions is below `least`. The floor is the highest of them.
        gaps: By row of the front, the share by which its annual cost lies above the floor. Only
            for designs with no unmet heat, or those with the least if there are none.
        max_lpsp: By carrier, the unmet share up to which the floor holds.
        notes: Why a gap may not be the design's fault.
        seconds: The time taken, in seconds.
        worst_gap: The largest of `gaps`; 0.01 is 1 %.
        summary: One sentence that states the worst gap.
    """

    lines: tuple[Line, ...] = field(repr=False)
    gaps: pd.Series = field(repr=False)
    max_lpsp: dict[str, float]
    notes: tuple[str, ...]
    seconds: float

    @property
    def worst_gap(self) -> float:
        return float(self.gaps.max())

    @property
    def summary(self) -> str:
        percent = max(np.ceil(1e4 * self.worst_gap - 1e-6) / 100, 0.01)  # never rounded down
        return f"No design is more than {percent:g} % above the best possible at its emissions."

    def at(self, emissions_t: ArrayLike) -> Array:
        """The annual cost below which no design lies that emits so much, or less.

        Args:
            emissions_t: Tonnes of CO2 a year, as one number or an array.

        Returns:
            Money a year, in the case's currency and in the shape of `emissions_t`.
        """
        return highest(self.lines, emissions_t)


def highest(lines: Sequence[Line], emissions_t: ArrayLike) -> Array:
    tonnes = np.asarray(emissions_t, dtype=float)
    return np.max([line.least - line.carbon_price * tonnes for line in lines], axis=0)


def gaps_above(lines: Sequence[Line], cost: Array, emissions_t: Array) -> Array:
    floor = highest(lines, emissions_t)
    return (cost - floor) / np.maximum(np.abs(floor), 1e-9)
