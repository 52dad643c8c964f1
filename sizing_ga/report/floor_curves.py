"""A front's floor in the figures that its plots show."""

from typing import TYPE_CHECKING

import numpy as np

from sizing_ga.system import Array

if TYPE_CHECKING:
    from sizing_ga.search import Front

FLOOR_TITLE = "Best possible (proven)"
_POINTS = 200


def floor_curves(front: "Front") -> dict[str, Array]:
    """By column of the front; empty without a floor.

    Where savings are sized, designs deliver different heat, and only the annual cost is bounded.
    """
    if front.floor is None:
        return {}
    edge, system = front.table.loc[front.floor.gaps.index], front.case.system
    own = edge["emissions_t"].to_numpy(float)
    tonnes = np.union1d(own, np.linspace(own.min(), own.max(), _POINTS))
    curves = {"emissions_t": tonnes, "annual_cost": front.floor.at(tonnes)}
    if not any(flow.role == "saving" for flow in system.flows):
        design = edge.iloc[int(edge["annual_cost"].abs().argmax())]
        if design["annual_cost"]:
            curves["lcoh"] = curves["annual_cost"] * design["lcoh"] / design["annual_cost"]
        if "profit" in edge:
            curves["profit"] = design["profit"] + design["annual_cost"] - curves["annual_cost"]
    return curves
