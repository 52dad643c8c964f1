import pytest

from sizing_ga.errors import NoFeasibleDesign, SolveError
from sizing_ga.studies import near_optimal
from sizing_ga.studies.tasks import run_scenario
from tests.study_town import town


@pytest.mark.slow
def test_ranges_reach_to_where_the_extra_cost_is_spent(tmp_path):
    # 2 % is 72,080 EUR. That buys 7.208 MW of idle boiler, or 72,080 / 214,800 MW of pump.
    found = near_optimal(town(tmp_path), within=0.02, designs=2, jobs=1)
    assert found.least_cost == pytest.approx(3_604e3, rel=1e-4)
    assert found.ranges.loc["pump.heat"].tolist() == pytest.approx([0, 0, 0.3356], abs=0.015)
    assert found.ranges.loc["boiler.heat", "low"] == pytest.approx(9.6644, abs=0.015)
    assert found.ranges.loc["boiler.heat", "high"] == pytest.approx(17.208, abs=0.25)
    assert not any("could not be tried" in warning for warning in found.warnings)
    assert len(found.designs) == 3 and found.designs["extra_cost"].max() <= 0.02
    assert found.designs["boiler.heat"].max() > 16 and found.designs["pump.heat"].max() > 0.3


@pytest.mark.parametrize(("error", "warns"), [(NoFeasibleDesign, False), (SolveError, True)])
def test_only_a_probe_that_failed_for_another_cause_than_its_limits_warns(
    tmp_path, monkeypatch, error, warns
):
    def failing(case, *arguments):
        if any(size.minimum == size.maximum for size in case.system.sizes):
            raise error("no answer")
        return run_scenario(case, *arguments)

    monkeypatch.setattr("sizing_ga.studies.running.run_scenario", failing)
    monkeypatch.setattr("sizing_ga.studies.alternatives._ROUNDS", 1)
    found = near_optimal(town(tmp_path), within=0.02, jobs=1)
    assert any("could not be tried" in warning for warning in found.warnings) == warns


@pytest.mark.slow
def test_stepped_sizes_stay_on_their_steps(tmp_path):
    case = town(tmp_path, **{"assets.boiler.heat.step": 2, "assets.pump.heat.step": 2})
    ranges = near_optimal(case, within=0.02, jobs=1).ranges
    assert ranges.to_numpy().tolist() == [[10, 10, 16], [0, 0, 0]]
