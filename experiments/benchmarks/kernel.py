"""Where the time of `hybrid` goes: cores, vector width, the search and start-up."""

import cProfile
import os
import pstats
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import sizing_ga
from experiments.benchmarks.reference_cases import load, seconds_a_design
from experiments.benchmarks.timing import command

# Numba compiles for another processor if told to. The first x86-64 has no more than two lanes.
PROCESSORS = {"AVX2": "x86-64-v3", "SSE2": "x86-64"}


def _design_on(processor: str) -> float:
    with tempfile.TemporaryDirectory() as cache:
        told = {"NUMBA_CPU_NAME": processor, "NUMBA_CPU_FEATURES": "", "NUMBA_CACHE_DIR": cache}
        line = [sys.executable, "-m", "experiments.benchmarks.kernel"]
        return float(subprocess.check_output(line, env=os.environ | told))


def _share_outside_dispatch(case: sizing_ga.Case) -> float:
    """The profiler slows Python and not the engine, so this errs on the high side."""
    profile, started = cProfile.Profile(), time.perf_counter()
    profile.runcall(sizing_ga.size, case)
    whole, calls = time.perf_counter() - started, pstats.Stats(profile).stats.items()
    dispatching = (
        timing[3]
        for (file, _, name), timing in calls
        if Path(file).parts[-2:] == ("dispatch", "engine.py") and name == "evaluate"
    )
    return 1 - sum(dispatching) / whole


def measure() -> None:
    case, optima = load("hybrid")
    one, two = (seconds_a_design(case, optima[0]["sizes"], jobs, 480) for jobs in (1, 2))
    print(
        f"kernel\n  a design: {1e3 * one:.2f} ms on one core; two cores {one / two:.2f} times one"
    )
    for name, processor in PROCESSORS.items() if os.uname().machine == "x86_64" else ():
        print(f"  compiled for {name}: {1e3 * _design_on(processor):.2f} ms", flush=True)
    print(f"  share of the search outside dispatch: {_share_outside_dispatch(case):.0%}")
    print(f"  --help: {min(command('--help')[0] for _ in range(5)):.2f} s")
    with tempfile.TemporaryDirectory() as folder:
        for start in ("cold", "warm"):
            seconds, _ = command("demo", "--out", f"{folder}/{start}", NUMBA_CACHE_DIR=folder)
            print(f"  demo, {start}: {seconds:.1f} s")


if __name__ == "__main__":
    hybrid, stored = load("hybrid")
    print(seconds_a_design(hybrid, stored[0]["sizes"]))
