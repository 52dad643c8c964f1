"""What the page shows of one design. Users' names are always values, never keys."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from sizing_ga.accounting.assets import held
from sizing_ga.report.balances import (
    HATCHES,
    asset_looks,
    balance_of,
    nth_look,
    panels_of,
    system_of,
)
from sizing_ga.report.energy_flows import energy_flows
from sizing_ga.report.packing import COARSE, FINE, Packet
from sizing_ga.report.sankey import lay_out
from sizing_ga.report.style import ALERT
from sizing_ga.report.titles import category_title, indicator_title
from sizing_ga.system import HEAT, Array, System

if TYPE_CHECKING:
    from sizing_ga.accounting.result import Result
    from sizing_ga.case import Case

_WEEK_HOURS = 168
_EMPTY = 1e-6  # share of a store's size that is rounding


class DesignContent:
    """Panels and stores name their series by number; a track holds all series over one span."""

    def __init__(self, case: "Case", result: "Result") -> None:
        self._case, self._result, self._system = case, result, system_of(case, result)
        self._series: list[tuple[Array, int, np.ufunc]] = []
        self._packet = Packet()
        self._critical = (0, False)
        self._panels = [self._panel(*each) for each in panels_of(self._system, None)]
        self._stores = self._store_levels()

    def summary(self, warnings: Sequence[str]) -> str:
        """All but the steps outside the peak week."""
        system, result, (critical, short) = self._system, self._result, self._critical
        length = min(math.ceil(_WEEK_HOURS / system.step_hours), system.steps)
        start = min(max(critical - length // 2, 0), system.steps - length)
        day = max(round(24 / system.step_hours), 1)
        shown = None if result.years is None else result.years.loc[result.years["shown"], "year"]
        return self._packet.seal(
            {
                "warnings": list(warnings),
                "run": None if shown is None else shown.iloc[0],
                "choices": list(result.choices.items()),
                "indicators": self._indicators(),
                "costs": self._costs(),
                "assets": self._assets(),
                "sankey": self._sankey(),
                "steps": system.steps,
                "stepHours": system.step_hours,
                "clock": _clock(system),
                "zone": str(getattr(system.time, "tz", None) or ""),
                "panels": self._panels,
                "stores": self._stores,
                "short": short,
                "days": self._track(self._packet, 0, system.steps, day),
                "week": self._track(self._packet, start, start + length, 1),
            }
        )

    def every_step(self) -> str:
        packet = Packet()
        return packet.seal(self._track(packet, 0, self._system.steps, 1))

    def _add(self, values: Array, levels: int = COARSE, by_day: np.ufunc = np.add) -> int:
        self._series.append((np.asarray(values, dtype=float), levels, by_day))
        return len(self._series) - 1

    def _track(self, packet: Packet, start: int, end: int, stride: int) -> dict[str, Any]:
        starts = np.arange(0, end - start, stride)
        lengths = np.diff(starts, append=end - start)
        series = []
        for values, levels, by_day in self._series:
            part = values[start:end]
            if stride > 1:
                part = by_day.reduceat(part, starts) / (lengths if by_day is np.add else 1)
            series.append(packet.add(part, levels))
        return {"start": start, "end": end, "stride": stride, "series": series}

    def _panel(self, carrier: str, node: str | None) -> dict[str, Any]:
        balance = balance_of(self._system, self._result.operation, carrier, node)
        unmet = np.where(balance.unmet > balance.noise, balance.unmet, 0.0)
        if (carrier, node) == (HEAT, None):
            short = bool(unmet.any())
            self._critical = int(np.argmax(unmet if short else balance.demand)), short
        edges, load, by_duration = balance.by_duration()
        layers = [
            {
                "name": name,
                "look": _look(look),
                "series": self._add(unmet, FINE) if look["facecolor"] == ALERT else self._add(mw),
                "duration": self._packet.add(means),
            }
            for (name, mw, look), (_, means, _) in zip(balance.layers, by_duration, strict=True)
        ]
        return {
            "title": f"{carrier} at {node}" if node else carrier,
            "layers": layers,
            "demand": self._add(balance.demand) if balance.demand.any() else None,
            "shortfall": self._add(unmet, FINE, np.maximum) if unmet.any() else None,
            "edges": edges.tolist(),
            "load": self._packet.add(load, FINE),
            "peak": load[0],
        }

    def _store_levels(self) -> list[dict[str, Any]]:
        operation, looks, stores = self._result.operation, asset_looks(self._system), []
        for store in self._system.stores:
            mwh, energy = held(store, operation)
            if energy > 0:
                share = mwh / energy
                percent = 100 * np.where(share > _EMPTY, share, 0.0)
                stores.append(
                    {
                        "name": store.name,
                        "mwh": energy,
                        "look": _look(looks[store.asset]),
                        "series": self._add(percent, FINE),
                        "low": self._add(percent, COARSE, np.minimum),
                        "high": self._add(percent, COARSE, np.maximum),
                    }
                )
        return stores

    def _indicators(self) -> list[tuple[str, float]]:
        result = self._result
        rows = [("Heat delivered (MWh/year)", result.heat_delivered)]
        for name, value in result.indicators.items():
            title, factor = indicator_title(self._case, str(name))
            rows.append((title, value * factor))
        rows += [(f"Bought: {name} (MWh/year)", mwh) for name, mwh in result.purchases.items()]
        if len(result.lpsp_by_node) > 1:
            rows += [(f"LPSP at {node} (%)", 100 * x) for node, x in result.lpsp_by_node.items()]
        return rows

    def _costs(self) -> dict[str, Any]:
        costs = self._result.costs
        money = costs.fillna(0).to_numpy()
        used = np.flatnonzero(money.any(axis=0)).tolist()
        return {
            "categories": [(category_title(costs.columns[n]), _look(nth_look(n))) for n in used],
            "rows": [
                (asset, row[used].round(2).tolist())
                for asset, row in zip(costs.index, money, strict=True)
                if row.any()
            ],
            "total": self._result.annual_cost,
        }

    def _assets(self) -> list[tuple[Any, ...]]:
        table = self._result.assets[["output_mwh", "full_load_hours", "emissions_t"]].round(3)
        return [row for row in table.itertuples(name=None) if row[1] or row[3] or row[2] == 0]

    def _sankey(self) -> dict[str, Any]:
        sankey = lay_out(energy_flows(self._system, self._result.operation))
        return sankey._asdict() | {
            "boxes": [
                (*box[:2], round(box.mwh, 3), box.column, round(box.top, 1), round(box.height, 1))
                for box in sankey.boxes
            ],
            "bands": [
                (
                    *b[:3],
                    round(b.mwh, 3),
                    b.column,
                    [round(y, 1) for y in b.tops],
                    round(b.height, 1),
                )
                for b in sankey.bands
            ],
        }


def _look(look: dict[str, Any]) -> tuple[str, int, float]:
    colour = look["facecolor"]
    return colour, HATCHES.index(look.get("hatch")), look.get("alpha", 1)


def _clock(system: System) -> list[tuple[int, int]] | None:
    """The first step and each one after a clock change, with its local time in milliseconds."""
    if not isinstance(system.time, pd.DatetimeIndex):
        return None
    local = system.time.tz_localize(None).to_numpy().astype("datetime64[ms]").astype(np.int64)
    jumps = np.flatnonzero(np.diff(local) != round(system.step_hours * 3_600_000)) + 1
    return [(int(step), int(local[step])) for step in (0, *jumps)]
