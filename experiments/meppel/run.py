"""Size Meppel's biogas CHP for profit: by phase, break-even, migration steps and CO2."""

import argparse
import time
from bisect import bisect_left
from pathlib import Path

import matplotlib.style
import numpy as np
import pandas as pd
from inputs import cases, houses, own_boilers
from matplotlib.figure import Figure

import sizing_ga
from sizing_ga import studies

PHASES = {"phase 1": (40, 0), "phase 2": (160, 16)}
PUBLISHED_KWE = {"phase 1": 6, "phase 2": 100}
STEPS = [(40, 0), (80, 5), (120, 11), (160, 16)]
HEAT_PER_POWER = 51.9 / 35.8
GJ_PER_MWH = 3.6


def peaks_kw(case):
    """What the plant must give on the coldest day (equation 15), and the chiller on the warmest."""
    ample = case.with_changes({"assets.boiler.heat.max": 10})
    hourly = sizing_ga.simulate(ample, {"chp.electric": 0, "boiler.heat": 10}).hourly
    return 1e3 * hourly[["boiler@district.heat", "chiller@district.cooling"]].max().to_numpy()


def with_chp(case, kwe, second_kwe=0):
    """The boiler makes up the rest of the peak (equation 14)."""
    rest = max(peaks_kw(case)[0] - HEAT_PER_POWER * (kwe + second_kwe), 0)
    if second_kwe:
        case = case.with_changes({"assets.second_chp.electric.size": second_kwe / 1e3})
    return sizing_ga.simulate(case, {"chp.electric": kwe / 1e3, "boiler.heat": rest / 1e3})


def best(case, jobs):
    return sizing_ga.simulate(case, sizing_ga.size(case, seed=0, jobs=jobs).cheapest)


def figures(result):
    mwe = result.sizes["chp.electric"] + result.sizes["second_chp.electric"]
    made = result.assets.loc[["chp", "second_chp"], "output_mwh"].sum()
    return {
        "chp_kwe": 1e3 * mwe,
        "chp_hours": made / mwe if mwe else np.nan,
        "boiler_kw": 1e3 * result.sizes["boiler.heat"],
        "boiler_hours": result.assets.loc["boiler", "full_load_hours"],
        "gas_gj": GJ_PER_MWH * result.purchases["gas"],
        "biogas_gj": GJ_PER_MWH * result.purchases["biogas"],
        "profit_eur": result.indicators["profit"],
        "lpsp": result.lpsp,
    }


def capacities(case, real):
    for name, counts in PHASES.items():
        mean, worst = (peaks_kw(each.with_changes(houses(*counts))) for each in (case, real))
        yield name, {"heat_kw": mean[0], "coldest_day_kw": worst[0], "cooling_kw": worst[1]}


def phases(case, jobs):
    for name, counts in PHASES.items():
        district = case.with_changes(houses(*counts))
        yield f"{name}, no CHP", figures(with_chp(district, 0))
        yield f"{name}, published CHP", figures(with_chp(district, PUBLISHED_KWE[name]))
        yield f"{name}, best", figures(best(district, jobs))


def variants(case, jobs):
    yield "160 houses, no heat pumps", figures(best(case.with_changes(houses(160)), jobs))
    capped = case.with_changes(houses(232) | {"fuels.biogas.max_per_year": "9200 GJ"})
    yield "232 houses, 9,200 GJ of biogas", figures(best(capped, jobs))
    yield "40 houses, 30 kWe", figures(with_chp(case.with_changes(houses(40)), 30))
    grown = case.with_changes(houses(160, 16))
    yield "phase 2, 30 + 140 kWe", figures(with_chp(grown, 30, 140))


def break_even(case, jobs):
    """The fewest houses, up to 1,000, at which the best plant makes no loss."""
    counts = range(1, 1001)
    for fuel in (1, 1.25, 1.5):
        for rate in (4, 2):
            prices = {"fuels.gas.price": 45 * fuel, "fuels.biogas.price": 25 * fuel}
            priced = case.with_changes(prices | {"discount_rate": rate / 100})

            def pays(n, priced=priced):
                return best(priced.with_changes(houses(n)), jobs).indicators["profit"] >= 0

            # Scale lowers the cost per house, so a district that pays still does when larger.
            place = bisect_left(counts, True, key=pays)
            found = counts[place] if place < len(counts) else np.inf
            yield f"fuel prices x {fuel}, {rate} %", {"houses": found}


def migration(case, jobs):
    """A CHP for phase 1, and a second one for phase 2."""
    first = {"phase 1": houses(*PHASES["phase 1"])}
    kept = studies.expand(case, first, jobs=jobs).table.loc["phase 1", "chp.electric"]
    second = {"max": "260 kW", "capex": "1800 EUR/kW", "reference_size": "100 kW", "exponent": 0.7}
    added = {"chp.electric": kept, "assets.second_chp.electric": second}
    plan = studies.expand(case, first | {"phase 2": houses(*PHASES["phase 2"]) | added}, jobs=jobs)
    if plan.failed:
        raise sizing_ga.SolveError(str(plan.failed))
    for stage, row in plan.table.iterrows():
        sizes = ("chp.electric", "second_chp.electric", "boiler.heat")
        yield stage, {f"{size}, kW": 1e3 * row[size] for size in sizes} | {"profit": row["profit"]}


def emissions(case):
    """Phase 2 with the published CHP. Every option supplies as much power as that CHP makes."""
    district = case.with_changes(houses(160, 16))
    chp, boilers = with_chp(district, 100), with_chp(district, 0)
    apart = district.with_changes(own_boilers(160, 16))
    own = sizing_ga.simulate(apart, {"chp.electric": 0, "boiler.heat": 0.6})

    def power_station(result):
        return (result.assets.loc["grid", "power_mwh"] - chp.assets.loc["grid", "power_mwh"]) / 0.45

    gas_mwh = {
        "1, biogas CHP": chp.purchases["gas"],
        "1, natural gas CHP": chp.purchases["gas"] + chp.purchases["biogas"],
        "2, central boilers": boilers.purchases["gas"] + power_station(boilers),
        "3, house boilers": own.purchases["gas"] + power_station(own),
        "4, house boilers and PV": own.purchases["gas"],
    }
    for name, mwh in gas_mwh.items():
        yield name, {"gas_gj": GJ_PER_MWH * mwh, "co2_t": 0.052 * GJ_PER_MWH * mwh}


def milp_checks(case, jobs):
    for name, counts in PHASES.items():
        district = case.with_changes(houses(*counts))
        ours, optimum = best(district, jobs), sizing_ga.solve_milp(district)
        check = {"status": optimum.status, "milp_kwe": 1e3 * optimum.sizes["chp.electric"]}
        check |= {"search_eur": ours.annual_cost, "milp_eur": optimum.annual_cost}
        yield name, check | {"above_bound_percent": 100 * (ours.annual_cost / optimum.bound - 1)}


@matplotlib.style.context("tableau-colorblind10")
def plot(case, points, path):
    figure = Figure(figsize=(7, 4), layout="constrained")
    ax = figure.subplots()
    for n, m in STEPS:
        district = case.with_changes(houses(n, m))
        kwe = (n + m) * 1.2 * np.linspace(0, 1, points) ** 2
        profit = [with_chp(district, each).indicators["profit"] / 1e3 for each in kwe]
        ax.plot(kwe, profit, label=f"{n} + {m}")
    ax.axhline(0, color="0.6", linewidth=0.8)
    ax.set(xlabel="CHP, kWe", ylabel="Profit, thousand EUR a year")
    ax.legend(title="Network + heat pump houses", frameon=False, ncols=2, loc="lower right")
    figure.savefig(path, dpi=90)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="only peaks, phases and CO2")
    parser.add_argument("--milp", action="store_true", help="size both phases with the MILP too")
    parser.add_argument("--out", type=Path, default=Path("results/meppel"))
    parser.add_argument("--jobs", type=int)
    options = parser.parse_args()
    options.out.mkdir(parents=True, exist_ok=True)

    def keep(name, rows):
        table = pd.DataFrame.from_dict(dict(rows), orient="index")
        partial = options.out / f"{name}.part"
        table.to_csv(partial)
        partial.replace(options.out / f"{name}.csv")
        print(f"\n{name}, after {time.process_time():.0f} CPU s\n{table.round(3).to_string()}")

    case, real, source = cases()
    print(source, *(f"Warning: {warning}" for warning in case.warnings), sep="\n")
    keep("capacities", capacities(case, real))
    keep("phases", phases(case, options.jobs))
    keep("emissions", emissions(case))
    plot(case, 3 if options.quick else 25, options.out / "profit.png")
    if not options.quick:
        keep("variants", variants(case, options.jobs))
        keep("migration", migration(case, options.jobs))
        keep("break-even", break_even(case, options.jobs))
    if options.milp:
        keep("milp", milp_checks(case, options.jobs))


if __name__ == "__main__":
    main()
