"""What all solvers share: what they may spend, what they return, and how they fail."""

import math
import threading
import time
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass, field, replace
from typing import Literal, TypeVar

from sizing_ga.errors import SolveError
from sizing_ga.system import Array

SOLVERS = ("auto", "highs", "piqp")
Status = Literal["optimal", "time_limit", "feasible"]

AIMED_GAP = 1e-5  # at which solvers stop
OPTIMAL_GAP = 1e-4  # within which a result is called optimal, after it is cleaned and costed
POLL_SECONDS = 0.1

_Task = TypeVar("_Task")
_Outcome = TypeVar("_Outcome")


class OutOfTime(SolveError):
    """The deadline passed without a feasible point."""

    def __init__(self, *_: object) -> None:
        super().__init__(
            "The time limit passed before the solver found a solution. "
            "Raise it, pin some sizes or choose a shorter period."
        )


class Unbounded(SolveError):
    """The objective can fall for ever."""


@dataclass(frozen=True, eq=False)
class Point:
    """A feasible point, and a bound below which no objective lies.

    `duals` give the objective's rise with each row's bound; only an LP has them. An `interior`
    point splits ties between columns, where a simplex solver takes one of them.
    """

    values: Array
    objective: float
    bound: float
    solver: str
    timed_out: bool = False
    duals: Array | None = None
    interior: bool = False

    def within(self, gap: float) -> bool:
        return self.objective - self.bound <= gap * abs(self.objective) + 1e-6


@dataclass(frozen=True)
class Effort:
    """The solver to use, its cores, and its deadline on the monotonic clock.

    With `bound_only`, a point need not have whole integers, since only its bound is wanted.
    """

    solver: str = "auto"
    deadline: float = math.inf
    jobs: int = 1
    bound_only: bool = False
    cancelled: threading.Event = field(default_factory=threading.Event)

    @property
    def seconds_left(self) -> float:
        return max(self.deadline - time.monotonic(), 0.0)

    def lasting(self, seconds: float | None) -> "Effort":
        return replace(self, deadline=time.monotonic() + (math.inf if seconds is None else seconds))

    def share(self, share: float) -> "Effort":
        """For a stage that must leave time to later ones."""
        return self.lasting(share * self.seconds_left)

    def check_cancelled(self) -> None:
        """Ctrl-C reaches the main thread alone, so solves in other threads ask here."""
        if self.cancelled.is_set():
            raise KeyboardInterrupt

    def map(
        self, work: Callable[[_Task], _Outcome], tasks: Iterable[_Task]
    ) -> Generator[_Outcome, None, None]:
        """`map` on threads, which wait for solvers that work outside Python. Ctrl-C stops all."""
        if self.jobs == 1:
            yield from map(work, tasks)
            return
        with ThreadPoolExecutor(self.jobs) as pool:
            running = [pool.submit(work, task) for task in tasks]
            try:
                for each in running:
                    while not wait([each], timeout=POLL_SECONDS).done:
                        pass
                    yield each.result()
            except BaseException as error:
                if not isinstance(error, SolveError) and not all(each.done() for each in running):
                    self.cancelled.set()
                pool.shutdown(cancel_futures=True)
                raise
