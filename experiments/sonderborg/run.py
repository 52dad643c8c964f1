"""Join Sønderborg's five heat networks: nine cases, each pipe's appraisal, and sensitivities."""

import argparse
import time
from pathlib import Path

import matplotlib.style
import pandas as pd
from inputs import IN_2029, TILE_WORKS_GWH, cases
from matplotlib.figure import Figure

import sizing_ga
from sizing_ga import studies

# Tables 12 and 13: MW, metres and EUR, in the order in which the paper builds them.
PIPES = {
    "to_augustenborg": (142.26, 3000, 4.2e6),
    "to_broager": (142.26, 11_000, 15.4e6),
    "to_grasten": (122.9, 6000, 7.782e6),
    "to_nordborg": (18, 13_000, 9.711e6),
}
# The year, how many pipes stand, and whether the tile works give their heat.
CASES = {name: (2013, pipes, False) for pipes, name in enumerate(["I", "II", "III", "IV", "V"])}
CASES |= {"VI": (2029, 0, False), "VII": (2029, 4, False)}
CASES |= {"VIII": (2029, 0, True), "IX": (2029, 4, True)}
AGAINST = {"II": "I", "III": "II", "IV": "III", "V": "IV", "VII": "VI", "IX": "VIII"}
PUBLISHED_SAVING = {"II": 0.219, "III": 0.418, "IV": 0.292, "V": 0.608, "VII": 5.167}  # MEUR
PLANT = ["incinerator", "solar", "tiles", "geothermal", "heat_pump", "biomass", "chp", "gas"]
PLANT += ["electric"]


def design(name):
    year, built, tiles = CASES[name]
    sizes = {f"{pipe}.heat": PIPES[pipe][0] * (n < built) for n, pipe in enumerate(PIPES)}
    if year == 2029:
        sizes |= {f"tiles_{town}.heat": tiles * gwh / 8.76 for town, gwh in TILE_WORKS_GWH.items()}
    return sizes


def figures(result):
    """As in the paper, the cost leaves out the pipes, which are appraised against its fall."""
    heat = result.assets["heat_mwh"]
    return {
        "cost_meur": (result.annual_cost - result.costs.loc[list(PIPES), "capital"].sum()) / 1e6,
        "co2_kt": result.emissions_t / 1e3,
        "primary_gwh": result.indicators["primary_energy_mwh"] / 1e3,
        "lpsp": result.lpsp,
        **{f"{kind}_gwh": heat[heat.index.str.startswith(kind)].sum() / 1e3 for kind in PLANT},
    }


def verdict(found):
    return {
        "investment_meur": -found.cash_flow["investment"][0] / 1e6,
        "saving_meur": found.cash_flow["saving"][1] / 1e6,
        "npv_meur": found.npv / 1e6,
        "irr_percent": 100 * found.irr,
        "payback_years": found.payback_years,
    }


def appraisals(years):
    for name, before in AGAINST.items():
        case = years[CASES[name][0]]
        yield name, verdict(studies.appraise(case, design(name), against=design(before), years=40))


def financing(saving):
    """Case VII at other pipe prices and discount rates."""
    investment = sum(cost for *_, cost in PIPES.values())
    trials = {f"pipe cost x {k}": (k, 0.04) for k in (0.5, 0.75, 1, 1.25, 1.5)}
    trials |= {f"rate {rate} %": (1, rate / 100) for rate in (1, 2, 6, 10, 20)}
    for name, (k, rate) in trials.items():
        yield name, verdict(studies.appraise_saving(k * investment, saving, rate=rate, years=40))


def sensitivities(case):
    """The cost of case VII and its saving over case VI, with each parameter 50 % down and up."""
    parameters = {
        "CO2 price": {"carbon_price": 25.37},
        "power price": {"grid.price.scale": 61.34},
        "biomass price": {"fuels.biomass.price": 32.17},
        "stores": {path: mwh for path, mwh in IN_2029.items() if path.startswith("assets.store")},
    }
    base = figures(sizing_ga.simulate(case, design("VII")))["cost_meur"]
    trials = {
        f"{name} x {k}": {path: k * value for path, value in values.items()}
        for name, values in parameters.items()
        for k in (0.5, 1.5)
    }
    trials["CHP gas at the price of table 10"] = {"fuels.chp_gas.price": 36.02}
    for name, changes in trials.items():
        changed = case.with_changes(changes)
        apart, joined = (
            figures(sizing_ga.simulate(changed, design(each)))["cost_meur"]
            for each in ("VI", "VII")
        )
        change = 100 * (joined / base - 1)
        yield name, {"cost_change_percent": change, "saving_meur": apart - joined}


def sized_pipes(years, jobs):
    """Which pipes pay if the search sizes them, at the product's own trench prices."""
    changes = {}
    for pipe, (_, metres, _) in PIPES.items():
        changes[f"assets.{pipe}.heat"] = {"max": 40}
        changes[f"assets.{pipe}.route"] = {"length_m": metres}
    no_tiles = {f"assets.tiles_{town}": None for town in TILE_WORKS_GWH}
    none = {f"{pipe}.heat": 0.0 for pipe in PIPES}
    for year, case in years.items():
        free = case.with_changes(changes | (no_tiles if year == 2029 else {}))
        front = sizing_ga.size(
            free, seed=0, jobs=jobs, objectives=["annual_cost"], caps={"lpsp": 0}, population=32
        )
        best = front.cheapest[list(none)].to_dict()
        found = studies.appraise(free, best, against=none, years=40)
        yield year, best | verdict(found) | {"converged": front.converged}


def milp_checks(years, table):
    """The least cost at which each case's plant can be run."""
    least = {}
    for name, (year, *_) in CASES.items():
        optimum = sizing_ga.solve_milp(years[year], design(name))
        least[name] = figures(optimum)["cost_meur"]
        gap = table.loc[name, "cost_meur"] - least[name]
        check = {"status": optimum.status, "cost_meur": least[name], "gap_keur": 1e3 * gap}
        check["gap_percent"] = 100 * gap / least[name]
        if name in AGAINST:
            check["saving_meur"] = least[AGAINST[name]] - least[name]
        yield name, check


@matplotlib.style.context("tableau-colorblind10")
def plot(table, appraised, path):
    figure = Figure(figsize=(10, 3.8), layout="constrained")
    left, right = figure.subplots(1, 2, width_ratios=(3, 2))
    heat = table[[f"{kind}_gwh" for kind in PLANT]]
    heat.columns = [
        *("Incinerator", "Solar", "Tile works", "Geothermal", "Heat pump"),
        *("Biomass boilers", "Gas CHP", "Gas boilers", "Electric boiler"),
    ]
    heat.plot.bar(ax=left, stacked=True, rot=0, xlabel="Case", ylabel="Heat made, GWh a year")
    left.legend(reverse=True, frameon=False, loc="center left", bbox_to_anchor=(1, 0.5))
    savings = pd.DataFrame({"Published": PUBLISHED_SAVING, "Here": appraised["saving_meur"]})
    savings.loc[list(PUBLISHED_SAVING)].plot.bar(
        ax=right,
        rot=0,
        width=0.85,
        color=["0.7", "0.2"],
        xlabel="Case",
        ylabel="Saving, million EUR a year",
    )
    for bars in right.containers:
        right.bar_label(bars, fmt="%.2f", fontsize=8)
    figure.savefig(path, dpi=90)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="only the cases and their appraisal")
    parser.add_argument("--milp", action="store_true", help="check each case with the MILP")
    parser.add_argument("--out", type=Path, default=Path("results/sonderborg"))
    parser.add_argument("--jobs", type=int)
    options = parser.parse_args()
    options.out.mkdir(parents=True, exist_ok=True)

    def keep(name, rows):
        table = pd.DataFrame.from_dict(dict(rows), orient="index")
        partial = options.out / f"{name}.part"
        table.to_csv(partial)
        partial.replace(options.out / f"{name}.csv")
        print(f"\n{name}, after {time.process_time():.0f} CPU s\n{table.round(3).to_string()}")
        return table

    years, source = cases()
    print(source)
    results = {name: sizing_ga.simulate(years[CASES[name][0]], design(name)) for name in CASES}
    for warning in dict.fromkeys(w for result in results.values() for w in result.warnings):
        print("Warning:", warning)
    table = keep("cases", ((name, figures(result)) for name, result in results.items()))
    appraised = keep("appraisal", appraisals(years))
    keep("financing", financing(1e6 * appraised.loc["VII", "saving_meur"]))
    plot(table, appraised, options.out / "cases.png")
    if not options.quick:
        keep("sensitivity", sensitivities(years[2029]))
        keep("sized-pipes", sized_pipes(years, options.jobs))
    if options.milp:
        keep("milp", milp_checks(years, table))


if __name__ == "__main__":
    main()
