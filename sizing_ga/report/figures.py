"""Whole figures, as the bytes of an image file."""

import io
from typing import TYPE_CHECKING

from matplotlib.figure import Figure

from sizing_ga.report.balances import panels_of
from sizing_ga.report.front_plot import plot_front
from sizing_ga.report.operation_plots import plot_dispatch, plot_stores
from sizing_ga.report.stress_plot import plot_stress
from sizing_ga.report.style import new_figure
from sizing_ga.report.titles import front_axes

if TYPE_CHECKING:
    import pandas as pd

    from sizing_ga.accounting.result import Result
    from sizing_ga.case import Case
    from sizing_ga.runs.stressing import Stress
    from sizing_ga.search import Front


def front_image(front: "Front") -> bytes:
    """Its margins are set here: measuring them takes as long as drawing, and `size` waits."""
    figure = new_figure(8, 5.2)
    figure.set_layout_engine(None)
    _, money = front_axes(front)
    letters = max(len(f"{front.table[money].abs().max():,.0f}") + 1, 6)  # of a tick's label
    figure.subplots_adjust(left=0.045 + 0.011 * letters, right=0.965, bottom=0.1, top=0.935)
    plot_front(front, ax=figure.add_subplot())
    return image_bytes(figure, "png")


def stress_image(case: "Case", stress: "Stress | pd.DataFrame", kind: str) -> bytes:
    figure = new_figure(8, 5.2)
    plot_stress(case, stress, ax=figure.add_subplot())
    return image_bytes(figure, kind)


def dispatch_image(case: "Case", result: "Result", kind: str) -> bytes:
    """All heat, each other carrier, each node's heat if there are several, then the stores."""
    panels = panels_of(case.system)
    stored = any(result.operation.sizes[store.energy] > 0 for store in case.system.stores)
    heights = [4.6] + [3.2] * (len(panels) - 1) + [2.4] * stored
    figure = new_figure(12, sum(heights))
    axes = figure.subplots(len(heights), sharex=True, height_ratios=heights, squeeze=False)[:, 0]
    for ax, (carrier, node) in zip(axes, panels, strict=False):
        plot_dispatch(case, result, carrier=carrier, node=node, ax=ax)
    if stored:
        plot_stores(case, result, ax=axes[-1])
    for ax in axes[:-1]:
        ax.set_xlabel("")
        ax.tick_params(labelbottom=True)
    return image_bytes(figure, kind)


def image_bytes(figure: Figure, kind: str) -> bytes:
    image = io.BytesIO()
    figure.savefig(image, format=kind)
    return image.getvalue()
