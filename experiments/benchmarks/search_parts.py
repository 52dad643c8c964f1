"""What each part of the search earns: with each switched off, and against plain NSGA-II.

    python -m experiments.benchmarks.search_parts [--cases NAME ...] [--parts NAME ...] [--seeds N]

A case is a reference case, `demo`, or `random-N` for two weeks of a generated one. Everything runs
on one core, and NSGA-II gets the CPU time that the whole search took on the same case and seed.
A run is compared with the best edge that any run found: its cheapest design with no unmet heat,
and its mean excess cost at 200 levels of emissions, leaving out the cleanest 3 %. A level that it
does not reach counts as 10 %. `Volume` is its share of all the runs' hypervolume, with LPSP.
"""

import argparse
import tempfile
import time
from collections.abc import Iterator
from contextlib import nullcontext
from pathlib import Path
from unittest.mock import patch

import moocore
import numpy as np
import pandas as pd

import sizing_ga
from experiments.benchmarks.reference_cases import load
from sizing_ga.example import write_example
from sizing_ga.search import anchors, blends, descent, effort, firm, jumps, stages, steps
from tests.random_cases import random_case

CASES = ("hybrid", "own-power", "works", "demo", *(f"random-{seed}" for seed in range(10, 18)))
WHOLE, NSGA2 = "whole", "nsga2"
_UNREACHED = 0.1


def _no_work(*_: object) -> Iterator[np.ndarray]:
    yield from ()


def _nothing_learnt(self: descent.Descent, *_: object) -> np.ndarray:
    self.reserve = self.reserves.least
    return np.zeros((len(self.reserve), self.space.sizes))


def _peak_only(*arguments: object, spells_of=firm.spells_of) -> Iterator[object]:
    for each in spells_of(*arguments):
        if each.region.whole:
            names = ("hours", "needed", "per_size")
            yield each._replace(**{name: getattr(each, name)[:1] for name in names})


WITHOUT = {
    "rough-model": patch.object(stages, "rough_model", lambda _: None),
    "resettling": patch.object(anchors.Anchors, "resettle", _no_work),
    "fit": patch.object(steps.Steps, "_moves", lambda self: np.zeros((1, len(self.sizes)))),
    "spells": patch.object(firm, "spells_of", _peak_only),
    "learnt-reserve": patch.object(descent.Descent, "_learn_reserve", _nothing_learnt),
    "repairs": patch.object(descent, "_REPAIRS", 0),
    "jumps": patch.object(jumps, "_MOST_JUMPS", 0),
    "second-look": patch.object(anchors.Anchors, "_reconsider_cheapest", _no_work),
    "middle-anchors": patch.object(anchors, "_MOST_HALVINGS", 0),
    "blends": patch.object(blends.Blends, "along_edge", _no_work),
    "easing": patch.object(stages, "ease", _no_work),
}


def _case(name: str, folder: Path) -> sizing_ga.Case:
    if name == "demo":
        return sizing_ga.load_case(write_example(folder))
    if name.startswith("random-"):
        return sizing_ga.load_case(random_case(folder, int(name.removeprefix("random-")), 336))
    return load(name)[0]


def _run(case: sizing_ga.Case, part: str, seed: int, seconds: float) -> dict:
    plain = {"algorithm": NSGA2, "time_limit": seconds, "max_evaluations": 10**9}
    started = time.process_time()
    with WITHOUT.get(part, nullcontext()), patch.object(effort, "perf_counter", time.process_time):
        front = sizing_ga.size(case, seed=seed, jobs=1, **(plain if part == NSGA2 else {}))
    figures = front.table[[front.objectives[0], "emissions_t", "lpsp"]].to_numpy()
    return {"part": part, "seconds": time.process_time() - started, "figures": figures}


def _costs_at(figures: np.ndarray, levels: np.ndarray) -> np.ndarray:
    money, tonnes, lpsp = figures.T
    return np.where((tonnes <= levels[:, None]) & (lpsp <= 1e-9), money, np.inf).min(axis=1)


def measure(name: str, parts: list[str], seeds: int) -> pd.DataFrame:
    with tempfile.TemporaryDirectory() as folder:
        case = _case(name, Path(folder))
    for algorithm in (NSGA2, None):  # so that no timed run compiles or imports
        sizing_ga.size(case, algorithm=algorithm, max_evaluations=20, caps={"lpsp": 0.99})
    runs = []
    for seed in range(seeds):
        runs.append(whole := _run(case, WHOLE, seed, 0.0))
        runs += [_run(case, part, seed, whole["seconds"]) for part in parts]
    every = np.concatenate([run["figures"] for run in runs])
    edge = every[every[:, 2] <= 1e-9]
    cleanest, cheapest = edge[:, 1].min(), edge[edge[:, 0].argmin(), 1]
    levels = np.append(cleanest + (cheapest - cleanest) * np.linspace(0.03, 1, 200), np.inf)
    best = _costs_at(every, levels)
    low, high = every.min(axis=0), np.array([best[0], cheapest, 0.01])
    corner = high + 0.1 * (high - low)
    for run in runs:
        figures = run.pop("figures")
        excess = np.minimum((_costs_at(figures, levels) - best) / np.abs(best), _UNREACHED)
        volumes = [moocore.hypervolume(each, ref=corner) for each in (figures, every)]
        run |= {"case": name, "cheapest": 100 * excess[-1], "edge": 100 * excess[:-1].mean()}
        run["volume"] = 100 * volumes[0] / volumes[1]
    return pd.DataFrame(runs)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cases", nargs="+", default=CASES)
    parser.add_argument("--parts", nargs="+", default=[NSGA2, *WITHOUT], choices=[NSGA2, *WITHOUT])
    parser.add_argument("--seeds", type=int, default=1)
    options = parser.parse_args()
    tables = []
    for name in options.cases:
        tables.append(measure(name, options.parts, options.seeds))
        print(tables[-1].round(3).to_string(index=False), flush=True)
    figures = {"cheapest": ["mean", "max"], "edge": ["mean", "max"], "volume": "mean"}
    table = pd.concat(tables).groupby("part", sort=False).agg({"seconds": "sum", **figures})
    print(table.round(2).to_string(), "\nAll but the seconds are in per cent.")
