"""Unmet demand, and the warnings that tell of it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from sizing_ga.accounting import audit
from sizing_ga.system import HEAT, Operation, System

UNSEEN_LPSP = 1e-6  # an LPSP that plots show as none: half a minute a year
_ROUNDING = 1e-6  # of the peak demand: a shortfall that single precision stirs up
_NO_SHORTAGE = 1e-9  # an LPSP that is rounding
_MOST_NAMED = 10  # rows of a table


@dataclass(frozen=True)
class Shortage:
    """One carrier's unmet demand: its `share`, `mwh` a year, and the `mw` of the worst step."""

    carrier: str
    share: float
    mwh: float
    mw: float
    when: str

    @property
    def warning(self) -> str:
        unseen = "" if self.carrier == HEAT else " and is not in `lpsp`"
        return (
            f"{100 * self.share:.3g} % of the {self.carrier} demand is unmet, "
            f"{self.mwh:.6g} MWh a year. The worst step lacks {self.mw:.4g} MW, at {self.when}. "
            f"That costs nothing{unseen}, so the design looks cheaper than one that meets it."
        )


def find_shortages(system: System, operation: Operation) -> dict[str, Shortage]:
    """By carrier, for all of its buses together. Rounding is no shortage."""
    found = {}
    for carrier in dict.fromkeys(bus.carrier for bus in system.buses):
        demand, unmet = np.zeros((2, system.steps))
        for bus in system.buses:
            if bus.carrier == carrier and bus.demand is not None:
                demand += bus.demand - audit.saved(system, operation, bus)
                unmet += operation.unmet[bus.name]
        speck = _ROUNDING * (demand.max() if demand.max() > 0 else 1.0)
        if unmet.max() > speck:
            # Of steps that differ only by rounding, the first is named.
            worst = system.time[int(np.argmax(unmet > unmet.max() - speck))]
            when = f"{worst:%Y-%m-%d %H:%M}" if isinstance(worst, pd.Timestamp) else f"step {worst}"
            mwh = system.per_year(unmet)
            share = mwh / max(system.per_year(demand), mwh)
            found[carrier] = Shortage(carrier, share, mwh, float(unmet.max()), when)
    return found


def warning_over_runs(short: Sequence[tuple[str, Shortage]], runs: int) -> str:
    """One warning for a carrier, from the name and the shortage of each run that has one."""
    most_in, most = max(short, key=lambda run: run[1].mwh)
    worst_in, worst = max(short, key=lambda run: run[1].mw)
    return (
        f"Demand for {most.carrier} is unmet in {len(short)} of {runs} runs, by up to "
        f"{100 * most.share:.3g} % or {most.mwh:.6g} MWh a year, in run '{most_in}'. "
        f"The worst step lacks {worst.mw:.4g} MW, at {worst.when} in run '{worst_in}'. "
        "That costs nothing, so the design looks cheaper than one that meets it."
    )


def table_warnings(table: pd.DataFrame) -> Iterator[str]:
    """For each carrier, the rows of a table of designs that leave some of it unmet."""
    for column in table.columns:
        if column.partition("_")[0] != "lpsp" or "." in column:  # a size's name has a dot
            continue
        rows = [str(label) for label in table.index[table[column] > _NO_SHORTAGE]]
        if rows:
            more = f" and {len(rows) - _MOST_NAMED} more" if rows[_MOST_NAMED:] else ""
            yield (
                f"{len(rows)} of {len(table)} designs leave {column.partition('_')[2] or HEAT} "
                f"demand unmet, by up to {100 * table[column].max():.3g} %: "
                f"{', '.join(rows[:_MOST_NAMED])}{more}. See the column {column}, and simulate "
                "one alone for its worst step."
            )
