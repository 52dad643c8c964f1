"""The whole benchmark, side by side with the peers. It needs the `benchmark` extra and idle cores.

python -m experiments.benchmarks [PART ...] [--cases NAME ...] [--seeds N] [--pypsa]
"""

import argparse

from experiments.benchmarks import contracts, kernel, microgrids_peer, reference_cases, scaling

PARTS = ("cases", "microgrids", "kernel", "growth", "contracts")
NAMES = ("gas", "hybrid", "electric", "own-power", "districts", "city", "works")

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"any of {', '.join(PARTS)}")
    parser.add_argument("--cases", nargs="+", default=NAMES, choices=NAMES)
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--milp", action="store_true", help="also time `milp` and `verify`")
    parser.add_argument("--pypsa", action="store_true", help="also time PyPSA on each case")
    parser.add_argument(
        "--stop-at",
        type=float,
        default=1000,
        metavar="FACTOR",
        help="with --pypsa, stop its sizing at this many times our own run; 0 leaves it out",
    )
    options = parser.parse_args()
    parts = options.parts or PARTS
    if unknown := set(parts) - set(PARTS):
        parser.error(f"unknown part {unknown.pop()}")
    for name in options.cases if "cases" in parts else ():
        pypsa = options.stop_at if options.pypsa else None
        reference_cases.measure(name, options.seeds, pypsa, options.milp)
    for part, module in zip(PARTS[1:], (microgrids_peer, kernel, scaling, contracts), strict=True):
        if part in parts:
            module.measure()
