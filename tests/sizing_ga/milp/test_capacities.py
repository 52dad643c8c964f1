import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from sizing_ga.errors import InputError
from sizing_ga.milp.capacities import cost_curve
from sizing_ga.milp.model import Model
from sizing_ga.milp.optimum import optimise
from sizing_ga.milp.request import Request
from sizing_ga.system import Choice, Investment
from tests.systems import build, plant, size

CONCAVE = Investment(points=((0, 0), (2, 36), (10, 44)))
CONVEX = Investment(points=((0, 0), (3, 3), (10, 108)))


def system_of(bounds, capex, **sizing):
    """Each MW of pump saves 30 a year up to 2 MW, 20 up to 4 and 10 up to 6, out of 120."""
    return build([2, 4, 6], plant("boiler", 10, 6), plant("pump", 0, bounds, capex, sizing=sizing))


@pytest.mark.parametrize(
    ("bounds", "capex", "sizing", "best", "cost"),
    [
        ((0, 10), 15, {}, 4, 60 + 20),
        ((0, np.inf), 15, {}, 4, 60 + 20),
        ((0, 10), 100, {"annuity": 0.1, "fixed_om": 0.15}, 2, 50 + 60),
        ((0, 3), 15, {}, 3, 45 + 40),
        ((9, 10), 15, {}, 9, 135),
        ((9, 10), 15, {"optional": True}, 0, 120),
        ((5, 10), 15, {"optional": True}, 5, 75 + 10),
        (9, 15, {"optional": True}, 0, 120),
        (5, 15, {"optional": True}, 5, 75 + 10),
        ((0, 10), 15, {"step": 2.5}, 5, 75 + 10),
        ((6, 10), 15, {"step": 2.5}, 7.5, 112.5),
        ((6, 10), 17, {"step": 2.5, "optional": True}, 0, 120),
        ((1, 9), 15, {"catalogue": (1, 3.5, 9)}, 3.5, 52.5 + 30),
        ((1, 3), 15, {"catalogue": (1, 2, 4)}, 2, 30 + 60),
        ((1, 9), 40, {"catalogue": (1, 9)}, 1, 40 + 90),
        ((1, 9), 40, {"catalogue": (1, 9), "optional": True}, 0, 120),
        ((0, 10), Investment(15, fixed=39), {}, 4, 39 + 60 + 20),
        ((0, 10), Investment(15, fixed=41), {}, 0, 120),
        ((1, 10), Investment(15, fixed=41), {}, 4, 41 + 60 + 20),
        ((0, 10), CONCAVE, {}, 6, 40),
        ((0, 10), CONCAVE, {"annuity": 3.1}, 0, 120),
        ((0, 10), CONVEX, {}, 4, 18 + 20),
        ((0, 10), Investment(points=((5, 30), (10, 130))), {}, 5, 30 + 10),
        ((0, 10), Investment(48, 0.5), {}, 4, 96 + 20),
        ((0, 10), Investment(52, 0.5), {}, 0, 120),
        ((0, 10), Investment(2, 2.0), {}, 4, 32 + 20),
        ((0, 10), Investment(3, 2.0), {"step": 1.0}, 3, 27 + 40),
    ],
)
def test_the_cheapest_allowed_size_is_built_at_its_exact_cost(bounds, capex, sizing, best, cost):
    optimum = optimise(system_of(bounds, capex, **sizing))
    assert optimum.operation.sizes["pump.heat"] == pytest.approx(best)
    assert optimum.annual_cost == pytest.approx(cost)
    assert optimum.gap < 5e-4


def test_a_pinned_size_is_paid_for_even_if_it_is_too_large():
    optimum = optimise(system_of((0, 10), Investment(10, 0.5, fixed=1)), {"pump.heat": 9})
    assert (optimum.annual_cost, optimum.bound) == pytest.approx((31, 31))


@pytest.mark.parametrize(
    ("capex", "integers"),
    [(15, 0), (CONVEX, 0), (Investment(2, 1.5), 0), (CONCAVE, 1), (Investment(1, fixed=1), 1)],
)
def test_integers_are_used_only_where_needed(capex, integers):
    request = Request((system_of((0, 10), capex),))
    assert Model(request).program.integer.sum() == integers


@given(st.floats(0.1, 3), st.sampled_from([0, 0.5, 60]))
def test_a_power_law_is_followed_from_below_to_within_a_twentieth_of_a_percent(exponent, first):
    curve = cost_curve(size("a.heat", (first, 100), Investment(7, exponent)), first, 100)
    sizes = np.geomspace(max(first, 0.01), 100, 3000)
    share = np.interp(sizes, *curve) / (7 * sizes**exponent)
    assert 1 - 5e-4 <= share.min() <= share.max() <= 1 + 1e-9


@pytest.mark.parametrize(
    ("capex", "pins", "a", "b", "cost"),
    [
        (1, {}, 0, 4, 4 + 20),
        (20, {}, 3, 0, 3 + 40),
        (1, {"a.heat": 3}, 3, 0, 3 + 40),
        (50, {"a.heat": 0}, 0, 1, 50 + 90),
    ],
)
def test_exactly_one_alternative_is_taken(capex, pins, a, b, cost):
    choice = Choice("site", {"a": ("a.heat",), "b": ("b.heat",)})
    plants = plant("boiler", 10, 6), plant("a", 0, 3, 1), plant("b", 0, (1, 4), capex)
    optimum = optimise(build([2, 4, 6], *plants, choice), pins)
    assert optimum.operation.sizes == pytest.approx({"boiler.heat": 6, "a.heat": a, "b.heat": b})
    assert optimum.annual_cost == pytest.approx(cost)


def test_an_alternative_may_be_to_build_nothing():
    choice = Choice("site", {"a": ("a.heat",), "neither": ()})
    system = build([2, 4, 6], plant("boiler", 10, 6), plant("a", 0, 3, 50), choice)
    assert optimise(system).annual_cost == pytest.approx(120)


def test_a_size_too_small_for_its_cost_curve_is_costed_exactly_and_not_called_optimal():
    system = build([600], plant("a", 0, (0, 1e5), Investment(10, 0.5)), plant("b", 0, 599))
    optimum = optimise(system)
    assert optimum.annual_cost == pytest.approx(10)
    assert optimum.status == "feasible" and "Lower any max" in optimum.warnings[0]


def test_a_fixed_cost_needs_a_largest_size():
    with pytest.raises(InputError, match="Give it a max"):
        optimise(system_of((0, np.inf), Investment(1, fixed=1)))
