"""Contracts, support and variants of plant and stores, drawn at random into a generated case.

None takes capacity from what keeps the case feasible.
"""

_FEE = {
    "model": "calendar",
    "bands": {"peak": {"value": "30 EUR/MWh", "days": "mon-fri", "hours": "7-20"}},
    "otherwise": "8 EUR/MWh",
}


def add_terms(rng, case):
    def between(low, high):
        return round(float(rng.uniform(low, high)), 3)

    def chance(share):
        return rng.random() < share

    _contracts(case, between, chance)
    for asset in case["assets"].values():
        if "lifetime" in asset and chance(0.15):
            asset["grant"] = between(0.1, 0.4)
        if asset["type"] in ("heat_pump", "chp", "geothermal", "solar_thermal") and chance(0.4):
            asset["subsidy"] = {"rate": between(5, 30)}
            if chance(0.7):
                asset["subsidy"]["full_load_hours"] = round(between(1000, 6000))
        if variant := _VARIANTS.get(asset["type"]):
            variant(case, asset, between, chance)
    if len(case["nodes"]) > 1 and chance(0.25):
        _cables(case, between)


def _contracts(case, between, chance):
    grid = case["grid"]
    if chance(0.8):
        both = {"monthly": f"{between(1, 8)} EUR/kW", "yearly": f"{between(10, 90)} EUR/kW"}
        left_out = None if chance(0.3) else "yearly" if chance(0.6) else "monthly"
        grid["demand_charge"] = {key: price for key, price in both.items() if key != left_out}
    if chance(0.5):
        case["calendars"], grid["import_fee"] = {"fee": _FEE}, "fee"
    if chance(0.3):
        grid["export_price"] = {"series": "spot", "offset": f"{-between(1, 10)} EUR/MWh"}
    if chance(0.15):
        grid["net_fee"] = between(10, 60)
    if "power" in grid and chance(0.5):
        grid["power_limits"] = "import"


def _heat_pump(case, pump, between, chance):
    if chance(0.4):
        pump["derating"] = {"source": "air", "below": 2, "per_kelvin": between(0.01, 0.04)}
    if pump["heat"].keys() == {"max", "capex"} and chance(0.3):
        heat = pump.pop("heat")
        pump["electric"] = {"max": heat["max"] / 3, "capex": 3 * heat["capex"]}
    if "cooling_demand" in case["nodes"][pump["node"]]:
        pump["combined_cop" if chance(0.5) else "cooling_cop"] = 3.5


def _chp(case, chp, between, chance):
    if chance(0.3):
        chp["condensing_efficiency"] = 0.5
    if "min_load" in chp and chance(0.5):
        chp["no_load_fuel"] = between(0.05, 0.2)


def _store(case, store, between, chance):
    energy = store["energy"]
    plain = energy.keys() == {"max", "capex"}
    if chance(0.3):
        store["min_level"] = 0.1
    if chance(0.2):
        store |= {"start": 0.5, "end": between(0.1, 0.5)}
        store.pop("loss_per_hour", None)  # or a design might not be able to reach its end
    if plain and chance(0.3):
        store["discharge"] = {"max": energy["max"] / 6, "capex": 30_000}
        if store["type"] == "heat_store" and chance(0.5):
            store["discharge_cop"] = 6
    if plain and store["type"] == "heat_store" and chance(0.3):
        del store["energy"]
        store |= {
            "volume": {"max": 20 * energy["max"], "capex": energy["capex"] / 20},
            "spread_k": 43,
        }


_VARIANTS = {"heat_pump": _heat_pump, "chp": _chp, "heat_store": _store, "battery": _store}


def _cables(case, between):
    """From the grid's node to each other: one that stands, and one to reinforce it."""
    first, *others = case["nodes"]
    case["grid"]["node"] = first
    for asset in case["assets"].values():
        if asset["type"] in ("renewable", "battery"):
            asset["node"] = first
    for node in others:
        peak = case["nodes"][node]["heat_demand"]["scale"]
        ends = {"type": "cable", "from": first, "to": node, "loss": between(0, 0.02)}
        new = {"electric": {"max": 3 * peak, "capex": 150_000}, "lifetime": 40}
        case["assets"][f"cable_{node}"] = ends | {"electric": 0.1 * peak}
        case["assets"][f"new_cable_{node}"] = ends | new
