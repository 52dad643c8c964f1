import pytest

from sizing_ga import InputError
from sizing_ga.studies import sensitivity
from tests.study_town import BOILER, GAS, town

# The annual cost is linear in each, and moves by 1,752,000, 876,000 and 0 EUR over the ranges.
RANGES = {
    "grid.price": (10, 90),
    "carbon_price": ("0 EUR/t", "50 EUR/t"),
    GAS: (30, 50),
}
ORDER = [GAS, "carbon_price", "grid.price"]


def run(folder, ranges=RANGES, **options):
    return sensitivity(
        town(folder), ranges, outcome="annual_cost", design=BOILER, jobs=1, **options
    )


def test_a_tornado_ranks_the_swings(tmp_path):
    table = run(tmp_path).table
    assert list(table.index) == ORDER
    assert table.loc[GAS, ["at_low", "at_base", "at_high"]].tolist() == pytest.approx(
        [2_728e3, 3_604e3, 4_480e3]
    )


def test_morris_finds_the_effects_of_a_linear_cost(tmp_path):
    table = run(tmp_path, method="morris", samples=3).table
    assert list(table["mu_star"][ORDER]) == pytest.approx([1_752e3, 876e3, 0], abs=10)
    assert table["sigma"].max() < 10


@pytest.mark.slow
def test_sobol_shares_the_variance_by_the_squares_of_the_effects(tmp_path):
    table = run(tmp_path, method="sobol", samples=32).table
    assert list(table["total"][ORDER]) == pytest.approx([0.8, 0.2, 0], abs=0.1)


def test_bad_ranges_are_refused_together(tmp_path):
    with pytest.raises(InputError) as raised:
        run(tmp_path, {GAS: (50, 30), "grid.prize": (1, 2), "carbon_price": ("1 EUR/t", 2)})
    assert len(raised.value.problems) == 3
    with pytest.raises(InputError, match="power of 2"):
        run(tmp_path, method="sobol", samples=100)
