"""The figures that a network is designed and run on. docs/network.md gives their sources."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Any

from sizing_ga.errors import InputError
from sizing_ga.errors.wording import suggest

HEAT_CAPACITY = 4187.0  # J/(kg K)
# EUR per metre of trench, and per metre and mm of diameter: four-neighbourhoods study, table 11.
GROUNDS = {"inner_city": (286.0, 2.022), "outer_city": (214.0, 1.725), "park": (151.0, 1.378)}


def _figure(default: float | None, least: float, most: float = math.inf) -> Any:
    return field(default=default, metadata={"range": (least, most)})


@dataclass(frozen=True)
class Assumptions:
    supply_c: float = _figure(70.0, 10, 180)
    return_c: float = _figure(30.0, 1, 150)
    ground_c: float = _figure(10.0, -20, 40)
    full_load_hours: float = _figure(2900.0, 100, 8784)
    max_velocity_m_s: float = _figure(2.0, 0.05, 10)
    max_gradient_pa_m: float = _figure(250.0, 1)
    diameters_mm: tuple[float, ...] = field(default=(), metadata={"range": (3, 3000)})
    roughness_mm: float = _figure(0.2, 0, 3)
    loss_w_m_k: float = _figure(0.1495, 0, 20)
    loss_w_m_k_per_mm: float = _figure(0.0014, 0, 0.1)
    substation_bar: float = _figure(0.5, 0, 10)
    substation_efficiency: float = _figure(1.0, 0.5, 1)
    pump_efficiency: float = _figure(0.7225, 0.05, 1)
    ground: str = "outer_city"
    cost_per_m: float | None = _figure(None, 0)
    cost_per_m_per_mm: float | None = _figure(None, 0)
    cost_per_building: float = _figure(0.0, 0)
    cost_factor: float = _figure(1.0, 0)

    @property
    def spread(self) -> float:
        return self.supply_c - self.return_c

    def trench_cost(self, ground: str, diameter_mm: float) -> float:
        """Money per metre, for the supply and the return pipe together."""
        fixed, slope = GROUNDS[ground]
        if self.cost_per_m is not None and self.cost_per_m_per_mm is not None:
            fixed, slope = self.cost_per_m, self.cost_per_m_per_mm
        return self.cost_factor * (fixed + slope * diameter_mm)


def ground_named(given: object) -> str:
    name = "_".join(str(given).lower().replace("-", " ").split())
    if name not in GROUNDS:
        raise InputError(f"'{given}' is no type of ground; {suggest(name, GROUNDS)}")
    return name


def number_within(given: Any, least: float, most: float = math.inf) -> float:
    try:
        number = math.nan if isinstance(given, bool) else float(given)
    except (TypeError, ValueError):
        number = math.nan
    if not (least <= number <= most and math.isfinite(number)):
        span = f"from {least:g} to {most:g}" if most < math.inf else f"of at least {least:g}"
        raise InputError(f"is {given!r}; give a plain number {span}")
    return number


def read_assumptions(given: Mapping[str, Any] | None) -> Assumptions:
    """The defaults with the given ones, as numbers or text, in their place."""
    if given is not None and not isinstance(given, Mapping):
        raise InputError("give the assumptions by name, as in {supply_c: 80}")
    known = {spec.name: spec.metadata.get("range", ()) for spec in fields(Assumptions)}
    values: dict[str, Any] = {}
    problems = []
    for key, value in (given or {}).items():
        try:
            if key not in known:
                raise InputError(f"is unknown; {suggest(str(key), known)}")
            values[key] = _value(key, value, known[key])
        except InputError as error:
            problems.append(f"assumption {key}: {error}")
    if problems:
        raise InputError(problems)
    read = Assumptions(**values)
    if not read.ground_c <= read.return_c <= read.supply_c - 1:
        problems.append(
            f"ground_c {read.ground_c:g}, return_c {read.return_c:g} and supply_c "
            f"{read.supply_c:g} must rise in that order, the last by 1 K or more; change one"
        )
    if (read.cost_per_m is None) != (read.cost_per_m_per_mm is None):
        problems.append("cost_per_m and cost_per_m_per_mm go together; give both")
    elif read.cost_per_m is not None and "ground" in values:
        problems.append("cost_per_m replaces the cost of every ground; remove `ground`")
    if problems:
        raise InputError(problems)
    return read


def _value(key: str, given: Any, span: tuple[float, float]) -> Any:
    if key == "ground":
        return ground_named(given)
    if key != "diameters_mm":
        return number_within(given, *span)
    listed = given.split(",") if isinstance(given, str) else given
    if not hasattr(listed, "__iter__") or not (listed := list(listed)):
        raise InputError("give a list of inner diameters, as in [20, 25, 32]")
    return tuple(sorted({number_within(each, *span) for each in listed}))
