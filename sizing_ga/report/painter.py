"""Draw a front's plot in a second process, which loads matplotlib while the first one searches.

Loading takes as long as a small search. This module imports nothing slow, so the process can be
started before anything else, while a core is still idle.
"""

import os
import pickle
import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from types import SimpleNamespace
from typing import TYPE_CHECKING, Any

from sizing_ga.cores import count_jobs

if TYPE_CHECKING:
    from sizing_ga.search import Front

Painter = Callable[["Front"], Callable[[], bytes]]
"""Takes a front, and returns a function that waits for its PNG."""

_PNG_END = b"IEND\xaeB`\x82"


def paint_here(front: "Front") -> Callable[[], bytes]:
    def image() -> bytes:
        from sizing_ga.report.figures import front_image

        return front_image(front)

    return image


@contextmanager
def painter(jobs: int | None) -> Iterator[Painter]:
    """For one front. With one core, or if the second process fails, it is drawn in this one."""
    process = _start() if count_jobs(jobs) > 1 and not _is_loaded() else None
    if process is None:
        yield paint_here
        return
    assert process.stdin
    order, answer = process.stdin, process.stdout

    def paint(front: "Front") -> Callable[[], bytes]:
        shown = front.case.name, front.case.currency, front.objectives, dict(front.named)
        with suppress(OSError), order:
            pickle.dump((*shown, front.table.to_dict("list")), order)

        def image() -> bytes:
            drawn = answer.read() if answer else b""
            return drawn if drawn.endswith(_PNG_END) else paint_here(front)()

        return image

    with process:
        try:
            yield paint
        finally:
            process.kill()


def _is_loaded() -> bool:
    return "matplotlib.figure" in sys.modules


def _start() -> "subprocess.Popen[bytes] | None":
    # It finds its modules where this process does, and none in the user's folder.
    paths = {"PYTHONPATH": os.pathsep.join(filter(None, sys.path)), "OPENBLAS_NUM_THREADS": "1"}
    try:
        return subprocess.Popen(
            [sys.executable, "-P", "-m", __name__],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=os.environ | paths,
        )
    except (OSError, TypeError):  # an embedded Python has no executable
        return None


def _serve() -> None:
    import gc

    gc.disable()
    import pandas as pd

    from sizing_ga.report.figures import front_image

    def draw(name: str, currency: str, objectives: Any, named: Any, table: Any) -> bytes:
        case = SimpleNamespace(name=name, currency=currency)
        front: Any = SimpleNamespace(
            case=case, objectives=objectives, named=named, table=pd.DataFrame(table), floor=None
        )
        return front_image(front)

    # A first plot loads the fonts, the colours and the PNG encoder.
    draw("", "", ["lcoh"], {"knee": 0}, {"lcoh": [1, 2], "emissions_t": [2, 1], "lpsp": [0, 0.01]})
    sys.stdout.buffer.write(draw(*pickle.load(sys.stdin.buffer)))
    sys.stdout.buffer.flush()
    os._exit(0)  # the other process waits for the pipe to close


if __name__ == "__main__":
    _serve()
