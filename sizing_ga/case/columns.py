"""The `series` section: each entry read, converted to its base unit and put on one time axis."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from datetime import tzinfo
from pathlib import Path

import numpy as np
import pandas as pd

from sizing_ga.case import joining
from sizing_ga.case.built import Recipe, build_all, is_built, read_recipes
from sizing_ga.case.conversion import (
    adjusted,
    check_bare_offset,
    choose_unit,
    scale_factor,
    to_base,
)
from sizing_ga.case.document import Document, Place
from sizing_ga.case.entries import SeriesEntry, Timing
from sizing_ga.case.joining import Source
from sizing_ga.case.series_set import SeriesSet
from sizing_ga.errors import InputError
from sizing_ga.series import zones
from sizing_ga.series.dates import DAY, HOUR
from sizing_ga.series.header_units import series_unit
from sizing_ga.series.plausibility import likely_slip
from sizing_ga.series.reader import Column, Origin, Reader, Reading, as_a_year, evenly, from_pandas
from sizing_ga.system.axis import Axis
from sizing_ga.technologies.parameters import Scope


def read_series(document: Document, scope: Scope, known: SeriesSet) -> SeriesSet:
    """All series that can be read or built. Files that `known` has read are not read again."""
    recipes = read_recipes(document, scope)
    section = _Section(document, scope, known)
    section.read()
    section.join(recipes)
    found = build_all(document, scope, recipes, section.result())
    if known.was_cut and known.axis is not None and found.axis is not None:
        found = _cut_again(document, found, known.axis)
    doubts = []
    for name, column in found.columns.items():
        unit, built = found.units.get(name, ""), name in recipes
        if found.axis and (
            doubt := likely_slip(column.values, unit, found.axis.hours, built=built)
        ):
            doubts.append(document.at(("series", name), _of_a_model(doubt) if built else doubt))
    return replace(found, doubts=(*found.doubts, *doubts))


def _of_a_model(doubt: str) -> str:
    """A built series has no `unit` and no rows, so the cure lies in what it is built from."""
    return f"{doubt.partition(';')[0]}; check the figures and series that its `model` takes"


def _cut_again(document: Document, found: SeriesSet, earlier: Axis) -> SeriesSet:
    assert found.axis is not None
    try:
        return found.cut(found.axis.between(earlier.time[0], earlier.time[-1] + earlier.step))
    except InputError as error:
        document.refuse(("series",), f"the case was cut by `during`, and {error}")
        return found


class _Section:
    """The entries that are read, on their way to the axis."""

    def __init__(self, document: Document, scope: Scope, known: SeriesSet) -> None:
        self._document, self._scope, self._known = document, scope, known
        self._set = SeriesSet(supplied=known.supplied)
        self._axis: Axis | None = None
        self._sources: dict[str, Source] = {}
        self._doubts: list[str] = []
        self._reported: set[str] = set()

    def result(self) -> SeriesSet:
        scheduled = frozenset(name for name, s in self._sources.items() if s.entry.scheduled)
        return replace(self._set, axis=self._axis, scheduled=scheduled, doubts=tuple(self._doubts))

    @contextmanager
    def _at(self, *place: str) -> Iterator[None]:
        """Note a fault at its place, once even if several series share the file."""
        try:
            yield
        except InputError as error:
            self._document.refuse(place, [p for p in error.problems if p not in self._reported])
            self._reported.update(p for p in error.problems if ":" in p.partition(" ")[0])

    def _doubt(self, name: str, doubt: str) -> None:
        if doubt:
            self._doubts.append(self._document.at(("series", name), doubt))

    def read(self) -> None:
        reader = Reader()
        for name, given in self._document.section("series").items():
            place: Place = ("series", name)
            if is_built(given):
                if name in self._known.supplied:
                    self._document.refuse(place, "has a `model`, and is supplied too; remove one")
                continue
            entry = self._document.validate(SeriesEntry, given, place, self._scope)
            if entry is None:
                continue
            with self._at("series", name, "unit"):
                if entry.unit is not None:
                    self._set.units[name] = series_unit(entry.unit, self._scope.currency).base
                with self._at("series", name):
                    self._sources[name] = Source(self._reading(name, entry, reader), entry)

    def _reading(self, name: str, entry: SeriesEntry, reader: Reader) -> Reading:
        if name in self._known.supplied:
            return from_pandas(name, self._known.supplied[name], entry.request)
        if entry.file is None:
            raise InputError("has no `file`; add one or a `model`, or pass it to `load_case`")
        key = entry.file, entry.request
        reading = self._known.readings.get(key)
        if reading is None:
            # Backslashes are taken as separators, so that a case from Windows loads anywhere.
            relative = Path(os.path.expanduser(entry.file.replace("\\", "/")))
            reading = reader.read(self._document.path.parent / relative, entry.request)
        self._set.readings[key], self._set.hashes[entry.file] = reading, reading.sha256
        return reading

    def join(self, recipes: dict[str, Recipe]) -> None:
        data = self._document.data
        given = {key: data[key] for key in Timing.model_fields if key in data}
        timing = self._document.validate(Timing, given, (), self._scope)
        if timing is None:
            return
        fitted = {name for recipe in recipes.values() for name in recipe.model.fitted_on()}
        needed = {name for recipe in recipes.values() for name in recipe.on_axis}
        needed |= names_used(self._document)
        sources = {n: s for n, s in self._sources.items() if n not in fitted - needed}
        bare = {n: s for n, s in sources.items() if s.reading.start is None}
        dated = self._in_base_units({n: s for n, s in sources.items() if n not in bare})
        if not dated:
            dated = self._in_base_units(self._stamped(bare, None))
            bare = {}
        own = {n: s for n, s in self._sources.items() if n in fitted}
        if not self._sources and not recipes:
            return  # each entry's fault is noted, or that there is none
        with self._at("period" if timing.period else "series"):
            clocks = [s.reading.zone for s in own.values()]
            clocks += [recipe.model.zone for recipe in recipes.values()]
            self._axis = self._find_axis(dated, timing, next(filter(None, clocks), None))
        if self._axis is None:
            return
        if not timing.period and all(source.reading.typical for source in dated.values()):
            self._set = replace(self._set, dated=False)
        dated |= self._in_base_units(self._stamped(bare, self._axis))
        for name in self._sources:
            if name in dated:
                with self._at("series", name):
                    self._set.columns[name] = self._place(name, dated[name], self._axis)
        for name, source in own.items():
            with self._at("series", name):
                self._set_apart(name, source)

    def _stamped(self, bare: dict[str, Source], axis: Axis | None) -> dict[str, Source]:
        """Columns without stamps: on the axis if they have its length, or else as a year."""
        stamped = {}
        for name, source in bare.items():
            reading: Reading | None = source.reading
            rows = len(source.reading.values)
            if axis is not None and rows == len(axis.time):
                begin, step = int(zones.ticks_of(axis.time)[0]), round(axis.step_hours * HOUR)
                reading = evenly(source.reading, begin, step, axis.time.tz)
            elif reading := as_a_year(source.reading):
                step = int(reading.length[0])
                self._doubt(
                    name,
                    f"has no time stamps, so its {rows:,} rows are taken as a year from "
                    f"1 January in steps of {step / HOUR:g} h; else give `start` and `step`",
                )
            if reading is None:
                case = f", and the case has {len(axis.time):,} steps" if axis else ""
                self._document.refuse(
                    ("series", name),
                    f"{source.reading.source} has {rows:,} rows and no time stamps{case}; name "
                    "the `time_column`, or give `start` and `step`, as in 2019-01-01 and 1 h",
                )
            else:
                stamped[name] = replace(source, reading=reading)
        return stamped

    def _in_base_units(self, sources: dict[str, Source]) -> dict[str, Source]:
        converted = {}
        for name, source in sources.items():
            with self._at("series", name, "unit"):
                unit, doubt = choose_unit(source.reading, source.entry, self._scope.currency)
                self._doubt(name, doubt)
                if unit:
                    reading, self._set.units[name] = to_base(
                        source.reading, unit, self._scope.currency
                    )
                    source = replace(source, reading=reading)
                    with self._at("series", name, "offset"):
                        check_bare_offset(source.entry, unit, self._scope.currency)
                converted[name] = source
        return converted

    def _find_axis(
        self, dated: dict[str, Source], timing: Timing, zone: tzinfo | None
    ) -> Axis | None:
        """`zone` is the clock to take if no series is read onto the axis."""
        if not dated:
            if self._document.has_problems:
                return None
            if not timing.period:
                raise InputError("no series gives the case its times; add one, or a `period`")
            return joining.make_axis(timing.period.span(zone), timing.step or HOUR, zone)
        zone = joining.local_zone(dated, timing)
        for name, source in dated.items():
            dated[name] = joining.on_clock(source, zone)
            if zone is not None and source.reading.zone is None and not source.reading.typical:
                clock = f"the clock of the other series, {dated[name].reading.zone}"
                self._doubt(name, f"has no `timezone`, so it is taken to be on {clock}")
        span = joining.common_span(dated, timing, zone)
        steps = []
        for name, source in dated.items():
            with self._at("series", name):
                steps.append(source.step(source.span if source.rule else span))
        if len(steps) < len(dated):
            return None
        return joining.make_axis(span, timing.step or min(steps), zone)

    def _place(self, name: str, source: Source, axis: Axis) -> Column:
        source = joining.on_clock(source, axis.time.tz)
        placed, reading = joining.place_on(source, axis), source.reading
        factor, unit = scale_factor(
            source.entry,
            placed.values,
            self._set.units.get(name),
            axis.hours / axis.years,
            self._scope.currency,
        )
        values, unit, scaled = adjusted(
            source.entry, placed.values, factor, unit, self._scope.currency
        )
        if unit is not None:
            self._set.units[name] = unit
        if name not in self._set.notes:
            self._doubt(name, placed.filled)
            self._doubt(name, _ending_doubt(source))
            clock = f"clock {reading.zone}" if reading.zone else "no time zone"
            notes = (reading.source, *reading.notes, clock, *placed.notes, placed.filled, *scaled)
            self._set.notes[name] = tuple(filter(None, notes))
        return Column(values, Origin(reading.source, placed.lines))

    def _set_apart(self, name: str, source: Source) -> None:
        """A series that is fitted on keeps its own times, whatever the case's period."""
        assert self._axis is not None
        if source.reading.start is None:
            raise InputError("is fitted on, and so needs time stamps; give `start` and `step`")
        for converted in self._in_base_units({name: source}).values():
            alone = joining.on_clock(
                replace(converted, entry=source.entry.model_copy(update={"align": None})),
                self._axis.time.tz,
            )
            axis = joining.make_axis(
                alone.span, alone.step(alone.span), self._axis.time.tz or alone.reading.zone
            )
            self._set.apart[name] = pd.Series(
                self._place(name, alone, axis).values, axis.time, name=name
            )


def _ending_doubt(source: Source) -> str:
    reading = source.reading
    assert reading.start is not None
    ends = zones.clock_of(reading.start[[0, -1]], reading.zone)
    first, last = zones.index(ends - np.array([reading.length[0], 0]))
    year = first.day_of_year == last.day_of_year == 1 and first.year < last.year
    if year and not np.any((ends - [reading.length[0], 0]) % DAY) and not source.entry.stamps:
        return (
            "runs from one step after New Year to New Year; if its stamps end each step, "
            "set `stamps: end`, or else `stamps: start`"
        )
    return ""


def names_used(document: Document) -> set[str]:
    """Every value outside `series`, among which are the names of the series that are used."""
    return set(
        words_in([value for key, value in document.data.items() if key not in ("series", "name")])
    )


def words_in(data: object) -> Iterator[str]:
    if isinstance(data, dict | list):
        for item in data.values() if isinstance(data, dict) else data:
            yield from words_in(item)
    else:
        yield str(data)
