"""How time and memory grow with the assets, the steps and the population."""

import tempfile
from collections.abc import Sequence
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from dispatch import Bus, Engine, Flow, Store
from experiments.benchmarks.reference_cases import CASES
from experiments.benchmarks.timing import command, fastest

POWER = 0
ASSETS = (4, 8, 16, 28, 40)
LAYOUTS = (
    "one node",
    "with conversion losses",
    "boilers for stores",
    "three nodes",
    "ten nodes",
    "a node for each four",
)


def generated(assets: int, steps: int, layout: str) -> tuple[Engine, np.ndarray]:
    """Equally many boilers, heat pumps, CHPs and stores, which share one total capacity."""
    rng, hours, groups = np.random.default_rng(0), np.arange(steps), assets // 4
    season, day = np.cos(2 * np.pi * hours / 8760), np.cos(2 * np.pi * hours / 24)
    demand = 60 + 35 * season - 8 * day + rng.uniform(-10, 10, steps)
    price = 70 + 15 * season - 25 * day + rng.normal(0, 25, steps)
    flows = [
        Flow({POWER: 1.0}, limit=np.inf, cost=price + 15),
        Flow({POWER: -1.0}, limit=np.inf, cost=-price),
    ]
    stores, sizes = [], []
    nodes = {"three nodes": 3, "ten nodes": 10, "a node for each four": groups}.get(layout, 1)
    flows += [Flow({heat: -1.0, heat + 1: 0.98}, limit=120.0) for heat in range(1, nodes)]
    for group in range(groups):
        first, lasts, heat = len(sizes), 10 ** rng.uniform(0.7, 2.5), 1 + group % nodes
        flows += [
            Flow({heat: 1.0}, first, cost=rng.uniform(60, 80)),
            Flow({heat: 1.0, POWER: -1 / rng.uniform(2, 4)}, first + 1),
            Flow({heat: rng.uniform(0.7, 1.3), POWER: 1.0}, first + 2, cost=rng.uniform(110, 140)),
        ]
        if layout == "boilers for stores":
            flows.append(Flow({heat: 1.0}, first + 3, limit=1 / lasts, cost=90.0 + group))
        else:
            store = Store(heat, first + 3, c_rate=1 / lasts, loss_per_hour=2e-4)
            lossy = layout == "with conversion losses"
            stores.append(store._replace(charge_efficiency=0.9 + 0.005 * group) if lossy else store)
        sizes += [60, 35, 35, 30 * lasts]
    engine = Engine(
        [Bus(), *[Bus(demand / nodes, carrier="heat")] * nodes], flows, stores, steps=steps
    )
    return engine, np.array(sizes) / groups


def milliseconds(
    assets: Sequence[int], steps: int = 8760, designs: int = 12, layout: str = LAYOUTS[0]
) -> np.ndarray:
    """A design of each size. They take turns, so that a slow spell does not fall on one alone."""
    systems = [generated(count, steps, layout) for count in assets]
    runs = [partial(engine.evaluate, np.tile(sizes, (designs, 1))) for engine, sizes in systems]
    return 1e3 * np.min([[fastest(run, 2) for run in runs] for _ in range(8)], axis=0) / designs


def ten_years(step: str) -> tuple[float, float]:
    """Seconds and peak MB of a short `size` on the year of `hybrid`, repeated."""
    year = pd.read_csv(CASES.parent / "data" / "hourly" / "city-year.csv")
    time = pd.date_range("2010", "2020", freq=step, tz="UTC", inclusive="left")
    hours = ((time - time[0]) // pd.Timedelta("1h")) % len(year)
    with tempfile.TemporaryDirectory() as name:
        series, case = Path(name) / "city-year.csv", Path(name) / "case.yaml"
        year.iloc[hours].assign(time=time).to_csv(series, index=False)
        case.write_text((CASES / "hybrid.yaml").read_text().replace("../data/hourly/", ""))
        return command("size", case, "--out", Path(name) / "front", "--max-evaluations", 200)


def measure() -> None:
    print("growth, in ms a design on one core")
    for layout in LAYOUTS:
        times = milliseconds(ASSETS, layout=layout)
        each = ", ".join(f"{n}: {time:.2f}" for n, time in zip(ASSETS, times, strict=True))
        print(f"  assets, {layout}: {each}; {times[-1] / times[0]:.1f} times", flush=True)
    print(f"  4 assets, ten times the steps: {milliseconds([4], steps=87600)[0]:.1f}")
    tables = (f"{n}: {milliseconds([4], designs=n)[0]:.2f}" for n in (96, 960))
    print("  4 assets, designs:", ", ".join(tables))
    for step in ("1h", "15min"):
        seconds, megabytes = ten_years(step)
        print(f"  200 designs of hybrid, ten years by {step}: {seconds:.0f} s, {megabytes:.0f} MB")
