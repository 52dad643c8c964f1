import pytest

from sizing_ga.case import load_case
from sizing_ga.errors import InputError
from sizing_ga.example import write_example


@pytest.mark.slow
def test_the_example_is_a_whole_year_with_a_winter_peak(tmp_path):
    case = load_case(write_example(tmp_path / "new"))
    load = case.series["load"]
    assert (case.system.steps, case.system.years, case.warnings) == (8760, 1, ())
    assert load.sum() == pytest.approx(170_000 + 2 * 8760, rel=0.005)
    assert load["2025-01"].mean() > 3 * load["2025-07"].mean()
    assert "generated" in case.name


@pytest.mark.slow
def test_the_example_is_the_same_each_time_and_overwrites_nothing(tmp_path):
    first, second = (write_example(tmp_path / name) for name in "ab")
    assert load_case(first).inputs == load_case(second).inputs
    first.write_text("mine")
    with pytest.raises(InputError, match="exists already"):
        write_example(first.parent)
    assert first.read_text() == "mine"
