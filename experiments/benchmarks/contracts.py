"""What a demand charge, a time-of-use fee and a subsidy add to the time of sizing `works`."""

import tempfile
from pathlib import Path
from statistics import median

from experiments.benchmarks.reference_cases import load
from experiments.benchmarks.timing import command
from sizing_ga.case.snapshot import write_snapshot

TERMS = {
    "grid.demand_charge": {"monthly": "4 EUR/kW"},
    "series.fee": {
        "model": "calendar",
        "timezone": "Europe/Amsterdam",
        "bands": {"peak": {"value": "35 EUR/MWh", "days": "mon-fri", "hours": "7-20"}},
        "otherwise": "10 EUR/MWh",
    },
    "grid.import_fee": "fee",
    "assets.heat_pump.subsidy": {"rate": "10 EUR/MWh", "full_load_hours": 3000},
}


def measure(seeds: int = 3) -> None:
    works = load("works")[0]
    seconds: dict[str, list[float]] = {"plain": [], "terms": []}
    with tempfile.TemporaryDirectory() as folder:
        for name, case in (("plain", works), ("terms", works.with_changes(TERMS))):
            write_snapshot(case, Path(folder, name))
        for seed in range(seeds):
            for name, times in seconds.items():
                out = Path(folder, f"{name}-{seed}")
                path = Path(folder, name, "case.yaml")
                times.append(command("size", path, "--out", out, "--seed", seed)[0])
    plain, terms = map(median, seconds.values())
    print(f"contracts\n  works: {plain:.1f} s; with them {terms:.1f} s, {terms / plain:.2f} times")
