"""Every figure of a report, as the bytes of image files."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from sizing_ga.report.cost_plot import plot_costs
from sizing_ga.report.figures import dispatch_image, image_bytes
from sizing_ga.report.front_plot import plot_front
from sizing_ga.report.operation_plots import plot_duration
from sizing_ga.report.sankey_plot import plot_sankey
from sizing_ga.report.search_plots import plot_convergence, plot_sizes
from sizing_ga.report.style import new_figure

if TYPE_CHECKING:
    from sizing_ga.accounting.result import Result
    from sizing_ga.case import Case
    from sizing_ga.search import Front


def front_images(front: "Front", kind: str) -> Iterator[tuple[str, bytes]]:
    """The figures of a whole front, by name."""
    yield "front", _alone(plot_front(front), kind)
    yield "convergence", _alone(plot_convergence(front), kind)
    if units := list(dict.fromkeys(size.unit for size in front.case.system.sizes)):
        figure = new_figure(10, 3.8 * len(units))
        for ax, unit in zip(figure.subplots(len(units), squeeze=False)[:, 0], units, strict=True):
            plot_sizes(front, unit=unit, ax=ax)
        yield "sizes", image_bytes(figure, kind)


def design_images(case: "Case", result: "Result", kind: str) -> Iterator[tuple[str, bytes]]:
    """The figures of one design, by name."""
    yield "costs", _alone(plot_costs(case, result), kind)
    yield "sankey", _alone(plot_sankey(case, result), kind)
    yield "duration", _alone(plot_duration(case, result), kind)
    yield "dispatch", dispatch_image(case, result, kind)


def _alone(ax: Axes, kind: str) -> bytes:
    assert isinstance(ax.figure, Figure)
    return image_bytes(ax.figure, kind)
