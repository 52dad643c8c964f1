"""Runs the examples of a page in order, in one folder, on small generated inputs.

A page starts in a folder that `sizing-ga init .` has filled. Its series are cut or coarsened, and
searches are cut short. The tables below hold what a page leaves to its reader.
"""

import functools
import re
import shlex
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
from ruamel.yaml import YAML

import sizing_ga
from sizing_ga.cli import main
from sizing_ga.example import write_example
from sizing_ga.example.town import town_series
from sizing_ga.search import size
from sizing_ga.technologies import REGISTRY
from tests.maps import write_geojson

ROOT = Path(__file__).parents[1]
PAGES = {page.name: page for page in [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]}

# Commands that are not run.
NOT_RUN = (
    r"python3? -m venv |pip install |source |pytest ",  # installing, and running these tests
    r"dask |sizing-ga study .* --scheduler ",  # a cluster
    r"python (-m )?experiments[/.]",  # measurements, which take minutes
)

# The files that a page tells its reader to save, in the order of its json and yaml blocks.
SAVED = {
    "from-a-map.md": ["buildings.geojson", "streets.geojson", "town/network.yaml"],
    "from-weather.md": ["case.yaml"],
}

# By a fragment's first words: where it stands in a case, if not at the top.
PLACES = {
    "heat:": "assets.heat_pump",
    "power:": "grid",
    "engines:": "assets",
    "heat_pump:": "assets",
    "pit:": "assets",
    "pipes:": "assets",
    "main:": "assets",
    "segments:": "assets.pipes",
}

_BOILER = "type: boiler, fuel: gas, efficiency: 0.9, heat: {max: 80, capex: 1e5}, lifetime: 20"
_NETWORK = """{type: heat_network, buildings: buildings.csv, streets: streets.geojson,
    plant: [0, 0], lifetime: 40,
    individual: {fuel: gas, efficiency: 0.9, capex: 250 EUR/kW, lifetime: 18}}"""
_LOAD = "{file: series.csv, column: heat_mw, unit: MW, scale: 0.01}"
_SPOT = "{file: series.csv, column: generated_price_eur_mwh, unit: EUR/MWh}"
_AIR = "series: {air: {file: weather.csv, column: temperature, unit: °C}}"

# By a fragment's first words: the entries that it refers to, and the example's case lacks.
CONTEXTS = {
    "nodes: works:": f"""
        series: {{cold: {_LOAD}}}
        assets: {{chp: null, heat_pump: null, electric_boiler: null, tank: null, pit: null,
            gas_boiler: {{{_BOILER}, node: works}},
            main: {{type: pipe, from: works, to: town, heat: {{size: 80}}}},
            chiller: {{type: chiller, node: town, cop: 4, cooling: {{size: 5}}}}}}""",
    "fuels: gas:": """
        series:
          spot: {file: series.csv, column: generated_price_eur_mwh, unit: EUR/MWh}
          grid_co2: {file: series.csv, column: cop, unit: t/MWh, scale: 0.05}""",
    "grid: {price: spot, co2: 0.1 t/MWh, node:": f"""
        series: {{spot: {_SPOT}}}
        nodes: {{works: {{}}}}
        assets: {{chp: null, heat_pump: null, electric_boiler: null, tank: null, pit: null,
            gas_boiler: {{{_BOILER}, node: town}},
            rod: {{type: electric_boiler, node: town, efficiency: 1, heat: 9}}}}""",
    "grid: price: spot export_price:": f"series: {{spot: {_SPOT}}}",
    "pit:": "assets: {pit: null}",
    "power:": "grid: {lifetime: 40}",
    "choices:": f"""
        assets:
          main_pipe: {{{_BOILER}}}
          substation: {{{_BOILER}}}
          house_pumps: {{{_BOILER}}}
          insulation: {{{_BOILER}}}""",
    "assets: drain:": f"series: {{sewer_mw: {_LOAD}}}",
    "pipes:": f"series: {{loss: {_LOAD}}}",
    "segments:": f"assets: {{pipes: {_NETWORK}}}",
    "main:": f"""
        nodes: {{town: null, a: {{}}, b: {{heat_demand: load}}}}
        assets: {{chp: null, heat_pump: null, electric_boiler: null, tank: null, pit: null,
            gas_boiler: {{{_BOILER}, node: a}}}}""",
    "years:": f"series: {{load_1987: {_LOAD}}}",
    "series: supply:": _AIR,
    "study:": "assets: {chp: null, electric_boiler: null, tank: null, pit: null}",
}


def blocks(page):
    return re.findall(r"^ *```(\w*)\n(.*?)^ *```", PAGES[page].read_text("utf-8"), re.S | re.M)


def run(page, folder, monkeypatch):
    """Run every example, and give the names that the page's Python has made."""
    monkeypatch.chdir(folder)
    monkeypatch.setattr("sizing_ga.example.town.town_series", lambda: _series(page))
    monkeypatch.setattr("sizing_ga.search.size", functools.partial(_quick_size, page))
    monkeypatch.setattr("sizing_ga.studies.workers.count_jobs", lambda jobs: 1)
    write_example(".")
    names, saved, types = _prepare(page), list(SAVED.get(page, ())), set(REGISTRY)
    try:
        for language, text in blocks(page):
            if language == "python":
                exec(compile(text, page, "exec"), names)
            elif language == "sh":
                _run_commands(text)
            elif language in ("json", "yaml") and saved:
                Path(saved.pop(0)).write_text(text, encoding="utf-8")
            elif language == "yaml":
                _check_yaml(text)
            else:
                assert language == "text", f"{page}: nothing runs a block marked '{language}'"
    finally:
        for name in set(REGISTRY) - types:
            del REGISTRY[name]
    return names


def _quick_size(page, case, **options):
    most = 400 if page == "from-a-map.md" else 40 if page == "studies.md" else 100
    return size(case, **options | {"jobs": 1, "population": 24, "max_evaluations": most})


def _run_commands(text):
    for line in text.replace("\\\n", " ").splitlines():
        for command in line.split("&&"):
            words = shlex.split(command.replace(".venv/bin/", "").replace("peer/bin/", ""), True)
            if words and not any(re.match(each, " ".join(words)) for each in NOT_RUN):
                assert words[0] == "sizing-ga", f"cannot run: {command}"
                _sizing_ga(*words[1:], *["--years", "3"] * (words[1] == "stress"))


def _sizing_ga(*words):
    assert main(words) == 0, f"sizing-ga {' '.join(words)}"


def _check_yaml(text):
    """A key that stands twice at the top shows alternatives, one on each line."""
    keys = re.findall(r"^\w+", text, re.M)
    for part in text.splitlines() if len(set(keys)) < len(keys) else [text]:
        given, start = _yaml(part), " ".join(part.split())
        for key in reversed(_look_up(PLACES, start).split(".")):
            given = {key: given} if key else given
        if "format" not in given:
            case = _yaml(Path("case.yaml").read_text("utf-8"))
            _merge(case, _yaml(_look_up(CONTEXTS, start)) or {}, 2)
            given = _merge(case, given, 3 if _look_up(PLACES, start) else 2)
        writer = YAML(typ="safe", pure=True)
        writer.sort_base_mapping_type_on_output = False
        writer.dump(given, Path("example.yaml"))
        _sizing_ga("check", "example.yaml")
        if "study" in given:  # its paths and designs are checked only when it runs
            _sizing_ga("study", "example.yaml", "--out", "example", "--overwrite")


def _yaml(text):
    return YAML(typ="safe", pure=True).load(text)


def _look_up(table, start):
    return next((value for key, value in table.items() if start.startswith(key)), "")


def _merge(case, given, depth):
    for key, value in given.items():
        if value is None:
            del case[key]
        elif depth > 1 and isinstance(value, dict) and isinstance(case.get(key), dict):
            _merge(case[key], value, depth - 1)
        else:
            case[key] = value
    return case


_year = functools.cache(town_series)


def _series(page):
    if page in ("weather.md", "from-a-map.md"):
        return _year()
    if page == "reliability.md":
        twice = np.tile(_year().resample("4h").mean(), (2, 1))
        time = pd.date_range("2018", periods=len(twice), freq="4h", name="time")
        return pd.DataFrame(twice, time, _year().columns)
    return _year().resample("6h").mean().iloc[:168]


def _prepare(page):
    """Write the files that a page takes for granted, and give the names that it does."""
    names = {"sizing_ga": sizing_ga}
    time = _series(page).index
    air = pd.Series(10 - 11 * np.cos(time.day_of_year / 58.1), time, name="temperature")
    if page in ("command-line.md", "indicators.md", "reliability.md", "report.md"):
        names["case"] = sizing_ga.load_case("case.yaml")
        names["front"] = front = _quick_size(page, names["case"])
        names["sizes"] = front.knee
        front.table.to_csv("designs.csv")
        if folder := {"reliability.md": "results", "report.md": "town/front"}.get(page):
            sizing_ga.save_front(front, folder)
    elif page == "weather.md":
        air.to_csv("weather.csv", date_format="%Y-%m-%dT%H:%M+01:00")
        names["air"] = air
    elif page == "network.md":
        _write_maps()
        names["demand"] = _series(page)["heat_mw"] / 10
        names["solar"] = pd.DataFrame({"b7": 0.5}, time)
    elif page == "from-weather.md":
        _write_knmi("weather.zip")
        _write_entsoe("prices.csv")
    elif page == "series.md":
        _write_knmi("uurgeg_260_2011-2020.zip")
        _write_energinet("elspot-2024.csv")
        clock = pd.date_range("2019", periods=8760, freq="h", tz="CET").tz_localize(None)
        pd.DataFrame({"time": clock, "heat": 900}).to_excel("meters.xlsx", index=False)
    return names


def _write_maps():
    """Twenty buildings along one street."""
    houses = [(f"b{n}", 200 * n, 20, 500) for n in range(1, 21)]
    pd.DataFrame(houses, columns=["id", "x", "y", "annual_mwh"]).to_csv("buildings.csv")
    write_geojson(Path("streets.geojson"), ("LineString", [[0, 0], [4200, 0]], {}))


def _write_knmi(name):
    time = pd.date_range("2018-12-31", "2020-01-02", freq="h", inclusive="left")
    season, hour = np.cos(time.day_of_year.to_numpy() / 58.1), time.hour.to_numpy()
    tenths = (100 - 110 * season - 30 * np.cos(hour / 3.82)).astype(int)
    light = ((170 - 130 * season) * np.maximum(1 - abs(hour - 11) / 4, 0)).astype(int)
    rows = zip(time.strftime("%Y%m%d"), hour + 1, tenths, light, strict=True)
    with zipfile.ZipFile(name, "w") as archive:
        archive.writestr(
            "uurgeg.txt",
            "Generated, in the layout of KNMI\n\nHH = hour, UT\n"
            "T = Temperature (in 0.1 degrees Celsius)\nQ = Global radiation (in J/cm2)\n\n"
            "# STN,YYYYMMDD,   HH,    T,    Q\n\n"
            + "".join("  260,{},{:5},{:5},{:5}\n".format(*row) for row in rows),
        )


def _write_entsoe(name):
    clock = pd.date_range("2019", periods=8760, freq="h", tz="CET").tz_localize(None)
    starts, ends = (t.strftime("%d.%m.%Y %H:%M") for t in (clock, clock + pd.Timedelta("1h")))
    prices = {
        "MTU (CET/CEST)": starts + " - " + ends,
        "Day-ahead Price [EUR/MWh]": 40 + 2 * clock.hour,
    }
    pd.DataFrame(prices).to_csv(name, index=False)


def _write_energinet(name):
    time = pd.date_range("2024", periods=8784, freq="h", tz="CET")
    stamps = {"HourUTC": time.tz_convert(None), "HourDK": time.tz_localize(None)}
    prices = {"PriceArea": "DK1", "SpotPriceEUR": 40 + time.hour}
    pd.DataFrame(stamps | prices).to_csv(name, index=False)
