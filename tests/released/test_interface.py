"""A program written against a release runs on this version."""

import importlib
import json
from typing import Annotated

import pytest

import sizing_ga
from sizing_ga import technologies
from tests.released import record


@pytest.fixture
def then(release):
    return json.loads((release / "interface.json").read_text(encoding="utf-8"))


@pytest.fixture(scope="module")
def now():
    return record.interface()


def changes(old, new):
    """What breaks a use of `old`. Each entry ends with its default, or with "required"."""
    for name, was in old.items():
        if name not in new:
            yield f"{name} is gone"
        elif not _serves(was, new[name]):
            yield f"{name} was {was}, and is {new[name]}"
    for name in new.keys() - old.keys():
        if new[name].endswith("required"):
            yield f"{name} is new and required"


def _serves(was, now):
    """What was required may get a default, and a keyword may get a position."""
    if was.startswith("KEYWORD_ONLY"):
        now = now.replace("POSITIONAL_OR_KEYWORD", "KEYWORD_ONLY")
    if was.endswith(("required", "optional")) and not now.endswith("required"):
        return now.startswith(was.removesuffix("required").removesuffix("optional"))
    return now == was


def call_changes(old, new):
    yield from changes(old, new)
    was, now = ([n for n, kind in each.items() if "POSITIONAL" in kind] for each in (old, new))
    if now[: len(was)] != was:
        yield f"the positions were {was}, and are {now}"


def faults(old, new, compare):
    return [
        f"{name}: {fault}"
        for name in old
        for fault in (compare(old[name], new[name]) if name in new else ["is gone"])
    ]


def member_changes(old, new):
    def compare(was, now):
        if (was is None) != (now is None):
            return ["has changed between an attribute and a method"]
        return call_changes(was or {}, now or {})

    return faults(old, new, compare)


def test_every_name_is_still_public(then):
    for path, names in then["names"].items():
        module = importlib.import_module(path)
        assert [n for n in names if n not in module.__all__ or not hasattr(module, n)] == []


@pytest.mark.parametrize(
    ("part", "compare"),
    [
        ("functions", call_changes),
        ("classes", member_changes),
        ("technologies", changes),
        ("commands", changes),
    ],
)
def test_every_call_key_and_flag_still_works_with_its_default(then, now, part, compare):
    assert faults(then[part], now[part], compare) == []


@pytest.mark.parametrize(
    ("later", "breaks"),
    [
        (lambda a, b=1, *, c=2: 0, False),
        (lambda a=0, b=1, c=2, d=3, *, e=4: 0, False),
        (lambda a, b=1: 0, True),
        (lambda z, b=1, *, c=2: 0, True),
        (lambda a, b=5, *, c=2: 0, True),
        (lambda a, b, *, c=2: 0, True),
        (lambda a, *, b=1, c=2: 0, True),
        (lambda a, /, b=1, *, c=2: 0, True),
        (lambda a, d=3, b=1, *, c=2: 0, True),
        (lambda a, b=1, *, c=2, d: 0, True),
    ],
)
def test_the_comparison_tells_an_addition_from_a_break(later, breaks):
    first = record.parameters(lambda a, b=1, *, c=2: 0)
    assert bool(list(call_changes(first, record.parameters(later)))) == breaks


def test_a_technology_of_one_s_own_takes_the_options_that_no_signature_shows(release, request):
    request.addfinalizer(lambda: technologies.REGISTRY.pop("buffered_pump", None))

    @technologies.register("buffered_pump")
    class BufferedPump(technologies.Technology):
        heat: technologies.PowerSize
        energy: technologies.EnergySize
        cop: Annotated[float, technologies.Quantity(least=1.5, most=8)]
        source: Annotated[float, technologies.Varying("MW")]

        def lower(self, build):
            inside, limits = build.private("water"), {"limit": 0.9, "ceiling": self.source}
            starts = {"min_load": 0.2, "start_cost": 1, "start_cost_per_size": 1}
            build.flow(
                {inside: 1, "power": -1 / self.cop}, size="heat", mode="in", **limits, **starts
            )
            build.flow({inside: -1, "heat": 1}, size="heat", mode="out", must_run=False)
            losses = {"charge_efficiency": 0.9, "discharge_efficiency": 0.9, "loss_per_hour": 0.01}
            build.store(inside, energy="energy", c_rate=1, variable_om=1, start_share=0.5, **losses)

    sizes = {"heat": {"size": 1}, "energy": {"size": 2}}
    asset = {"type": "buffered_pump", "node": "town", "cop": 3, "source": "load", **sizes}
    case = sizing_ga.load_case(release / "case/case.yaml", overrides={"assets.own": asset})
    assert "own" in {store.name for store in case.system.stores}
