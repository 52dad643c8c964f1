"""Series that a model builds from other series or from the calendar, each after its inputs."""

from dataclasses import dataclass, replace
from graphlib import CycleError, TopologicalSorter
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from sizing_ga.case.conversion import adjusted, scale_factor
from sizing_ga.case.document import Document
from sizing_ga.case.entries import Scaling
from sizing_ga.case.series_set import SeriesSet
from sizing_ga.errors import InputError
from sizing_ga.errors.wording import suggest
from sizing_ga.series.reader import Column, Origin
from sizing_ga.technologies.parameters import Scope

if TYPE_CHECKING:
    from sizing_ga.case.derived import SeriesModel


@dataclass(frozen=True)
class Recipe:
    kind: str
    model: "SeriesModel"
    scaling: Scaling

    @property
    def on_axis(self) -> set[str]:
        """The inputs that it needs on the case's axis."""
        return set(self.model.inputs().values()) - set(self.model.fitted_on())


def series_models() -> dict[str, type["SeriesModel"]]:
    """The schema of each `model`. They are imported only for a case that has one."""
    from sizing_ga.case.derived import MODELS
    from sizing_ga.case.time_of_use import Calendar

    return {**MODELS, "calendar": Calendar}


def is_built(given: object) -> bool:
    return isinstance(given, dict) and "model" in given


def read_recipes(document: Document, scope: Scope) -> dict[str, Recipe]:
    """The valid entries with a `model`, each after those that it refers to."""
    entries = document.section("series")
    recipes = {}
    for name, given in entries.items():
        if not is_built(given):
            continue
        place, kind, models = ("series", name), str(given["model"]), series_models()
        if kind not in models:
            document.refuse((*place, "model"), f"unknown model '{kind}'; {suggest(kind, models)}")
            continue
        scales = set(Scaling.model_fields) - set(models[kind].model_fields)
        own = {key: value for key, value in given.items() if key not in {*scales, "model"}}
        model = document.validate(models[kind], own, place, scope)
        scaling = document.validate(
            Scaling, {k: given[k] for k in given if k in scales}, place, scope
        )
        if model is None or scaling is None:
            continue
        for key, other in model.inputs().items():
            if other not in entries:
                fault = f"'{other}' is not under `series`; {suggest(other, entries)}"
                document.refuse((*place, *key.split(".")), fault)
        recipes[name] = Recipe(kind, model, scaling)
    graph = {name: list(recipe.model.inputs().values()) for name, recipe in recipes.items()}
    try:
        return {n: recipes[n] for n in TopologicalSorter(graph).static_order() if n in recipes}
    except CycleError as error:
        circle = error.args[1]
        fault = f"is built from itself ({' <- '.join(circle[::-1])}); take one input from a file"
        document.refuse(("series", circle[0]), fault)
        return {}


def build_all(
    document: Document, scope: Scope, recipes: dict[str, Recipe], known: SeriesSet
) -> SeriesSet:
    """The set with its built series. Those in `known.factors` keep their scale factor."""
    axis = known.axis
    if axis is None or not recipes:
        return known
    from sizing_ga.case.time_of_use import Calendar

    scheduled, doubts = set(known.scheduled), list(known.doubts)
    columns = {name: each for name, each in known.columns.items() if name not in recipes}
    units, factors, notes = dict(known.units), dict(known.factors), dict(known.notes)
    for name, recipe in recipes.items():
        names = set(recipe.model.inputs().values())
        own_time = {n: known.apart[n] for n in recipe.model.fitted_on() if n in known.apart}
        if not names <= {*columns, *own_time}:
            continue  # the fault is reported where the input is read
        inputs = {n: pd.Series(columns[n].values, axis.time, name=n) for n in names - set(own_time)}
        try:
            if isinstance(recipe.model, Calendar):
                values, unit = recipe.model.on(axis, dated=known.dated)
                how = recipe.model.describe(axis)
                scheduled.add(name)
                doubts += [document.at(("series", name), d) for d in recipe.model.doubts(axis)]
            else:
                values, unit = recipe.model.build(
                    inputs | own_time, {n: units.get(n, "") for n in names}, axis.step_hours
                )
                how = f"built by {recipe.kind} from {', '.join(sorted(names))}"
            values = np.asarray(values, dtype=float)
            if unit == "MW/m2":
                values, unit = values * 1e6, "W/m2"
            if not np.isfinite(values).all():
                when = axis.stamp(int(np.argmin(np.isfinite(values))))
                raise InputError(f"the model gives no number at {when}; check its inputs")
            if name not in factors:
                hours = axis.hours / axis.years
                factors[name], scaled = scale_factor(
                    recipe.scaling, values, unit, hours, scope.currency
                )
                unit = scaled or unit
            values, unit, done = adjusted(
                recipe.scaling, values, factors[name], unit, scope.currency
            )
        except InputError as error:
            document.refuse(("series", name), error.problems)
            continue
        origin = Origin(f"the model '{recipe.kind}', step", np.arange(len(values)))
        columns[name], notes[name] = Column(values, origin), (how, *done)
        if unit is not None:
            units[name] = unit
    return replace(
        known,
        columns={name: columns[name] for name in document.section("series") if name in columns},
        units=units,
        factors=factors,
        notes=notes,
        scheduled=frozenset(scheduled),
        doubts=tuple(doubts),
        model_inputs=frozenset(
            n for each in recipes.values() for n in each.model.inputs().values()
        ),
    )
