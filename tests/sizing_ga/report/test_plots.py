import io
from itertools import combinations
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from sizing_ga import InputError, plot_dispatch, plot_front, plot_stores
from sizing_ga.accounting.result import summarise
from sizing_ga.milp.optimum import optimise
from sizing_ga.system import HEAT, Bus, Flow, Operation, Store, System
from tests import systems

FIGURES = ("lcoh", "emissions_t", "lpsp", "annual_cost")
TABLE = pd.DataFrame([[50, 900, 0, 5e6], [70, 100, 0, 7e6], [45, 800, 0.01, 4e6]], columns=FIGURES)


def front(table=TABLE, objectives=FIGURES[:3], name="town"):
    named = {"cheapest": table.index[0], "cleanest": table.index[-1], "knee": table.index[-1]}
    case = SimpleNamespace(name=name, currency="DKK")
    return SimpleNamespace(floor=None, table=table, objectives=objectives, named=named, case=case)


def day_and_night(time, plant="boiler"):
    """A 3 MW plant serves 2 and 4 MW by turns through a 4 MWh tank; step 1 lacks another 5 MW."""
    swing = np.resize([1.0, 0.0], len(time))
    unmet = np.where(np.arange(len(time)) == 1, 5.0, 0.0)
    bus = Bus("heat", HEAT, demand=4 - 2 * swing + unmet)
    flow, store = Flow(plant, plant, {"heat": 0.5}), Store("tank", "tank", "heat", "tank.energy")
    system = System(time, 1.0, 1.0, (bus,), (), (flow,), (store,))
    stored = [{"tank": values} for values in (swing, 1 - swing, swing)]
    rates = {plant: np.full(len(time), 6.0)}
    operation = Operation({"tank.energy": 4.0}, rates, {}, {"heat": unmet}, *stored)
    result = SimpleNamespace(operation=operation, _system=None, hourly=pd.DataFrame(index=time))
    return SimpleNamespace(name=plant, system=system), result


def legend(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


def test_the_front_sets_apart_designs_with_no_unmet_heat():
    ax = plot_front(front())
    edge, rest = ax.collections[:2]
    assert edge.get_offsets().tolist() == [[100, 70], [900, 50]]
    assert (rest.get_offsets().tolist(), rest.get_array().tolist()) == ([[800, 45]], [1])
    assert {text.get_text() for text in ax.texts} == {"cheapest (row 0)", "cleanest, knee (row 2)"}
    assert ax.get_ylabel() == "LCOH (DKK/MWh)"


@pytest.mark.parametrize("objectives", [*combinations(FIGURES, 1), ("annual_cost", "lpsp")])
def test_the_axes_show_the_objectives(objectives):
    ax = plot_front(front(objectives=objectives))
    for objective in objectives:
        assert objective.split("_")[0] in (ax.get_xlabel() + ax.get_ylabel()).lower()


@pytest.mark.slow
@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("row", [0, 2])
def test_a_front_of_one_design_with_an_odd_name_is_drawn(row):
    ax = plot_front(front(TABLE.loc[[row]], name="$x^$"))
    ax.figure.savefig(io.BytesIO())
    assert ax.get_title("left") == "$x^$: Pareto front, 1 design"


def test_supply_stacks_up_to_demand_and_charging_lies_below_zero():
    ax = plot_dispatch(*day_and_night(pd.RangeIndex(4), plant="_$x^$"))
    ax.figure.savefig(io.BytesIO())
    heights = [area.get_paths()[0].vertices[:, 1] for area in ax.collections[:6]]
    assert [h.max() for h in heights[::2]] == [3, 4, 9]
    assert min(h.min() for h in heights) == -1
    assert legend(ax)[1:] == ["Demand", "Unmet heat", "tank", "_$x^$"]


def test_a_year_shows_daily_means_without_hiding_a_shortfall():
    year = day_and_night(pd.date_range("2024", periods=8784, freq="h", tz="Europe/Berlin"))
    ax = plot_dispatch(*year)
    assert ax.lines[0].get_ydata().tolist() == pytest.approx([3 + 5 / 24] + [3] * 366)
    assert "Shortfall, up to 5 MW" in legend(ax)
    assert plot_stores(*year).lines[0].get_ydata().tolist() == [12.5] * 366


def test_a_result_of_other_steps_is_refused():
    case, _ = day_and_night(pd.RangeIndex(4))
    _, result = day_and_night(pd.RangeIndex(2))
    with pytest.raises(ValueError, match="during"):
        plot_dispatch(case, result)


def test_the_edge_of_a_profit_front_keeps_the_higher_profit():
    table = TABLE.assign(profit=[3.0, 1.0, 0.5], lpsp=0.0)
    ax = plot_front(front(table, ("profit", "emissions_t")))
    assert ax.lines[0].get_xydata().tolist() == [[100, 1], [900, 3]]
    assert ax.get_ylabel() == "Profit (DKK/year)"


def test_a_node_shows_its_pipe_the_whole_its_loss_and_power_its_own_balance():
    system = systems.build(
        [0],
        systems.grid(1.0),
        systems.plant("pump", 0, 20, ports={systems.CITY: 1.0, "power": -0.5}),
        Bus("east.heat", HEAT, "east", systems.array(9)),
        systems.pipe("main", systems.CITY, "east.heat", 20, loss=0.1),
    )
    case = systems.as_case(system)
    result = summarise(case, optimise(system).operation)
    for options, names, span in [
        ({}, ["Demand", "Pipe losses", "pump"], (-1, 10)),
        ({"node": "east"}, ["Demand", "main"], (0, 9)),
        ({"carrier": "power"}, ["pump", "grid"], (-5, 5)),
    ]:
        ax = plot_dispatch(case, result, **options)
        assert legend(ax) == names
        assert tuple(ax.dataLim.intervaly) == pytest.approx(span)
    with pytest.raises(InputError, match="city, east"):
        plot_dispatch(case, result, node="west")
