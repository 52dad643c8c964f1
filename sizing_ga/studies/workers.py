"""Run tasks on local processes or on a Dask cluster, and hand each result over as it ends."""

import itertools
import os
import threading
import time
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import BrokenExecutor
from contextlib import suppress
from dataclasses import dataclass
from functools import cache, partial
from typing import Any

import sizing_ga
from sizing_ga.cores import count_jobs
from sizing_ga.errors import InfeasibleCase, InputError, NoFeasibleDesign, SolveError

Task = Callable[[int], Any]
"""Takes the number of threads that it may use."""
Results = Generator[tuple[int, Any], None, None]

_CONNECT_SECONDS = 30
_FIRST_WORKER_SECONDS = 120
_CRASHED = "its worker process died; check that there is enough memory for each worker"


@dataclass(frozen=True)
class Failure:
    reason: str
    infeasible: bool = False

    @classmethod
    def of(cls, error: Exception) -> "Failure":
        expected = isinstance(error, InputError | SolveError)
        reason = "; ".join(str(error).splitlines()) if expected else repr(error)
        return cls(reason, isinstance(error, InfeasibleCase | NoFeasibleDesign))


def check_workers(jobs: int | None, scheduler: str | None) -> None:
    count_jobs(jobs)
    if scheduler is None:
        return
    if jobs is not None:
        raise InputError("jobs: counts local cores, which a scheduler leaves idle; drop one")
    if not isinstance(scheduler, str) or not scheduler.rpartition(":")[2].isdecimal():
        raise InputError(f"scheduler: {scheduler!r} is no address; write it as tcp://HOST:PORT")


def run_tasks(
    numbers: Sequence[int], make: Callable[[int], Task], jobs: int | None, scheduler: str | None
) -> Results:
    """Each number with its task's result or `Failure`. Tasks are made just before they are due."""
    check_workers(jobs, scheduler)
    cores = count_jobs(jobs)
    if scheduler is not None and numbers:
        yield from _on_cluster(numbers, make, scheduler)
    elif cores > 1 and len(numbers) > 1:
        yield from _on_processes(numbers, make, min(cores, len(numbers)))
    else:
        for number in numbers:
            yield number, _attempt(make(number), cores)


def _attempt(task: Task, threads: int) -> Any:
    try:
        return task(threads)
    except Exception as error:
        cause: BaseException | None = error
        while cause is not None:  # compiled code wraps a Ctrl-C in an error of its own
            if isinstance(cause, KeyboardInterrupt):
                raise cause from None
            cause = cause.__cause__ or cause.__context__
        return Failure.of(error)


def _in_process(number: int, task: Task, parent: int) -> tuple[int, Any]:
    if os.getpid() != parent:  # joblib stays in the caller where it cannot start processes
        _end_with(parent)
    return number, _attempt(task, 1)


@cache
def _end_with(parent: int) -> None:
    """A study that is killed cannot stop its workers, so they watch for that themselves.

    On Windows a process keeps its parent's number for ever, so the parent itself is asked.
    """
    import psutil

    def watch() -> None:
        with suppress(psutil.NoSuchProcess):
            process = psutil.Process(parent)
            while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
                time.sleep(1)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


def _on_processes(numbers: Sequence[int], make: Callable[[int], Task], cores: int) -> Results:
    from joblib import Parallel, delayed

    waiting, begun = iter(numbers), set()

    def calls(chosen: Iterator[int]) -> Iterator[Any]:
        for number in chosen:
            begun.add(number)
            yield delayed(_in_process)(number, make(number), os.getpid())

    def run(chosen: Iterator[int]) -> Results:
        pool = Parallel(
            cores, backend="loky", return_as="generator_unordered", batch_size=1, max_nbytes=None
        )
        for number, result in pool(calls(chosen)):
            begun.discard(number)
            yield number, result

    while True:
        try:
            yield from run(waiting)
            return
        except BrokenExecutor:
            if not begun:
                raise
        # A crash takes down the whole pool. Running its tasks one by one finds the guilty one.
        for number in sorted(begun):
            try:
                yield from run(iter([number]))
            except BrokenExecutor:
                begun.discard(number)
                yield number, Failure(_CRASHED)


def _on_worker(task: Task, version: str) -> Any:
    if sizing_ga.__version__ != version:
        return Failure(f"a worker has sizing-ga {sizing_ga.__version__}; install {version} there")
    return _attempt(task, 1)


def _on_cluster(numbers: Sequence[int], make: Callable[[int], Task], address: str) -> Results:
    try:
        from distributed import Client, KilledWorker, as_completed
    except ImportError:
        raise InputError("scheduler: needs Dask; pip install 'sizing-ga[cluster]'") from None
    try:
        client = Client(address, set_as_default=False, timeout=_CONNECT_SECONDS)
    except (OSError, ValueError) as error:
        raise SolveError(
            f"No Dask scheduler answers at {address} ({error}). Start one, or check the address"
        ) from None
    with client:
        try:
            client.wait_for_workers(1, timeout=_FIRST_WORKER_SECONDS)
        except TimeoutError:
            raise SolveError(f"{address} has no workers. Start `dask worker {address}`") from None
        waiting, version = iter(numbers), sizing_ga.__version__
        running: dict[object, int] = {}
        finished = as_completed(loop=client.loop)

        def fill() -> None:
            # Each task carries its case, so only a few for each thread are held at a time.
            room = 2 * max(sum(client.nthreads().values()), 1) - len(running)
            for number in itertools.islice(waiting, max(room, 0)):
                call = partial(_on_worker, make(number), version)
                future = client.submit(call, pure=False)
                running[future.key] = number
                finished.add(future)

        lost = SolveError(f"The scheduler at {address} was lost. Run again to resume")
        try:
            fill()
            for future in finished:
                if future.cancelled():
                    raise lost
                try:
                    result = future.result()
                except KilledWorker:
                    result = Failure(_CRASHED)
                except Exception as error:
                    result = Failure(f"the cluster could not run it: {error!r}")
                yield running.pop(future.key), result
                future.release()
                fill()
        except OSError as error:
            raise lost from error
