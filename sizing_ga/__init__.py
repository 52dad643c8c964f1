"""Size heat systems: a case file in, a checked Pareto front out."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from sizing_ga.errors import InputError, SolveError
from sizing_ga.lazy import gathered

if TYPE_CHECKING:
    from sizing_ga.accounting.floor import Floor
    from sizing_ga.accounting.result import Result
    from sizing_ga.case import Case, load_case
    from sizing_ga.case.one_series import read_series
    from sizing_ga.milp import MilpResult, elbow_curve, solve_milp
    from sizing_ga.report.cost_plot import plot_costs
    from sizing_ga.report.front_files import prove_floor, save_front
    from sizing_ga.report.front_plot import plot_front
    from sizing_ga.report.operation_plots import plot_dispatch, plot_duration, plot_stores
    from sizing_ga.report.sankey_plot import plot_sankey
    from sizing_ga.report.search_plots import plot_convergence, plot_sizes
    from sizing_ga.report.stress_plot import plot_stress
    from sizing_ga.report.writing import write_report
    from sizing_ga.runs.folder import load_front
    from sizing_ga.runs.stressing import Stress, stress
    from sizing_ga.runs.verification import verify
    from sizing_ga.search import Front, size
    from sizing_ga.simulation import simulate
    from sizing_ga.uncertainty.years import synthetic_years

    __version__: str

__all__ = [
    "Case",
    "Floor",
    "Front",
    "InputError",
    "MilpResult",
    "Result",
    "SolveError",
    "Stress",
    "elbow_curve",
    "load_case",
    "load_front",
    "plot_convergence",
    "plot_costs",
    "plot_dispatch",
    "plot_duration",
    "plot_front",
    "plot_sankey",
    "plot_sizes",
    "plot_stores",
    "plot_stress",
    "prove_floor",
    "read_series",
    "save_front",
    "simulate",
    "size",
    "solve_milp",
    "stress",
    "synthetic_years",
    "verify",
    "write_report",
]

# Imported on first use, so that `sizing-ga --help` does not wait for Numba, pandas and HiGHS.
_find = gathered(
    __name__,
    {
        "accounting.floor": "Floor",
        "accounting.result": "Result",
        "case": "Case load_case",
        "case.one_series": "read_series",
        "milp": "MilpResult elbow_curve solve_milp",
        "report.cost_plot": "plot_costs",
        "report.front_files": "prove_floor save_front",
        "report.front_plot": "plot_front",
        "report.operation_plots": "plot_dispatch plot_duration plot_stores",
        "report.sankey_plot": "plot_sankey",
        "report.search_plots": "plot_convergence plot_sizes",
        "report.stress_plot": "plot_stress",
        "report.writing": "write_report",
        "runs.folder": "load_front",
        "runs.stressing": "Stress stress",
        "runs.verification": "verify",
        "search": "Front size",
        "simulation": "simulate",
        "uncertainty.years": "synthetic_years",
    },
)

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        if name == "__version__":
            return import_module("importlib.metadata").version("sizing-ga")
        return _find(name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
