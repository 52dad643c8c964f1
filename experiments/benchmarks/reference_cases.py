"""Accuracy and speed on the reference cases, against one exact point and against PyPSA."""

import json
import os
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import numpy as np
import pandas as pd

import sizing_ga
from experiments.benchmarks import exact_point
from experiments.benchmarks.timing import command, fastest

CASES = Path(os.environ.get("SIZING_GA_SHARED", "../shared")) / "cases"
VERIFIED = ("hybrid",)
METHODS = ("simplex", "ipm")


def load(name: str) -> tuple[sizing_ga.Case, list[dict]]:
    """A case and its stored optima, the one without a CO2 cap first; or else its stored floor."""
    if (floor := CASES / f"{name}.floor.json").exists():
        optima = [json.loads(floor.read_text()) | {"co2_cap_t": None, "floor": True}]
    else:
        optima = json.loads((CASES / f"{name}.optimum.json").read_text())
    return sizing_ga.load_case(CASES / f"{name}.yaml"), optima


def seconds_a_design(case: sizing_ga.Case, sizes: dict, jobs: int = 1, designs: int = 192) -> float:
    table = pd.DataFrame([sizes] * designs)
    return fastest(lambda: sizing_ga.simulate(case, table, jobs=jobs), 5) / designs


def _run_size(path: Path, seed: int) -> tuple[pd.DataFrame, dict]:
    """The front, and the record of the run with the whole command's seconds and MB."""
    with tempfile.TemporaryDirectory() as folder:
        whole, megabytes = command("size", path, "--out", folder, "--seed", seed)
        run = json.loads((Path(folder) / "run.json").read_text())
        return pd.read_csv(Path(folder) / "front.csv"), run | {"whole": whole, "mb": megabytes}


def _above(lcoh: float, optimum: dict) -> str:
    excess = lcoh - optimum["lcoh"]
    return f"{lcoh:.3f} EUR/MWh ({excess:+.3f}, {excess / optimum['lcoh']:+.2%})"


def _pypsa(name: str, pinned: bool, method: str, time_limit: float) -> tuple[float, float]:
    from experiments.benchmarks.pypsa_peer import solve

    case, optima = load(name)
    # Stored sizes are rounded, and must not fall a hair short of the peak.
    sizes = {key: size * (1 + 1e-5) for key, size in optima[0]["sizes"].items()}
    solve(case.during(0, 24), None, method, time_limit)  # so that PyPSA's imports are not timed
    return solve(case, sizes if pinned else None, method, time_limit)


def _against_pypsa(name: str, pinned: bool, ours: float, time_limit: float, cost: float) -> None:
    """Both methods run at once, each on a core of its own."""
    with ProcessPoolExecutor(len(METHODS), mp_context=get_context("spawn")) as pool:
        runs = [pool.submit(_pypsa, name, pinned, method, time_limit) for method in METHODS]
    seconds, costs = np.transpose([run.result() for run in runs])
    if (np.abs(costs / cost - 1) > 1e-4).any():
        raise SystemExit(f"PyPSA found {costs}, not the stored {cost}")
    each = ", ".join(
        f"{method} {'stopped at ' * int(np.isnan(found))}{taken:.1f} s"
        for method, taken, found in zip(METHODS, seconds, costs, strict=True)
    )
    what = "a year at fixed sizes" if pinned else "one sizing point"
    print(f"  PyPSA, {what}: {each}; {seconds.min() / ours:,.1f} times ours", flush=True)


def measure(name: str, seeds: int, pypsa: float | None, milp: bool) -> None:
    """PyPSA's sizing is stopped at `pypsa` times our own run. With None, PyPSA is left out."""
    case, optima = load(name)
    best = optima[0]
    print(name, flush=True)
    sizing_ga.size(case, max_evaluations=2)  # so that no timed run compiles
    # The exact point is solved amid the seeds, so that both meet the machine in the same state.
    found = [_run_size(case.path, seed) for seed in range(seeds // 2)]
    exact, cost = exact_point.solve(case)
    found += [_run_size(case.path, seed) for seed in range(seeds // 2, seeds)]
    fronts, runs = [front for front, _ in found], pd.DataFrame(run for _, run in found)
    whole = float(runs["whole"].median())
    print(f"  exact point: {exact:.1f} s, {cost / best['annual_cost'] - 1:+.1e} of the stored cost")
    print(
        f"  size: median {whole:.1f} s, {whole / exact:.2f} exact points; slowest "
        f"{runs['whole'].max():.1f} s; {runs['mb'].max():.0f} MB\n"
        f"  its search: median {runs['seconds'].median():.1f} s and "
        f"{runs['evaluations'].median():,.0f} designs; {runs['converged'].sum()} converged"
    )
    for optimum in optima:
        cap = optimum["co2_cap_t"] or np.inf
        lcoh = [f["lcoh"][(f["lpsp"] < 1e-9) & (f["emissions_t"] <= cap)].min() for f in fronts]
        middle, worst = _above(np.median(lcoh), optimum), _above(np.max(lcoh), optimum)
        print(f"  cheapest under {cap:g} t: median {middle}, worst {worst}", flush=True)
    if not best.get("floor"):  # its sizes are rounded, or no design at all
        _at_stored_sizes(name, pypsa is not None)
        if pypsa:
            _against_pypsa(name, False, whole, pypsa * whole, best["annual_cost"])
    if milp:
        _exact_reference(case.path, optima, exact)


def _exact_reference(path: Path, optima: list[dict], exact: float) -> None:
    """Whole commands, start-up included. A plant with minimum loads gets five minutes."""

    def run(*arguments: object) -> tuple[dict, str]:
        started = time.perf_counter()
        line = [sys.executable, "-m", "sizing_ga", *map(str, arguments), "--json"]
        answer = json.loads(subprocess.run(line, capture_output=True, check=True).stdout)
        seconds = time.perf_counter() - started
        return answer, f"{seconds:.1f} s, {seconds / exact:.2f} exact points"

    for optimum in optima:
        cap = ("--max-emissions", optimum["co2_cap_t"]) if optimum["co2_cap_t"] else ()
        answer, taken = run("milp", path, "--time-limit", 300, *cap)
        off = answer["annual_cost"] / optimum["annual_cost"] - 1
        print(
            f"  milp {' '.join(map(str, cap))}: {taken}; {answer['status']}, "
            f"{answer['lcoh']:.3f} EUR/MWh, {off:+.1e} of the stored cost, gap {answer['gap']:.1e}",
            flush=True,
        )
    if path.stem in VERIFIED:
        with tempfile.TemporaryDirectory() as folder:
            run("size", path, "--out", folder)
            for design in ("cheapest", "knee", "cleanest"):
                answer, taken = run("verify", folder, "--design", design)
                print(f"  verify {design}: {taken}; gap {answer['designs'][0]['free_gap']:.2%}")
            answer, taken = run("verify", folder, "--floor")
            print(f"  floor: {taken}; worst gap {answer['worst_gap']:.2%}", flush=True)


def _at_stored_sizes(name: str, pypsa: bool) -> None:
    case, (best, *_) = load(name)
    for rule in ("guide_curves", "priority"):
        result = sizing_ga.simulate(case, best["sizes"], dispatch=rule)
        print(f"  {rule} at stored sizes: {_above(result.lcoh, best)}, LPSP {result.lpsp:.1e}")
    design = seconds_a_design(case, best["sizes"], designs=48)
    print(f"  a design on one core: {1e3 * design:.2f} ms", flush=True)
    if pypsa:
        _against_pypsa(name, True, design, 30, best["annual_cost"])
