"""Solar roofs on a new network against individual heating, after Energies 2021, 14, 1184."""

import argparse
import time
from pathlib import Path

import matplotlib.style
import pandas as pd
from inputs import BUILDINGS, HERE, YEARLY_MWH, demands, read_weather, roof_yield, run_network
from matplotlib.figure import Figure

import sizing_ga
from sizing_ga.weather import tank

AREA = float(BUILDINGS["solar_m2"].sum())
GRID = {"price": "0.205 CHF/kWh", "co2": "0.139 kg/kWh"}
WALL = [(0.5, 1.63), (0.3, 0.095)]
GOALS = {"cheapest": "annual_cost", "cleanest": "emissions_t"}


def physics(volume):
    return tank(volume_m3=volume, hot=70, cold=30, ambient=10, insulation=WALL)


def building_case(load, sun, area):
    series, roof = {"load": load, "sun": sun}, {"assets.roofs.area.size": float(area)}
    return sizing_ga.load_case(HERE / "case.yaml", series=series, overrides=roof)


def district_case(load, sun, run, roofs_cost):
    """All buildings as one node. Their roofs cost what they cost one by one."""
    series = {"load": load, "sun": sun}
    series |= {"loss": run.hourly["heat_loss_mw"], "pumping": run.hourly["pumping_mw"]}
    network = {"type": "heat_network", "heat_loss": "loss", "pumping": "pumping", "lifetime": 30}
    changes = {
        "grid": GRID,
        "assets.roofs.area": {"size": AREA, "capex": roofs_cost / AREA},
        "assets.network": network | {"investment": run.network.investment},
        "assets.boiler.heat.size": 2,
    }
    return sizing_ga.load_case(HERE / "case.yaml", series=series, overrides=changes)


def with_tank(case, volume):
    """With one tank of this many m3, and a boiler that covers the peak and all losses."""
    peak = (case.series["load"] + case.series.get("loss", 0)).max() + physics(volume).constant_loss
    changes = {"assets.tank.tank.volume_m3": volume, "assets.boiler.heat.size": 1.0001 * peak}
    return case.with_changes({key: float(value) for key, value in changes.items()})


def figures(cases):
    """Of one district, or of all its buildings together."""
    results = [sizing_ga.simulate(case, {}) for case in cases]
    heat = sum(each.heat_delivered for each in results)
    capital = sum(each.costs["capital"] for each in results)
    annual_cost = sum(each.annual_cost for each in results)
    # Equation 27 on the sums: the indicator stops at 0, which would flatter a building's losses.
    auxiliary = sum(each.assets.loc["boiler", "output_mwh"] for each in results)
    return {
        "solar_fraction": 1 - auxiliary / heat,
        "annual_cost": annual_cost,
        "running_cost": annual_cost - capital.sum(),
        "emissions_t": sum(each.emissions_t for each in results),
        "lpsp": max(each.lpsp for each in results),
    } | capital.drop("grid", errors="ignore").add_prefix("capital_").to_dict()


def search(case, goal, jobs, rounds):
    """The best ratio, and the case in which it was found.

    A searched store loses as a bank of given tanks does, so each round takes the last one's size.
    """
    volume, per_m3 = 5 * AREA, physics(1).capacity
    for _ in range(rounds):
        free = with_tank(case, volume).with_changes({"assets.tank.energy.max": 10 * AREA * per_m3})
        front = sizing_ga.size(free, seed=1, jobs=jobs, objectives=[goal], caps={"lpsp": 0})
        design = front.table.sort_values(goal).iloc[0]
        last, volume = volume, max(design["tank.energy"] / per_m3, 1.0)
        if abs(volume / last - 1) < 0.01:
            break
    return volume / AREA, abs(volume / last - 1) < 0.01, free, design


def check(case, design):
    """The MILP's annual cost at the design's sizes, and with the tank free."""
    found = {"rule": design["annual_cost"]}
    for name, sizes in (("pinned", {"tank.energy": design["tank.energy"]}), ("free", None)):
        best = sizing_ga.solve_milp(case, sizes, time_limit=120)
        found |= {name: best.annual_cost, f"{name}_gap": found["rule"] / best.annual_cost - 1}
        found |= {f"{name}_status": best.status, f"{name}_bound": best.bound}
    return found | {"free_ratio": best.sizes["tank.energy"] / physics(AREA).capacity}


def describe(run, load):
    pipes, heat = run.pipes, load.sum()
    return {
        "length_m": run.network.length_m,
        "investment": run.network.investment,
        "pump_share": run.network.costs["pumps"] / run.network.investment,
        "min_mm": pipes["inner_mm"].min(),
        "mean_mm": (pipes["inner_mm"] * pipes["length_m"]).sum() / run.network.length_m,
        "max_mm": pipes["inner_mm"].max(),
        "peak_mw": load.max(),
        "pipe_loss": pipes["heat_loss_mwh"].sum() / heat,
        "substation_loss": (run.heat_loss_mwh - pipes["heat_loss_mwh"].sum()) / heat,
        "pumping": run.pumping_mwh / heat,
        "head_bar": run.hourly["head_bar"].max(),
    }


@matplotlib.style.context("tableau-colorblind10")
def plot(sweep, path):
    figure = Figure(figsize=(9, 6), layout="constrained")
    axes = figure.subplots(2, sweep["state"].nunique(), sharex=True, sharey="row", squeeze=False)
    for (top, bottom), (state, rows) in zip(axes.T, sweep.groupby("state"), strict=True):
        for system, line in rows.groupby("system", sort=False):
            style = {"color": "black", "linestyle": "--"} if system == "individual" else {}
            top.plot(line["ratio"], 100 * line["solar_fraction"], label=system, **style)
            bottom.plot(line["ratio"], line["annual_cost"] / 1000, **style)
        top.set_title(state.capitalize())
        bottom.set_xlabel("Tank volume per collector area (m³/m²)")
    axes[0, 0].set_ylabel("Solar fraction (%)")
    axes[1, 0].set_ylabel("Annual cost (kCHF)")
    figure.legend(*axes[0, 0].get_legend_handles_labels(), loc="outside upper center", ncols=4)
    figure.savefig(path, dpi=80)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="one district, at two ratios")
    parser.add_argument("--milp", action="store_true", help="check a design with the MILP")
    parser.add_argument("--out", type=Path, default=Path("results/zurich"))
    parser.add_argument("--jobs", type=int, default=1)
    options = parser.parse_args()
    states = ["as built"] if options.quick else list(YEARLY_MWH)
    scales, ratios = ([1], [1, 6]) if options.quick else ([1, 5, 10], range(1, 11))
    options.out.mkdir(parents=True, exist_ok=True)

    weather, source = read_weather()
    sun, areas = roof_yield(weather), BUILDINGS["solar_m2"]
    print(f"Weather: {source}. Demand and map are generated.")
    print(f"The roofs yield {1000 * sun.sum():.0f} kWh/m2 a year.")
    tables = {"networks": [], "sweep": [], "search": [], "milp": []}
    for state in states:
        demand = demands(weather, state)
        load = demand.sum(axis=1)
        houses = {name: building_case(demand[name], sun, area) for name, area in areas.items()}
        for ratio in ratios:
            found = figures(with_tank(houses[name], ratio * area) for name, area in areas.items())
            tables["sweep"].append({"state": state, "system": "individual", "ratio": ratio} | found)
        at_once = {"discount_rate": 0, "assets.roofs.lifetime": 1}  # so capital is the investment
        paid = figures(each.with_changes(at_once) for each in houses.values())
        for scale in scales:
            label = {"state": state, "system": f"network x{scale}"}
            run = run_network(demand, sun, scale)
            for warning in run.warnings:
                print(f"{state}, x{scale}: {warning}")
            tables["networks"].append(label | describe(run, load))
            case = district_case(load, sun, run, paid["capital_roofs"])
            for ratio in ratios:
                sized = with_tank(case, ratio * AREA)
                cyclic = figures([sized.with_changes({"assets.tank.start": "cyclic"})])
                found = figures([sized]) | {"cyclic_solar_fraction": cyclic["solar_fraction"]}
                tables["sweep"].append(label | {"ratio": ratio} | found)
            for name in ["cheapest"] if options.quick else GOALS:
                rounds = 1 if options.quick else 6
                ratio, settled, free, design = search(case, GOALS[name], options.jobs, rounds)
                found = {"goal": name, "ratio": ratio, "settled": settled}
                tables["search"].append(label | found | figures([with_tank(case, ratio * AREA)]))
                if options.milp and name == "cheapest" and not tables["milp"]:
                    tables["milp"].append(label | check(free, design))

    for name, rows in tables.items():
        if rows:
            table = pd.DataFrame(rows)
            table.to_csv(options.out / f"{name}.csv", index=False)
            print(f"\n{name}\n{table.to_string(index=False, float_format='{:.6g}'.format)}")
    plot(pd.DataFrame(tables["sweep"]), options.out / "ratios.png")
    print(f"\n{time.process_time():.0f} CPU seconds. The tables are in {options.out}.")


if __name__ == "__main__":
    main()
