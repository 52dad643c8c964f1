"""The gap between rule-based dispatch and the MILP, on generated cases of three weeks.

    python -m experiments.benchmarks.random_systems [--cases N] [--time-limit SECONDS] [--terms]

Each case draws from all technologies, and gives three gaps in annual cost with no unmet demand:
`dispatch` at the cheapest design that the search finds; `crowded`, the same with every asset built
at its largest; and `sizing`, that cheapest design against the MILP with free sizes. Gaps are to the
MILP's bound, so a time limit can only widen them. With `--terms`, cases also have demand charges,
support, cables and the variants of plant and stores.
"""

import argparse
import tempfile
from pathlib import Path

import pandas as pd

import sizing_ga
from tests.random_cases import largest_design, random_case

STEPS = 3 * 168


def measure(seed: int, time_limit: float, terms: bool) -> dict:
    with tempfile.TemporaryDirectory() as folder:
        case = sizing_ga.load_case(random_case(Path(folder), seed, STEPS, terms=terms))
    front = sizing_ga.size(case, objectives=["annual_cost"], caps={"lpsp": 0})
    found = sizing_ga.simulate(case, front.cheapest)
    crowded = sizing_ga.simulate(case, largest_design(case.system, seed))
    row = {"seed": seed, "sizes": len(case.system.sizes), "stores": len(case.system.stores)}
    pinned = {"dispatch": (found, found.sizes), "crowded": (crowded, crowded.sizes)}
    for name, (rule, sizes) in (pinned | {"sizing": (found, None)}).items():
        exact = sizing_ga.solve_milp(case, sizes, time_limit=time_limit)
        row[name] = 100 * (rule.annual_cost - exact.bound) / abs(exact.bound)
        row[f"{name}_open"] = 100 * exact.gap
    return row | {"crowded_lpsp": crowded.lpsp, "evaluations": front.evaluations}


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cases", type=int, default=30)
    parser.add_argument("--time-limit", type=float, default=20)
    parser.add_argument("--terms", action="store_true")
    options = parser.parse_args()
    table = pd.DataFrame(
        measure(seed, options.time_limit, options.terms) for seed in range(options.cases)
    )
    print(table.round(3).to_string(index=False))
    print(table[["dispatch", "crowded", "sizing"]].quantile([0.5, 0.9, 1]).round(3), "per cent")
