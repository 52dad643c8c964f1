"""The exact reference: a mixed-integer linear program of the same system, by PIQP and HiGHS."""

from sizing_ga.milp.clustering import elbow_curve
from sizing_ga.milp.reduction import Reduction
from sizing_ga.milp.reference import MilpResult, solve_milp

__all__ = ["MilpResult", "Reduction", "elbow_curve", "solve_milp"]
