"""The failures that a user can act on, and the wording that their messages share."""

from sizing_ga.errors.kinds import InfeasibleCase, InputError, NoFeasibleDesign, SolveError

__all__ = ["InfeasibleCase", "InputError", "NoFeasibleDesign", "SolveError"]
