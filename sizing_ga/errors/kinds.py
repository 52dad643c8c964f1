"""The failures that a user can act on."""

from collections.abc import Iterable


class InputError(ValueError):
    """Bad input.

    Attributes:
        problems: A message for each fault, which names the file, the place and the cure.
    """

    def __init__(self, problems: str | Iterable[str]) -> None:
        self.problems = (problems,) if isinstance(problems, str) else tuple(problems)
        super().__init__(self.problems)

    def __str__(self) -> str:
        return "\n".join(self.problems)


class SolveError(RuntimeError):
    """Valid input for which an engine found no answer that can be trusted."""


class InfeasibleCase(InputError):
    """A case that is well formed, but whose sizes allow no design that serves it."""


class NoFeasibleDesign(SolveError):
    """A search in which every design broke a limit."""
