"""Which band of a calendar holds at each moment, and the mean of their values over each step."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from datetime import tzinfo

import numpy as np
from numpy.typing import NDArray

from sizing_ga.errors import InputError
from sizing_ga.series import dates, zones
from sizing_ga.series.calendar_terms import HOLIDAY, MINUTES, MONTHS, WEEKDAYS, Holidays, clock_text
from sizing_ga.series.dates import DAY, MINUTE, Ticks
from sizing_ga.system import Array

_DAYS = (*WEEKDAYS, "holiday")
_CLOCK_CHANGES = 15 * MINUTE  # clocks change only at whole quarter hours of UTC


@dataclass(frozen=True)
class Times:
    """The moments whose own month, day and time of day all fit. None stands for all."""

    months: Collection[int] | None = None
    days: Collection[int] | None = None
    hours: Sequence[tuple[int, int]] | None = None


class Timetable:
    """Named bands, laid out by month, kind of day, and part of the day between two edges."""

    def __init__(self, bands: Mapping[str, Times], holidays: Holidays) -> None:
        self._names, self._holidays = list(bands), holidays
        ends = [end for times in bands.values() for span in times.hours or () for end in span]
        self._edges = np.unique([0, MINUTES, *ends])
        self._occurs = np.ones((len(MONTHS), len(_DAYS), len(self._edges) - 1), bool)
        self._occurs[:, HOLIDAY] = _among(holidays.months(), len(MONTHS))[:, None]
        self._holds = np.array([self._cells(times) & self._occurs for times in bands.values()])

    def _cells(self, times: Times) -> NDArray[np.bool_]:
        starts, spans = self._edges[:-1], times.hours or [(0, MINUTES)]
        hours = np.any([(start <= starts) & (starts < end) for start, end in spans], axis=0)
        months, days = _among(times.months, len(MONTHS)), _among(times.days, len(_DAYS))
        return months[:, None, None] & days[:, None] & hours

    @property
    def _holes(self) -> NDArray[np.bool_]:
        return self._occurs & ~self._holds.any(axis=0)

    @property
    def is_full(self) -> bool:
        return not self._holes.any()

    def check(self, *, has_rest: bool) -> None:
        """Refuse an overlap, or else a hole, in any year at all."""
        if (twice := self._holds.sum(axis=0) > 1).any():
            month, day, part = np.argwhere(twice)[0]
            both = np.flatnonzero(self._holds[:, month, day, part])
            when = self._moment(month, day, part, self._holds[both, month, day].all(axis=0))
            raise InputError(
                f"the bands {self._listed(both)} overlap, as {when}; narrow the `months`, `days` "
                "or `hours` of one, or give the value of all other times as `otherwise`"
            )
        if not has_rest and not self.is_full:
            month, day, part = np.argwhere(self._holes)[0]
            when = self._moment(month, day, part, self._holes[month, day])
            raise InputError(
                f"there is a hole in the bands {self._listed(np.arange(len(self._names)))}: none "
                f"holds {when}; widen or add one, or give the value of all other times as "
                "`otherwise`"
            )
        for name, cells in zip(self._names, self._holds, strict=True):
            if not cells.any():
                raise InputError(
                    f"the band '{name}' never holds, since no holiday falls in its months; "
                    "list one under `holidays`, or remove the band"
                )

    def _listed(self, bands: NDArray[np.intp]) -> str:
        *most, last = (f"'{self._names[band]}'" for band in bands)
        return f"{', '.join(most)} and {last}" if most else last

    def _moment(self, month: int, day: int, part: int, alike: NDArray[np.bool_]) -> str:
        end = part + int(np.argmin(np.append(alike[part:], False)))
        start, stop = (clock_text(self._edges[edge]) for edge in (part, end))
        return f"on a {_DAYS[day]} in {MONTHS[month]} from {start} to {stop}"

    def means(self, values: Array, edges: Ticks, zone: tzinfo | None) -> Array:
        """The mean over the time between each two instants, with the bands on the zone's clock.

        `values` has one for each band, and then one for all other times.
        """
        turns = self._turns(int(edges[0]), int(edges[-1]), zone)
        held = values[self._bands_at(zones.clock_of(turns, zone))]
        # Only real changes are kept, so that a step within one band has exactly its value.
        changes = np.append(True, held[1:] != held[:-1])
        turns, held = turns[changes], held[changes]
        cuts = np.union1d(edges, turns)
        shares = np.diff(cuts) / (edges[1] - edges[0])
        parts = held[np.searchsorted(turns, cuts[:-1], side="right") - 1] * shares
        return np.add.reduceat(parts, np.searchsorted(cuts, edges[:-1]))

    def _turns(self, first: int, end: int, zone: tzinfo | None) -> Ticks:
        """The first instant, and all before the end at which another band may begin."""
        grid = np.arange(first - first % _CLOCK_CHANGES, end, _CLOCK_CHANGES)
        offsets = zones.clock_of(grid, zone) - grid
        midnights = np.arange(first // DAY - 1, end // DAY + 2) * DAY
        clock = np.add.outer(midnights, self._edges[:-1] * MINUTE)
        turns = np.union1d(
            np.subtract.outer(clock, np.unique(offsets)), grid[1:][np.diff(offsets) != 0]
        )
        return np.append(first, turns[(first < turns) & (turns < end)])

    def _bands_at(self, clock: Ticks) -> NDArray[np.intp]:
        years, months, _ = dates.calendar(clock)
        free = [day for year in np.unique(years) for day in self._holidays.of_year(int(year))]
        is_free = np.isin(clock // DAY, np.array(free, "datetime64[D]").astype(np.int64))
        days = np.where(is_free, HOLIDAY, (clock // DAY + 3) % 7)  # 1970 began on a Thursday
        parts = np.searchsorted(self._edges * MINUTE, clock % DAY, side="right") - 1
        table = np.where(self._holes, len(self._names), self._holds.argmax(axis=0))
        return table[months - 1, days, parts]


def _among(chosen: Collection[int] | None, count: int) -> NDArray[np.bool_]:
    return np.array([chosen is None or number in chosen for number in range(count)])
