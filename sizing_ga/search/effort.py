"""How far a search may go, in designs and in seconds, and how far it has come."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from time import perf_counter

# Loading the engine takes under a second. Compiling it would leave a time limit with no search.
_COMPILING_SECONDS = 10


class Spent(Exception):
    """The designs or the seconds of the present stage are used up."""


class Effort:
    """Counts the designs that are simulated, on any model. Only a time limit reads the clock."""

    def __init__(self, most: int, seconds: float = math.inf) -> None:
        self.most, self.seconds, self.done = most, seconds, 0
        self.started = perf_counter()
        self._compiling = 0.0
        self.out_of_designs = self.out_of_time = False
        self.report: Callable[[], None] = lambda: None
        self._share, self._counted = math.inf, True
        self._expected: list[tuple[Pace, float]] = []

    @property
    def elapsed(self) -> float:
        return perf_counter() - self.started

    @property
    def cut_short(self) -> bool:
        return self.out_of_designs or self.out_of_time

    @contextmanager
    def stage(self, share: float, *, counted: bool = True) -> Iterator[None]:
        """Its work ends early once this share of the whole is spent. Outside one, none does."""
        self._share, self._counted = share, counted
        try:
            yield
        except Spent:
            pass
        finally:
            self._share = math.inf

    def room(self) -> float:
        """How many more designs the stage may simulate. Raises `Spent` if none."""
        if self.elapsed - self._compiling >= self._share * self.seconds:
            self.out_of_time = True
            raise Spent
        if (room := self._share * self.most - self.done if self._counted else math.inf) < 1:
            self.out_of_designs = True
            raise Spent
        return room

    def expect(self, *work: "tuple[Pace, float]") -> None:
        """About how many more designs each model has to simulate, from now on."""
        self._expected = [(pace, pace.designs + designs) for pace, designs in work]

    def seconds_left(self) -> float:
        """An estimate, or zero before there is one. Work that has overrun is nine tenths done."""
        left = [(p, max(total - p.designs, 0.1 * p.designs)) for p, total in self._expected]
        allowed = min(max(self.most - self.done, 0) / (sum(n for _, n in left) or 1.0), 1.0)
        untimed = max((pace.seconds_each for pace, _ in left), default=0.0) / 4  # a rough model
        seconds = allowed * sum((pace.seconds_each or untimed) * designs for pace, designs in left)
        return max(min(seconds, self.seconds - self.elapsed + self._compiling), 0.0)

    def note(self, pace: "Pace", designs: int, seconds: float) -> None:
        """The first designs are not timed, since they wait for the engine to load or compile."""
        if self.done:
            pace.timed, pace.seconds = pace.timed + designs, pace.seconds + seconds
        elif seconds > _COMPILING_SECONDS:
            self._compiling = seconds
        pace.designs += designs
        self.done += designs


@dataclass
class Pace:
    """How many designs one model has simulated, and the seconds of those that were timed."""

    designs: int = 0
    timed: int = 0
    seconds: float = 0.0

    @property
    def seconds_each(self) -> float:
        return self.seconds / (self.timed or 1)
