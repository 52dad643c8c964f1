"""Seeded, generated case files that draw from every technology and every kind of choice.

Each node has a boiler that can meet its peak alone, and each other demand a supply that can, so
the cases are feasible. Costs are round figures of a realistic order, and come from no source.
"""

from pathlib import Path

import numpy as np
import pandas as pd
from ruamel.yaml import YAML

from tests.random_terms import add_terms

UNITS = {"spot": "EUR/MWh", "grid_co2": "t/MWh", "collected": "W/m2"}


def random_case(folder, seed, steps, *, terms=False):
    """Write a case of 1 to 4 nodes and `steps` hours into the folder, and give its path.

    With `terms`, it also has contracts, support and variants of plant, and starts in mid-month.
    """
    rng = np.random.default_rng(seed)
    # The series have a generator of their own, so that the plant does not depend on `steps`.
    series = _series(np.random.default_rng([seed, 1]), steps)
    case = _Draft(rng).case()
    _add_switching(np.random.default_rng([seed, 2]), case)
    if terms:
        add_terms(np.random.default_rng([seed, 3]), case)
        series.index -= pd.Timedelta(hours=steps // 2)
        series["air"] = (series["cop"] - 3) * 12
    case["series"] = {
        name: {"file": "series.csv", "column": name}
        | ({"unit": UNITS[name]} if name in UNITS else {})
        for name in series
    }
    case["series"] |= case.pop("calendars", {})
    folder = Path(folder)
    folder.mkdir(parents=True, exist_ok=True)
    series.round(5).to_csv(folder / "series.csv")
    YAML().dump(case, folder / "case.yaml")
    return folder / "case.yaml"


def largest_design(system, seed=0):
    """A feasible design: one alternative of each choice, and all else at its largest."""
    rng = np.random.default_rng(seed)
    sizes = {size.name: size.maximum for size in system.sizes}
    for choice in system.choices:
        options = list(choice.alternatives.values())
        taken = options[rng.integers(len(options))]
        sizes |= {name: 0.0 for names in options for name in names if name not in taken}
    return sizes


def _add_switching(rng, case):
    """Give some plant least times or several units, and make some run that cannot overproduce."""
    for asset in case["assets"].values():
        if asset["type"] == "renewable" and "power" not in case["grid"]:
            if "export_limit" not in case["grid"] and rng.random() < 0.3:
                asset["must_run"] = True
        elif "min_load" in asset or (asset["type"] == "heat_pump" and rng.random() < 0.25):
            asset.setdefault("min_load", 0.3)
            for key in ("min_up", "min_down"):
                if rng.random() < 0.5:
                    asset[key] = f"{rng.integers(2, 5)} h"
            size = asset.get("electric") or asset["heat"]
            if size.keys() <= {"max", "capex", "step"} and rng.random() < 0.5:
                size.setdefault("step", size["max"] / 2)
                asset["one_by_one"] = True


def _series(rng, steps):
    def weather(memory):
        values, level = np.empty(steps), rng.normal()
        for step, shock in enumerate(rng.normal(size=steps)):
            values[step] = level = memory * level + np.sqrt(1 - memory**2) * shock
        return values

    day = -np.cos(2 * np.pi * (np.arange(steps) + rng.integers(24)) / 24)
    cold, breeze = weather(0.985), weather(0.95)
    sun = day.clip(min=0) * (0.55 + 0.25 * weather(0.95)).clip(0.05, 1)
    columns = {
        "load": (0.6 + 0.15 * cold + 0.1 * day + 0.03 * weather(0.3)).clip(0.12, 1),
        "use": 0.7 + 0.3 * day,
        "spot": rng.uniform(55, 100) + 22 * day - 25 * breeze - 35 * sun + 10 * weather(0.6),
        "grid_co2": (0.2 - 0.07 * breeze).clip(0.02, 0.5),
        "pv": sun,
        "collected": 600 * sun,
        "wind": (0.33 + 0.28 * breeze).clip(0, 1),
        "cop": (3.1 - 0.35 * cold).clip(1.8, 4.5),
        "shift": np.where(day > -0.3, 1.0, 0.4),
    }
    time = pd.date_range("2019-02-01", periods=steps, freq="h", name="time")
    return pd.DataFrame(columns, index=time)


class _Draft:
    def __init__(self, rng):
        self.rng, self.assets, self.top, self.choices = rng, {}, {}, {}
        self.peaks = {f"n{i}": self.between(8, 40) for i in range(rng.integers(1, 5))}
        self.peak = sum(self.peaks.values())
        self.nodes = {n: {"heat_demand": _scaled("load", mw)} for n, mw in self.peaks.items()}
        self.fuels = {"gas": {"price": self.between(35, 85), "co2": 0.2}}
        self.grid = {"price": "spot", "import_fee": self.between(5, 25), "co2": "grid_co2"}

    def between(self, low, high):
        return round(float(self.rng.uniform(low, high)), 3)

    def chance(self, share):
        return bool(self.rng.random() < share)

    def anywhere(self):
        return str(self.rng.choice(list(self.nodes)))

    def size(self, most, capex):
        """A searched size of any kind. `capex` is in thousands per unit, as in EUR/kW."""
        most, capex = round(most, 2), round(1000 * capex * self.between(0.8, 1.2))
        whole, plain = most * capex, {"max": most, "capex": capex}
        curve = [
            {"size": most * s, "cost": whole * c} for s, c in ((0.25, 0.35), (0.5, 0.6), (1, 1))
        ]
        kinds = [
            plain | {"step": most / 4},
            {"catalogue": curve, "optional": True},
            plain | {"min": most / 5, "optional": True, "fixed_cost": whole / 20},
            plain | {"exponent": 0.8, "reference_size": most / 2},
            {"max": most, "points": [{"size": 0, "cost": 0}, *curve]},
        ]
        return kinds[self.rng.integers(len(kinds))] if self.chance(0.3) else plain

    def add(self, kind, node=None, *, name=None, **keys):
        name = name or f"{kind}_{len(self.assets)}"
        place = {} if node is None else {"node": node}
        upkeep = {"lifetime": int(self.rng.integers(15, 35)), "fixed_om": self.between(0.01, 0.03)}
        priced = kind != "outside_demand" and "existing" not in keys
        self.assets[name] = {"type": kind} | place | keys | (upkeep if priced else {})
        return name

    def case(self):
        for node, peak in self.peaks.items():
            self.heat(node, peak)
        for part in (self.pipes, self.power, self.hydrogen, self.gas, self.others, self.limits):
            part()
        return {
            "format": 1,
            "currency": "EUR",
            "discount_rate": self.between(0.03, 0.08),
            "carbon_price": self.between(20, 100) if self.chance(0.4) else 0,
            "nodes": self.nodes,
            "fuels": self.fuels,
            "grid": self.grid,
            "assets": self.assets,
            "choices": self.choices,
            **self.top,
        }

    def heat(self, node, peak):
        boiler = {"fuel": "gas", "efficiency": self.between(0.88, 0.96)}
        if self.chance(0.25):
            self.add("boiler", node, **boiler, heat={"size": 1.1 * peak}, existing=True)
        else:
            self.add("boiler", node, **boiler, heat=self.size(1.1 * peak, 120))
        often = 1 / len(self.nodes) ** 0.7
        if self.chance(0.7 * often):
            self.add("heat_pump", node, cop="cop", heat=self.size(0.7 * peak, 800))
        if self.chance(0.4 * often):
            self.add("electric_boiler", node, efficiency=0.98, heat=self.size(0.6 * peak, 120))
        if self.chance(0.5 * often):
            keys = {"fuel": "gas", "electric_efficiency": 0.42, "heat_efficiency": 0.45}
            if self.chance(0.3):
                keys["heat_only_efficiency"] = 0.88
            if self.chance(0.3):
                keys |= {"min_load": 0.4, "start_cost_per_size": self.between(5, 40)}
            self.add("chp", node, **keys, electric=self.size(0.5 * peak, 900), variable_om=5)
            if self.chance(0.3):
                self.add("heat_dump", node, heat=self.size(0.2 * peak, 30))
        if self.chance(0.7 * often):
            keys = {"c_rate": 0.2, "loss_per_hour": 0.0005}
            self.add("heat_store", node, energy=self.size(8 * peak, 5), **keys)
        if self.chance(0.2 * often):
            self.add(
                "solar_thermal", node, area=self.size(1500 * peak, 0.2), **{"yield": "collected"}
            )
        if self.chance(0.25 * often):
            keys = {"availability": "shift", "price": self.between(5, 25)}
            self.add("waste_heat", node, heat=self.size(0.4 * peak, 350), **keys)
        if self.chance(0.15 * often):
            self.add(
                "geothermal", node, heat=self.size(0.3 * peak, 1800), cop=15, availability=0.95
            )
        if self.chance(0.15 * often):
            self.fuels["wood"] = {"price": self.between(25, 40), "co2": 0.0}
            self.add(
                "absorption_heat_pump", node, fuel="wood", cop=1.7, heat=self.size(0.4 * peak, 900)
            )
        if self.chance(0.15 * often):
            self.add(
                "solid_state_store",
                node,
                electric=self.size(0.4 * peak, 120),
                energy=self.size(4 * peak, 20),
                heat=self.size(0.3 * peak, 40),
                charge_efficiency=0.95,
            )

    def pipes(self):
        names = list(self.nodes)
        pairs = [(names[self.rng.integers(i)], names[i]) for i in range(1, len(names))]
        if len(names) > 2 and self.chance(0.3):
            pairs.append((names[-1], names[0]))
        for start, end in pairs:
            keys = {"from": start, "to": end, "loss": self.between(0.005, 0.04)}
            self.add("pipe", **keys, two_way=self.chance(0.5), heat=self.size(self.peaks[end], 80))

    def power(self):
        for profile, capex in (("pv", 500), ("wind", 1400)):
            if self.chance(0.3):
                self.add("renewable", profile=profile, electric=self.size(0.4 * self.peak, capex))
        if self.chance(0.25):
            self.add(
                "battery",
                energy=self.size(0.5 * self.peak, 150),
                power=self.size(0.2 * self.peak, 120),
                charge_efficiency=0.94,
                discharge_efficiency=0.94,
            )
        if self.chance(0.3):
            self.nodes[self.anywhere()]["power_demand"] = _scaled("use", 0.1 * self.peak)
        # Either leaves room for the power demand, the chiller and the hydrogen demand together.
        if self.chance(0.2):
            self.grid["power"] = {"max": round(0.8 * self.peak, 2), "per_year": "30 EUR/kW"}
        elif self.chance(0.25):
            self.grid |= {"import_limit": 0.3 * self.peak, "export_limit": 0.2 * self.peak}

    def hydrogen(self):
        if not self.chance(0.2):
            return
        node, unit = self.anywhere(), 0.02 * self.peak
        # Its recovered heat stays below the least heat demand, even with savings.
        self.nodes[node]["hydrogen_demand"] = min(unit, 0.05 * self.peaks[node])
        keys = {"efficiency": 0.68, "heat_efficiency": 0.15}
        self.add("electrolyser", node, **keys, electric=self.size(6 * unit, 700))
        self.add("hydrogen_store", energy=self.size(100 * unit, 10), c_rate=0.1)
        if self.chance(0.6):
            keys = {"electric_efficiency": 0.5, "heat_efficiency": 0.35}
            self.add("fuel_cell", node, **keys, electric=self.size(3 * unit, 1200))
        if self.chance(0.4):
            self.fuels["hydrogen"] = {"price": self.between(100, 160), "co2": 0.03}

    def gas(self):
        if self.chance(0.15):
            self.nodes[self.anywhere()]["gas_demand"] = _scaled("use", 0.1 * self.peak)
        if self.chance(0.15):
            self.add("digester", output="gas", gas=self.size(0.2 * self.peak, 1500), variable_om=30)
        if self.chance(0.1):
            self.fuels["gas"]["power"] = {"max": round(1.6 * self.peak, 2), "per_year": "8 EUR/kW"}

    def others(self):
        node = self.anywhere()
        peak = self.peaks[node]
        if self.chance(0.15):
            self.nodes[node]["cooling_demand"] = _scaled("use", 0.15 * peak)
            self.add("chiller", node, cop=4.5, cooling=self.size(0.2 * peak, 300))
        if self.chance(0.12):
            keys = {"input": "power", "output": "steam", "efficiency": 0.97}
            self.add("converter", node, **keys, power=self.size(0.3 * peak, 130))
            self.add("store", node, carrier="steam", energy=self.size(peak, 25))
            keys = {"input": "steam", "output": "heat", "efficiency": 0.98}
            self.add("converter", node, **keys, power=self.size(0.3 * peak, 30))
        if self.chance(0.2):
            self.add("demand_saving", node, saves=0.2, share={"max": 1, "capex": 1.1e6 * peak})
        if self.chance(0.15):
            leave = self.add(
                "demand_saving", node, saves=0.25, share={"size": 1, "capex": 2e5 * peak}
            )
            stoves = self.add(
                "outside_demand", demand=_scaled("load", 0.25 * peak), price=55, co2=0.05
            )
            self.choices["outskirts"] = {"network": [], "individual": [leave, stoves]}
        rivals = [
            n for n, a in self.assets.items() if a["type"] in ("heat_pump", "chp", "geothermal")
        ]
        if len(rivals) > 1 and self.chance(0.3):
            self.choices["site"] = {name: [name] for name in rivals[:2]}

    def limits(self):
        if "wood" in self.fuels and self.chance(0.5):
            self.fuels["wood"]["max_per_year"] = round(300 * self.peak)
        if self.chance(0.12):
            # Boilers at the peak all year and every other demand stay below this; a CHP may not.
            self.top["max_emissions"] = round(0.4 * 8760 * self.peak)
        if self.chance(0.3):
            self.top["tariff"] = {"fixed": round(2e4 * self.peak), "energy": 85}
        if self.chance(0.15):
            peak = self.peaks[node := self.anywhere()]
            keys = {"heat_loss": 0.03 * peak, "pumping": _scaled("load", 0.005 * peak)}
            self.add("heat_network", node, investment=4e5 * peak, **keys)


def _scaled(series, scale):
    return {"series": series, "scale": round(scale, 3)}
