"""Small case files for tests."""

import pandas as pd
import pytest

from sizing_ga.case import load_case
from sizing_ga.errors import InputError

CASE = """\
format: 1
currency: EUR
discount_rate: 0 %
series:
  load: {file: data.csv, column: load, unit: MW}
  spot: {file: data.csv, column: spot, unit: EUR/MWh}
nodes:
  town: {heat_demand: load}
fuels:
  gas: {price: 40 EUR/MWh, co2: 0.2 t/MWh}
grid: {price: spot, import_fee: 10 EUR/MWh, co2: 0.1 t/MWh}
assets:
  boiler:
    type: boiler
    fuel: gas
    efficiency: 0.8
    heat: {max: 10 MW, capex: 100 EUR/kW}
    lifetime: 20
  pump:
    type: heat_pump
    cop: 4
    heat: {size: 2 MW}
"""
CABLED = """\
nodes: {a: {}, b: {heat_demand: load}}
fuels: {gas: {price: 40, co2: 0.2}}
grid: {price: 18, co2: 0, node: a}
assets:
  boiler: {type: boiler, node: b, fuel: gas, efficiency: 0.8, heat: 20 MW}
  rod: {type: electric_boiler, node: b, efficiency: 1, heat: 20 MW}
  old: {type: cable, from: a, to: b, electric: 5 MW, loss: 10 %}
"""


def write_case(folder, *edits, add="", load=(4, 6, 8), spot=None, start="2019-01-01", step="h"):
    """`CASE` with each (old, new) edit made and `add` appended, beside its series."""
    text = CASE
    for old, new in edits:
        assert old in text
        text = text.replace(old, new, 1)
    time = pd.date_range(start, periods=len(load), freq=step, name="time")
    columns = {"load": load, "spot": [50] * len(load) if spot is None else spot}
    pd.DataFrame(columns, index=time).to_csv(folder / "data.csv")
    path = folder / "case.yaml"
    path.write_text(text + add, encoding="utf-8")
    return path


def problems_of(path):
    """The problems that loading raises, with paths relative to the case."""
    with pytest.raises(InputError) as raised:
        load_case(path)
    folder = str(path.parent / "x")[:-1]
    return [problem.replace(folder, "") for problem in raised.value.problems]


def write_system(folder, text, **columns):
    """A case of `text` at 0 % interest, with an hourly series for each of the columns."""
    steps = len(next(iter(columns.values())))
    time = pd.date_range("2019-01-01", periods=steps, freq="h", name="time")
    pd.DataFrame(columns, index=time).to_csv(folder / "data.csv")
    series = ", ".join(f"{name}: {{file: data.csv, column: {name}}}" for name in columns)
    path = folder / "case.yaml"
    head = f"format: 1\ncurrency: EUR\ndiscount_rate: 0\nseries: {{{series}}}\n"
    path.write_text(head + text, encoding="utf-8")
    return path


def town(*assets, node="", gas="", fuels="", top="", boiler=True):
    """A town with the demand `load`, and a boiler whose heat costs 50 EUR and 0.25 t per MWh."""
    backup = ["boiler: {type: boiler, fuel: gas, efficiency: 0.8, heat: {size: 20}}"] * boiler
    return (
        f"nodes: {{town: {{heat_demand: load, {node}}}}}\n"
        f"fuels: {{gas: {{price: 40, co2: 0.2, {gas}}}, {fuels}}}\n"
        "assets:\n" + "".join(f"  {asset}\n" for asset in [*backup, *assets]) + top
    )
