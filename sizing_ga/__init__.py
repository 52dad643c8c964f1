"""Size heat systems: a case file in, a checked Pareto front out."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from sizing_ga.errors import InputError, SolveError

if TYPE_CHECKING:
    from sizing_ga.case import Case, load_case
    from sizing_ga.case.one_series import read_series
    from sizing_ga.floor import Floor
    from sizing_ga.folder import load_front, save_front
    from sizing_ga.milp import MilpResult, elbow_curve, solve_milp
    from sizing_ga.proof import prove_floor
    from sizing_ga.reliability.stressing import Stress, stress
    from sizing_ga.reliability.years import synthetic_years
    from sizing_ga.report import (
        plot_convergence,
        plot_costs,
        plot_dispatch,
        plot_duration,
        plot_front,
        plot_sankey,
        plot_sizes,
        plot_stores,
        plot_stress,
        write_report,
    )
    from sizing_ga.result import Result
    from sizing_ga.search import Front, size
    from sizing_ga.simulation import simulate
    from sizing_ga.verification import verify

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
_MODULE_OF = {
    "Case": "case",
    "Floor": "floor",
    "Front": "search",
    "MilpResult": "milp",
    "Result": "result",
    "Stress": "reliability.stressing",
    "elbow_curve": "milp",
    "load_case": "case",
    "load_front": "folder",
    "plot_convergence": "report",
    "plot_costs": "report",
    "plot_dispatch": "report",
    "plot_duration": "report",
    "plot_front": "report",
    "plot_sankey": "report",
    "plot_sizes": "report",
    "plot_stores": "report",
    "plot_stress": "report",
    "prove_floor": "proof",
    "read_series": "case.one_series",
    "save_front": "folder",
    "simulate": "simulation",
    "size": "search",
    "solve_milp": "milp",
    "stress": "reliability.stressing",
    "synthetic_years": "reliability.years",
    "verify": "verification",
    "write_report": "report",
}

if not TYPE_CHECKING:  # a visible __getattr__ would let any typo pass a type checker

    def __getattr__(name: str) -> Any:
        if name == "__version__":
            return import_module("importlib.metadata").version("sizing-ga")
        if name not in _MODULE_OF:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(f"{__name__}.{_MODULE_OF[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
