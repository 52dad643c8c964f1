"""The result of a search."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from sizing_ga.accounting.floor import Floor
from sizing_ga.case import Case
from sizing_ga.search.goals import Goals, score
from sizing_ga.system import Array

AS_CLEAN = 0.005  # of the range of emissions: the last few tonnes can cost any amount of money


@dataclass(frozen=True, eq=False)
class Front:
    """The designs that no other design found beats in every objective.

    Attributes:
        table: A row per design, cheapest first: its figures, its sizes and its `carbon_weight`.
            `simulate` gives each row's figures again, with the same `dispatch` and `foresight`.
            `lcoh` is in money per MWh, `annual_cost` and `emissions_t` are per year, `lpsp` is a
            share, and sizes are in base units such as MW and MWh.
        named: The row numbers of the "cheapest", the "cleanest" and the "knee" design. Where
            LPSP is an objective, they are chosen among the designs with no unmet heat.
        cheapest: Of the designs that `named` chooses among, the row with the lowest cost.
        cleanest: The cheapest row within 0.5 % of the range of emissions from the lowest.
        knee: The row that lies farthest below the straight line between those two.
        case: The case that was sized.
        dispatch: The rule that ran the designs: "guide_curves" or "priority".
        converged: False if `time_limit` or `max_evaluations` cut the search short.
        history: The front's `hypervolume` against the designs simulated, `evaluations`.
        warnings: Doubts about the case and the search, such as a size that sits on its bound.
        foresight: The hours that the operator saw ahead, "perfect", or "none".
        algorithm: "descent" or "nsga2"; None for a result that does not record it.
        max_designs: The search's limit on the designs of the front; None likewise.
        min_size_share: The smallest size searched, as a share of its peak; None likewise.
        floor: What `prove_floor` found, if the front's folder holds that.
    """

    table: pd.DataFrame = field(repr=False)
    named: Mapping[str, int]
    case: Case
    objectives: tuple[str, ...]
    caps: Mapping[str, float]
    seed: int
    dispatch: str
    population: int
    max_evaluations: int
    known_designs: tuple[Mapping[str, float | str], ...]
    evaluations: int
    converged: bool
    seconds: float
    history: pd.DataFrame = field(repr=False)
    warnings: tuple[str, ...]
    foresight: float | str = "perfect"
    algorithm: str | None = None
    max_designs: int | None = None
    min_size_share: float | None = None
    time_limit: float | None = None
    floor: Floor | None = field(default=None, repr=False)

    @property
    def cheapest(self) -> pd.Series:
        return self.table.iloc[self.named["cheapest"]]

    @property
    def cleanest(self) -> pd.Series:
        return self.table.iloc[self.named["cleanest"]]

    @property
    def knee(self) -> pd.Series:
        return self.table.iloc[self.named["knee"]]


def name_designs(table: pd.DataFrame, goals: Goals) -> dict[str, int]:
    edge = table[table["lpsp"] <= max(goals.edge_lpsp, table["lpsp"].min())]
    money, tonnes = score(goals.money, edge[goals.money].to_numpy()), edge["emissions_t"].to_numpy()
    return {name: int(edge.index[place]) for name, place in named_places(money, tonnes).items()}


def named_places(money: Array, tonnes: Array) -> dict[str, int]:
    """The knee lies farthest below the straight line from the cheapest to the cleanest."""
    cheapest = int(np.lexsort((tonnes, money))[0])
    clean = tonnes <= tonnes.min() + AS_CLEAN * np.ptp(tonnes)
    cleanest = int(np.lexsort((tonnes, money, ~clean))[0])
    rise, fall = money[cleanest] - money[cheapest], tonnes[cheapest] - tonnes[cleanest]
    height = (money - money[cheapest]) * fall + (tonnes - tonnes[cheapest]) * rise
    knee = int(np.lexsort((money, height, money > money[cleanest]))[0])
    return {"cheapest": cheapest, "cleanest": cleanest, "knee": knee}
