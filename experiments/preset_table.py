"""Write sizing_ga/presets/table.json from the Danish Energy Agency's technology catalogues.

    python experiments/preset_table.py

The workbooks are read from `data/catalogue` under SIZING_GA_SHARED. Each figure is taken from the
sheet `alldata_flat` by its category and its whole label, so a new edition that changes a unit
stops this script.
"""

import functools
import json
import os
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd
from python_calamine import CalamineWorkbook

TABLE = Path(__file__).parents[1] / "sizing_ga" / "presets" / "table.json"
_ESTIMATES = {"ctrl": "central", "lower": "low", "upper": "high"}
_TECHNICAL, _MONEY = "Energy/technical data", "Financial data"
_SPECIFIC = "Technology-specific data"
_HEAT_EFFICIENCY = "Heat efficiency (net, annual average) []"
_LIFETIME = "Technical lifetime [years]"
_LHV = "Efficiencies are on the lower heating value, so the fuel's price and CO2 must be too."
_CONDENSING = f"With flue-gas condensation, which needs a cold return. {_LHV}"
_COP = "The COP is one yearly mean, for a network at {} °C; give `cop` a series to follow the cold."
_NO_RATE = "Charge and discharge have no limit unless the case gives `c_rate` or `power`."

Figures = dict[str, dict[str, Any]]


@dataclass(frozen=True)
class Book:
    file: str
    title: str


GENERATION = Book(
    "technology_data_for_el_and_dh_0018.xlsx",
    "Technology Data for Generation of Electricity and District Heating",
)
STORAGE = Book(
    "technology_datasheet_for_energy_storage_0010.xlsx", "Technology Data for Energy Storage"
)
FUELS = Book("data_sheets_for_renewable_fuels_14.xlsx", "Technology Data for Renewable Fuels")


@functools.cache
def _flat(path: Path) -> pd.DataFrame:
    flat = pd.read_excel(path, "alldata_flat", engine="calamine")
    return flat.assign(cat=flat["cat"].str.strip(), par=flat["par"].str.strip())


@functools.cache
def _cells(path: Path, sheet: str) -> str:
    rows = CalamineWorkbook.from_path(path).get_sheet_by_name(sheet).to_python()
    return " ".join(str(cell) for row in rows for cell in row if cell != "")


def _found(pattern: str, text: str) -> str:
    if (match := re.search(pattern, text)) is None:
        raise LookupError(f"the workbook no longer says '{pattern}'")
    return match[1]


@dataclass(frozen=True)
class Sheet:
    path: Path
    name: str

    def row(self, category: str, label: str) -> pd.Series:
        """The numbers by estimate and year. Labels repeat, but not within a category."""
        flat = _flat(self.path)
        rows = flat[(flat["ws"] == self.name) & (flat["cat"] == category) & (flat["par"] == label)]
        keys = [
            (_ESTIMATES[estimate.strip().lower()], int(_found(r"(\d{4})", str(year))))
            for estimate, year in zip(rows["est"], rows["year"], strict=True)
        ]
        if not keys or len(set(keys)) < len(keys):
            raise LookupError(f"{self.name}: '{label}' is missing from '{category}', or repeated")
        return pd.Series(rows["val"].to_numpy(float), pd.MultiIndex.from_tuples(keys)).sort_index()

    def stated(self, pattern: str) -> float:
        """A number that only the sheet's notes give."""
        return float(_found(pattern, _cells(self.path, self.name)).replace(",", ""))

    @property
    def edition(self) -> str:
        return str(int(_found(r"Version:? (\d+)", _cells(self.path, "Index"))))

    @property
    def price_year(self) -> int:
        """The flat sheet's own column says 2025 for all generation, against the index."""
        if own := re.search(r"Cost data in (\d{4}) EURO", _cells(self.path, self.name)):
            return int(own[1])
        return int(_found(r"[Cc]ost data is in (\d{4})", _cells(self.path, "Index")))


def _by_year(values: pd.Series) -> dict[str, float]:
    return {str(year): float(f"{value:.6g}") for year, value in values.dropna().items()}


def technical(row: pd.Series, unit: str = "") -> dict[str, Any]:
    """Central alone: a low efficiency or lifetime would pull against a low cost."""
    return {"unit": unit, "central": _by_year(row["central"])}


def cost(row: pd.Series, unit: str) -> dict[str, Any]:
    figure = technical(row, unit)
    for estimate in ("low", "high"):
        # Some sheets hold 0 where no bound was estimated.
        if estimate in row and (bounds := row[estimate][row[estimate] > 0]).size:
            figure[estimate] = _by_year(bounds)
    return figure


def _per_hour(share_per_day: pd.Series) -> pd.Series:
    return 1 - (1 - share_per_day) ** (1 / 24)


def _plant(sheet: Sheet, size: str) -> Figures:
    """Boilers and biomass CHP are also priced per MW of fuel, marked _i, which is not taken."""
    of = size[0]
    return {
        f"{size}.capex": cost(
            1e6 * sheet.row(_MONEY, f"Nominal investment (*total) [MEUR/MW_{of}]"), "EUR/MW"
        ),
        f"{size}.per_year": cost(
            sheet.row(_MONEY, f"Fixed O&M (*total) [EUR/MW_{of}/y]"), "EUR/MW"
        ),
        # The total includes auxiliary power, which the model does not draw from the grid.
        "variable_om": cost(sheet.row(_MONEY, f"Variable O&M (*total) [EUR/MWh_{of}]"), "EUR/MWh"),
        "lifetime": technical(sheet.row(_TECHNICAL, _LIFETIME), "years"),
        "min_load": technical(sheet.row("Regulation ability", "Minimum load (of full load) []")),
    }


def boiler(sheet: Sheet) -> Figures:
    efficiency = technical(sheet.row(_TECHNICAL, _HEAT_EFFICIENCY))
    return _plant(sheet, "heat") | {"efficiency": efficiency}


def geothermal(sheet: Sheet) -> Figures:
    return _plant(sheet, "heat") | {"cop": technical(sheet.row(_TECHNICAL, _HEAT_EFFICIENCY))}


def heat_pump(sheet: Sheet) -> Figures:
    start = cost(sheet.row(_MONEY, "Startup cost [EUR/MW_h/startup]"), "EUR/MW")
    return geothermal(sheet) | {"start_cost_per_size": start}


def _chp(sheet: Sheet, heat: Callable[[pd.Series], pd.Series]) -> Figures:
    electric = sheet.row(_TECHNICAL, "Electrical efficiency (net, annual average) []")
    return _plant(sheet, "electric") | {
        "electric_efficiency": technical(electric),
        "heat_efficiency": technical(heat(electric)),
    }


def gas_chp(sheet: Sheet) -> Figures:
    """Cb is power per unit of heat."""
    return _chp(sheet, lambda power: power / sheet.row(_TECHNICAL, "Cb coefficient (50°C/100°C)"))


def biomass_chp(sheet: Sheet) -> Figures:
    return _chp(sheet, lambda _: sheet.row(_SPECIFIC, _HEAT_EFFICIENCY))


def collectors(sheet: Sheet) -> Figures:
    investment = (
        "Nominal investment (total solar system excl diurnal heat storage, per collector area) "
        "[EUR/m2]"
    )
    upkeep = "Fixed O&M (*total, per collector area) [EUR/m2/y]"
    return {
        "area.capex": cost(sheet.row(_SPECIFIC, investment), "EUR/m2"),
        "area.per_year": cost(sheet.row(_SPECIFIC, upkeep), "EUR/m2"),
        "variable_om": cost(sheet.row(_MONEY, "Variable O&M (*total) [EUR/MWh_h]"), "EUR/MWh"),
        "lifetime": technical(sheet.row(_TECHNICAL, _LIFETIME), "years"),
    }


def tank(sheet: Sheet) -> Figures:
    investment = sheet.row(_MONEY, "Specific investment [M€/GWhCapacity]")
    loss = sheet.row(_TECHNICAL, "Energy losses during storage [%/day]") / 100
    return {
        "energy.capex": cost(1000 * investment, "EUR/MWh"),
        "energy.per_year": cost(sheet.row(_MONEY, "Fixed O&M [€/MWh Capacity/year]"), "EUR/MWh"),
        "lifetime": technical(sheet.row(_TECHNICAL, _LIFETIME), "years"),
        "loss_per_hour": technical(_per_hour(loss)),
    }


def pit(sheet: Sheet) -> Figures:
    investment = sheet.row(_MONEY, "Specific investment [M€/GWh Capacity]")
    # The row of fixed O&M says 2.5 M€/GWh a year, more than the investment. Note G gives the sum.
    upkeep = sheet.stated(r"approx\. ([\d,]+) EUR/storage/year")
    capacity = sheet.row(_TECHNICAL, "Energy storage capacity for one unit [MWh]")
    # Note B: the kelvins lost in a day are those of a pit at this mean temperature.
    warm = sheet.stated(r"K/day at average temperature of approx\. (\d+)°C")
    held = warm - sheet.row(_SPECIFIC, "Storage temperature, discharged [⁰C]")
    loss = sheet.row(_TECHNICAL, "Energy losses during storage [K/day]") / held
    return {
        "energy.capex": cost(1000 * investment, "EUR/MWh"),
        "energy.per_year": technical(upkeep / capacity, "EUR/MWh"),
        "lifetime": technical(sheet.row(_TECHNICAL, _LIFETIME), "years"),
        "loss_per_hour": technical(_per_hour(loss)),
    }


def battery(sheet: Sheet) -> Figures:
    cells = sheet.row(_MONEY, "- energy component [MEUR/MWh]")
    site = sheet.row(_MONEY, "- other project costs [MEUR/MWh]")
    # Labelled per MW, but it is the 2.9 % of note N times the investment per MWh.
    upkeep = sheet.row(_MONEY, "Fixed O&M [kEUR2020/MW/year]") / 1000
    share = technical(upkeep / sheet.row(_MONEY, "Specific investment [MEUR2020/MWh]"))
    one_way = technical((sheet.row(_TECHNICAL, "Round trip efficiency [%] AC") / 100) ** 0.5)
    power = sheet.row(_TECHNICAL, "Output power for one unit [MW]")
    energy = sheet.row(_TECHNICAL, "Energy storage capacity for one unit [MWh]")
    loss = sheet.row(_TECHNICAL, "Energy losses during storage [%/day]") / 100
    return {
        "energy.capex": cost(1e6 * (cells + site), "EUR/MWh"),
        "energy.fixed_om": share,
        "power.capex": cost(1e6 * sheet.row(_MONEY, "- power component [MEUR/MW]"), "EUR/MW"),
        "power.fixed_om": share,
        "lifetime": technical(sheet.row(_TECHNICAL, _LIFETIME), "years"),
        "c_rate": technical(power / energy),
        "charge_efficiency": one_way,
        "discharge_efficiency": one_way,
        "loss_per_hour": technical(_per_hour(loss)),
    }


def electrolyser(sheet: Sheet) -> Figures:
    investment = sheet.row(_MONEY, "Specific investment [€/kW of total input_e]")
    upkeep = sheet.row(_MONEY, "Fixed O&M [% of specific investment/year]")
    lifetime = "Technical lifetime of plant [years]" if "AEC" in sheet.name else _LIFETIME
    hydrogen = sheet.row(_TECHNICAL, "Hydrogen Output (% total input_e [MWh/MWh])")
    heat = sheet.row(
        _TECHNICAL, "- hereof recoverable for district heating [%-points of heat loss]"
    )
    return {
        "electric.capex": cost(1000 * investment, "EUR/MW"),
        "electric.fixed_om": technical(upkeep / 100),
        "lifetime": technical(sheet.row(_TECHNICAL, lifetime), "years"),
        "efficiency": technical(hydrogen / 100),
        "heat_efficiency": technical(heat / 100),
    }


@dataclass(frozen=True)
class Family:
    """Presets that are read alike: by name, the sheet and the title of each."""

    type: str
    read: Callable[[Sheet], Figures]
    note: str
    members: dict[str, tuple[str, str]]
    book: Book = GENERATION


def _heat_pumps() -> Iterator[Family]:
    air = {
        f"heat_pump_air_{mw}mw": (f"40 Comp. hp, airsource {mw} MW", f"Air source, {mw} MW")
        for mw in (1, 3, 10)
    }
    waste = {
        f"heat_pump_waste_{mw}mw": (f"40 Comp. hp, waste heat {mw} MW", f"Waste heat, {mw} MW")
        for mw in (1, 3, 10)
    }
    sea = {
        "heat_pump_sea_20mw": ("40 Comp. hp, seawater 20 MW", "Sea water, 20 MW"),
        "heat_pump_sea_65mw": ("40 Comp. hp, seawater 50-100 MW", "Sea water, 50 to 100 MW"),
    }
    free = "The waste heat is free, and only `max` and `availability` limit it."
    yield Family("heat_pump", heat_pump, _COP.format("70/35"), air)
    yield Family("heat_pump", heat_pump, f"{_COP.format('70/35')} {free}", waste)
    yield Family("heat_pump", heat_pump, _COP.format("80/40"), sea)


def _burners() -> Iterator[Family]:
    boilers = {
        "gas_boiler": ("44 Natural Gas DH Only", "Natural gas, 0.5 to 10 MW"),
        "oil_boiler": ("47 Oil DH Only", "Oil, 20 MW"),
        "wood_chip_boiler_7mw": ("09a Wood Chips HOP, small", "Wood chips, 7 MW"),
        "wood_chip_boiler_50mw": ("09a Wood Chips HOP, medium", "Wood chips, 50 MW"),
        "wood_pellet_boiler": ("09b Wood Pellets HOP", "Wood pellets, 6 MW"),
        "straw_boiler": ("09c Straw HOP", "Straw, 6 MW"),
    }
    gas = {
        "gas_engine": ("06 Gas engines, natural gas", "Gas engine, 1 to 10 MW of power"),
        "biogas_engine": ("06 Gas engines, biogas", "Biogas engine, 1 to 10 MW of power"),
        "gas_turbine": ("04 Gas turb. simple cycle Sm-Me", "Simple cycle, 5 to 40 MW of power"),
        "combined_cycle": (
            "05 Gas turb. CC, Back-pressure",
            "Back pressure, 10 to 100 MW of power",
        ),
    }
    wood = {
        "wood_chip_chp_3mw": ("09a Wood Chips, Small", "Wood chips, 3 MW of power"),
        "wood_chip_chp_24mw": ("09a Wood Chips, Medium", "Wood chips, 24 MW of power"),
    }
    yield Family("boiler", boiler, _CONDENSING, boilers)
    yield Family("chp", gas_chp, _LHV, gas)
    yield Family("chp", biomass_chp, _CONDENSING, wood)


def _other_heat() -> Iterator[Family]:
    electric = {
        "electric_boiler_5mw": ("41 Electric boiler, small", "Electric boiler, 5 MW"),
        "electric_boiler_20mw": ("41 Electric boiler, large", "Electric boiler, 20 MW"),
    }
    # The sheets for 1,200 m are left out: their fixed O&M is eight times that for 2,000 m.
    wells = {
        "geothermal_80c": ("45.1.b Geothermal DH, 2000m", "2,000 m, 21 MW, network at 80/40 °C"),
        "geothermal_70c": (
            "45.2.b Geothermal DH, LT, 2000m",
            "2,000 m, 20 MW, network at 70/35 °C",
        ),
    }
    field = {"solar_collectors": ("46 Solar District Heating", "A field of 10,000 m2 or more")}
    with_pumps = "With its heat pump and well pumps, but without surveys or the risk of a dry well."
    yield Family("electric_boiler", boiler, "", electric)
    yield Family("geothermal", geothermal, with_pumps, wells)
    yield Family("solar_thermal", collectors, "Without the tank that a field needs.", field)


def _stores_and_hydrogen() -> Iterator[Family]:
    steel = {"tank": ("141 Large hot water tank", "Steel tank, 3,000 m3 or 175 MWh")}
    dug = {"pit": ("140 PTES seasonal", "Pit, 70,000 m3 or 4,500 MWh")}
    cells = {"battery": ("180 Lithium Ion Battery", "Lithium-ion, utility scale")}
    stacks = {
        "electrolyser_alkaline": ("1.1 AEC 10 MW", "Alkaline, 10 MW of power"),
        "electrolyser_pem": ("1.1 PEMEC 10 MW", "PEM, 10 MW of power"),
    }
    large = f"Without a heat pump. A smaller pit costs much more per MWh. {_NO_RATE}"
    inverter = "Without a `power` size, `energy.capex` includes the inverter for `c_rate`."
    warm = "Hydrogen on the lower heating value; heat at 50 to 70 °C. New stacks are not included."
    yield Family("heat_store", tank, _NO_RATE, steel, STORAGE)
    yield Family("heat_store", pit, large, dug, STORAGE)
    yield Family("battery", battery, inverter, cells, STORAGE)
    yield Family("electrolyser", electrolyser, warm, stacks, FUELS)


def table_text(folder: Path) -> str:
    """The table as JSON, with a line for each figure, so that a new edition reads as a diff."""
    table = {}
    for family in (*_heat_pumps(), *_burners(), *_other_heat(), *_stores_and_hydrogen()):
        for name, (sheet_name, title) in family.members.items():
            sheet = Sheet(folder / family.book.file, sheet_name)
            table[name] = {
                "type": family.type,
                "title": title,
                "note": family.note,
                "publisher": "Danish Energy Agency",
                "catalogue": family.book.title,
                "edition": sheet.edition,
                "sheet": sheet_name,
                "licence": "CC BY 4.0",
                "price_year": sheet.price_year,
                "figures": family.read(sheet),
            }
    text = json.dumps(table, indent=1, ensure_ascii=False)
    return re.sub(r"\n {4,}|\n {3}(?=})", "", text.replace(",\n    ", ", \n    ")) + "\n"


if __name__ == "__main__":
    shared = Path(os.environ.get("SIZING_GA_SHARED", "../shared"))
    TABLE.write_text(table_text(shared / "data" / "catalogue"), encoding="utf-8", newline="\n")
