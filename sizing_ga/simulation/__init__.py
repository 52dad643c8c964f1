"""Run designs by rule-based dispatch."""

from sizing_ga.simulation.finding_engine import check_engine_is_visible

check_engine_is_visible()

from sizing_ga.simulation.simulating import simulate  # noqa: E402

__all__ = ["simulate"]
