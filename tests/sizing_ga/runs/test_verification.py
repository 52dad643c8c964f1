from dataclasses import replace
from types import SimpleNamespace

import pandas as pd
import pytest

from sizing_ga import InputError, SolveError, save_front, verify
from sizing_ga.runs import verification
from sizing_ga.system import Bus
from tests import systems
from tests.small_town import hand_front, write_case


@pytest.fixture
def front(tmp_path):
    return hand_front(write_case(tmp_path / "case"))


def test_an_oversized_boiler_shows_only_in_the_free_gap(front):
    table = verify(front)
    assert table["name"].to_dict() == {0: "cheapest", 1: "cleanest knee"}
    assert table["pinned_gap"].tolist() == pytest.approx([0, 0], abs=1e-6)
    assert table["free_gap"].tolist() == pytest.approx([100_000 / 3_604_000, 0], abs=1e-6)


def test_the_milp_may_leave_as_much_unmet_and_emit_as_much_as_the_design(front):
    row = verify(front, designs=2).loc[2]
    assert row["free_annual_cost"] == pytest.approx(4_641_960, rel=1e-5)


def test_the_better_design_is_given_with_its_source(front, tmp_path):
    out = save_front(front, tmp_path / "out")
    saved = (out / "front.csv").read_bytes()
    for table in (verify(out), pd.read_csv(out / "verify.csv", index_col="design")):
        assert table["best"].tolist() == ["milp_free", "search"]
        assert table["best:boiler.heat"].tolist() == pytest.approx([10, 0], abs=1e-6)
        assert table["best:pump.heat"].tolist() == pytest.approx([0, 10], abs=1e-6)
        assert table["best_annual_cost"].tolist() == pytest.approx([3_604_000, 5_752_000])
        assert table["best_lcoh"].tolist() == pytest.approx([3_604 / 87.6, 5_752 / 87.6])
        assert table["best_emissions_t"].tolist() == pytest.approx([17_520, 0])
    assert (out / "front.csv").read_bytes() == saved


def test_the_right_sizes_run_badly_keep_their_sizes(front):
    front.table.loc[1, ["annual_cost", "lcoh"]] *= 1.1
    row = verify(front, designs=1).loc[1]
    assert (row["best"], row["best:pump.heat"]) == ("milp_pinned", 10)
    assert row["best_annual_cost"] == pytest.approx(5_752_000)


@pytest.mark.parametrize(
    ("objective", "source"),
    [("lcoh", "search"), ("profit", "search"), ("annual_cost", "milp_pinned")],
)
def test_serving_less_heat_wins_only_by_annual_cost(front, monkeypatch, objective, source):
    smaller = SimpleNamespace(
        status="optimal",
        annual_cost=3e6,
        bound=3e6,
        lcoh=60.0,
        emissions_t=1e4,
        lpsp=0.0,
        seconds=1,
        indicators=pd.Series({"profit": 0.0}),
        sizes=pd.Series({"boiler.heat": 6.0, "pump.heat": 0.0}),
        warnings=("wastes energy",),
    )
    monkeypatch.setattr(verification, "solve_whole", lambda *_, **__: smaller)
    front = replace(front, objectives=(objective,), table=front.table.assign(profit=1e6))
    row = verify(front, designs=0).loc[0]
    assert row["best"] == source
    assert row["best_warnings"] == ("" if source == "search" else "wastes energy")


def test_rows_are_added_to_the_earlier_ones_even_if_interrupted(front, tmp_path):
    def interrupt(done, total):
        if done == 2:
            raise KeyboardInterrupt

    out = save_front(front, tmp_path / "out")
    verify(out, designs="knee")
    earlier = (out / "verify.csv").read_text()
    with pytest.raises(KeyboardInterrupt):
        verify(out, designs=["2", 0], progress=interrupt)
    assert (out / "verify.csv").read_text().startswith(earlier)
    assert pd.read_csv(out / "verify.csv")["design"].tolist() == [1, 2]

    (out / "verify.csv").write_text("my notes")
    with pytest.raises(InputError, match="other columns"):
        verify(out)
    assert (out / "verify.csv").read_text() == "my notes"


def test_all_unknown_designs_are_named(front):
    with pytest.raises(InputError) as caught:
        verify(front, designs=["best", 3, -1, 1.5, "knee"])
    assert len(caught.value.problems) == 4


def test_an_unfinished_solve_never_flatters_the_design(front, monkeypatch):
    def unfinished(case, sizes, limits, effort):
        if sizes is None:
            raise SolveError(f"no answer in {limits.time_limit} s")
        return SimpleNamespace(
            status="time_limit", annual_cost=4e6, lcoh=45.0, bound=1_852_000, seconds=5
        )

    monkeypatch.setattr(verification, "solve_whole", unfinished)
    row = verify(front, designs="cheapest", time_limit=5).loc[0]
    assert row["pinned_gap"] == pytest.approx(1)
    assert pd.isna(row["free_gap"])
    assert row["free_status"] == "failed: no answer in 5 s"
    assert (row["best"], row["best:boiler.heat"]) == ("search", 20)


@pytest.mark.parametrize(("unmet_power", "cost"), [(0.0, 5 + 1000), (0.2, 5 + 800)])
def test_each_carrier_may_go_as_unmet_as_in_the_design_and_no_more(unmet_power, cost):
    system = systems.build(
        [10],
        systems.plant("boiler", 1, 5),
        Bus("power", "power", demand=systems.array(10)),
        systems.plant("diesel", 100, 10, ports={"power": 1.0}),
    )
    row = {"lcoh": cost / 5, "emissions_t": 0, "lpsp": 0.5, "annual_cost": cost}
    row |= {"lpsp_power": unmet_power, "boiler.heat": 5, "diesel.heat": 10}
    front = SimpleNamespace(
        table=pd.DataFrame([row]),
        named={"cheapest": 0},
        case=systems.as_case(system),
        objectives=("lcoh",),
    )
    assert verify(front).loc[0, "free_annual_cost"] == pytest.approx(cost, rel=1e-5)
