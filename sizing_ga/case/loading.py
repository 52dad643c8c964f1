"""From a case file to a `Case`, with all problems reported together."""

import copy
import os
from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from sizing_ga import units
from sizing_ga.case.adequacy import find_joint_shortfall, find_shortfall
from sizing_ga.case.assembly import lower
from sizing_ga.case.columns import names_used, read_series, words_in
from sizing_ga.case.document import Document, Place
from sizing_ga.case.exposure import discounted, failure_faults, year_faults
from sizing_ga.case.incentives import wasteful_subsidies
from sizing_ga.case.model import Case, SearchSettings
from sizing_ga.case.networks import map_hashes, network_doubts, network_faults
from sizing_ga.case.preset_assets import fill_presets
from sizing_ga.case.preset_doubts import preset_doubts
from sizing_ga.case.schema import CURRENCY, FORMAT, CaseFile
from sizing_ga.case.series_set import SeriesSet
from sizing_ga.case.wiring import demand_place, wiring_faults
from sizing_ga.errors import InfeasibleCase, InputError
from sizing_ga.errors.wording import suggest
from sizing_ga.system import HEAT, POWER, System
from sizing_ga.system.axis import Axis
from sizing_ga.technologies import REGISTRY, Technology
from sizing_ga.technologies.builder import GRID
from sizing_ga.technologies.networks import HeatNetwork
from sizing_ga.technologies.parameters import COOLING, Scope
from sizing_ga.technologies.technology import Owned

_SECTIONS = ("series", "nodes", "fuels", "assets")
_SHAPE_SERIES = ("series", "period", "step", "currency")
UNUSED = "nothing uses it"


def load_case(
    path: str | os.PathLike[str],
    *,
    series: Mapping[str, pd.Series] | None = None,
    overrides: Mapping[str, Any] | None = None,
) -> Case:
    """Read and validate a case file and its series.

    Args:
        path: The YAML case file.
        series: pandas Series by name. Each adds a series, or stands in for the file of the entry
            with that name, whose `unit` and other keys still apply.
        overrides: New values by dotted path, as for `Case.with_changes`.

    Returns:
        The case, with its series in base units. Read its `warnings`.

    Raises:
        InputError: A file cannot be read, an entry is not valid, or no allowed design meets the
            demand. Its `problems` list all that were found.
    """
    written = Document(Path(path))
    document = written.changed(overrides or {})
    if series is not None and not isinstance(series, Mapping | pd.DataFrame):
        raise InputError("give `series` by name, as in series={'load': values}")
    supplied = {} if series is None else {str(n): copy.copy(each) for n, each in series.items()}
    try:
        return _load(document, supplied)
    except InputError as error:
        if not document.blame or not any(p.endswith(document.blame) for p in error.problems):
            raise
        # A problem that the file has without the overrides is none of their doing. Its cure,
        # after the semicolon, may list other names.
        own = {problem.partition(";")[0] for problem in _problems_of(written, supplied)}
        bare = {problem: problem.removesuffix(document.blame) for problem in error.problems}
        raise type(error)(
            short if short.partition(";")[0] in own else whole for whole, short in bare.items()
        ) from None


def _problems_of(document: Document, supplied: dict[str, pd.Series]) -> list[str]:
    try:
        _load(document, supplied)
    except InputError as error:
        return list(error.problems)
    return []


def _load(document: Document, supplied: dict[str, pd.Series]) -> Case:
    if supplied:
        entries = document.section("series")
        document.data["series"] = entries | {n: {} for n in supplied if n not in entries}
    scope = _scope(document)
    return _assemble(document, scope, read_series(document, scope, SeriesSet(supplied=supplied)))


def change_case(case: Case, overrides: Mapping[str, Any]) -> Case:
    document = case._document.changed(overrides)
    scope, sources = _scope(document), case._sources
    reshaped = any(document.data.get(key) != case._document.data.get(key) for key in _SHAPE_SERIES)
    if reshaped or (set(sources.apart) - set(sources.columns)) & names_used(document):
        if sources.replaced:
            raise InputError(f"{case.path}: change its series first, and then replace their values")
        sources = read_series(document, scope, sources)
    # A case that was read back from a result folder keeps the hashes of its first files.
    inputs = case.inputs if sources.hashes == case._sources.hashes else None
    return _assemble(document, scope, sources, inputs)


def swap_series(case: Case, swaps: Mapping[str, str]) -> Case:
    """The case without its `years`, and with some series standing in for others."""
    document = case._document.changed({})
    del document.data["years"]
    known = case._sources
    columns = {name: known.columns[swaps.get(name, name)] for name in known.columns}
    sources = replace(known, columns=columns, replaced=True)
    return _assemble(document, _scope(document), sources, case.inputs)


def assets_of(case: Case) -> dict[str, Technology]:
    document = case._document.changed({})
    scope = _scope(document)
    case._sources.enter(scope)
    return dict(_assets(document, scope))


def load_draft(path: Path) -> tuple[SeriesSet, list[str]] | None:
    """The series of a case that has no plant yet, and the keys it lacks; None for any other."""
    document = Document(path)
    if "assets" in document.data or not document.section("series"):
        return None
    scope = _scope(document)
    sources = read_series(document, scope, SeriesSet())
    sources.enter(scope)
    required = [key for key, spec in CaseFile.model_fields.items() if spec.is_required()]
    missing = [key for key in required if key not in document.data]
    document.excuse((key,) for key in missing)
    document.validate(CaseFile, document.data, (), scope)
    document.raise_problems()
    return sources, missing


def _scope(document: Document) -> Scope:
    _check_format(document)
    _check_names(document)
    currency = str(document.data.get("currency"))
    return Scope(
        currency=currency if CURRENCY.fullmatch(currency) else None,
        names={section: tuple(document.section(section)) for section in _SECTIONS},
        folder=document.path.parent,
        maps=document.maps,
    )


def _assemble(
    document: Document, scope: Scope, sources: SeriesSet, inputs: Mapping[str, str] | None = None
) -> Case:
    sources.enter(scope)
    spec = document.validate(CaseFile, document.data, (), scope)
    assets = dict(_assets(document, scope))
    if spec is None or not scope.aligned or len(assets) < len(spec.assets):
        document.raise_problems()
    assert spec is not None
    # What follows needs the whole system; a fault that leaves it undefined ends the reading here.
    if not set(spec.series) <= {*scope.columns, *sources.apart}:
        document.raise_problems()

    axis = sources.axis
    assert axis is not None
    system = lower(document, spec, assets, axis)
    faults = [*wiring_faults(system, spec, assets), *network_faults(assets, len(spec.nodes))]
    risks = list(year_faults(document, scope, spec.years, sources)) if spec.years else []
    if spec.failures:
        risks += failure_faults(spec.failures, system, axis)
        if spec.failures.non_firm_grid:
            system = discounted(system, spec.failures.non_firm_grid)
    for place, fault in [*faults, *risks]:
        document.refuse(place, fault)
    search = _search_settings(document, spec, system)
    shortfalls, kind = [], InputError if document.has_problems else InfeasibleCase
    if not faults and not sources.replaced:
        shortfalls = list(_check_demand(document, spec, system, axis, search.caps))
    document.raise_problems(kind)
    dimensions = {name: unit.dimension for name, unit in scope.units.items()}
    files = {document.path.name: document.sha256, **sources.hashes}
    case = Case(
        name=spec.name or document.path.stem,
        currency=spec.currency,
        path=document.path,
        system=system,
        series=pd.DataFrame(
            {name: column.values for name, column in sources.columns.items()}, index=axis.time
        ),
        series_units={
            name: sources.units.get(name) or units.label(dimensions.get(name, ""), spec.currency)
            for name in scope.columns
        },
        warnings=(
            *_doubts(document, scope, spec, assets, system),
            *preset_doubts(document, system),
            *network_doubts(document, assets),
            *(document.at(place, doubt) for place, doubt in wasteful_subsidies(system)),
            *sources.doubts,
            *shortfalls,
            *axis.warnings,
        ),
        inputs={**(inputs or files), **map_hashes(document)},
        dispatch=spec.dispatch,
        search=search,
        _axis=axis,
        _document=document,
        _sources=sources,
        years=spec.years,
        failures=spec.failures,
    )
    for year in spec.years.measured.values() if spec.years else ():
        if year.series:
            swap_series(case, year.series)  # a stand-in may be out of range
    return case


def _check_format(document: Document) -> None:
    """Another format has other keys, so its problems would all be noise."""
    given = document.data.get("format")
    if given is None:
        document.refuse(("format",), f"is missing; start the file with `format: {FORMAT}`")
        document.data["format"] = str(FORMAT)
    elif given != str(FORMAT):
        newer = isinstance(given, str) and given.isdecimal() and int(given) > FORMAT
        cure = "it is newer, so upgrade sizing-ga" if newer else f"write `format: {FORMAT}`"
        fault = f"this version reads format {FORMAT}, not '{given}'; {cure}"
        raise InputError(document.at(("format",), fault))


def _check_names(document: Document) -> None:
    for section in _SECTIONS:
        for name in document.section(section):
            if not name.strip() or not name.isprintable():
                document.refuse((section, name), "give it a name of printable characters")
            elif section == "series" and units.is_quantity(name):
                document.refuse((section, name), "reads as a number; start the name with a letter")
            elif section != "series" and "." in name:
                document.refuse((section, name), "a dot separates the parts of names; use _")
            elif section in ("fuels", "assets") and name == GRID:
                document.refuse((section, name), "this name is the power grid's; choose another")
            elif section == "fuels" and name in (HEAT, POWER, COOLING):
                document.refuse((section, name), "this name is a carrier's; choose another")


def _assets(document: Document, scope: Scope) -> Iterator[tuple[str, Technology]]:
    filled = fill_presets(document, scope)
    for name, given in document.section("assets").items():
        place = ("assets", name)
        if not isinstance(given, dict):
            document.refuse(place, "write an asset as a block with a `type`; check the indent")
            continue
        if "preset" in given and name not in filled:
            continue
        parameters = dict(filled[name].keys if name in filled else given)
        kind = parameters.pop("type", None)
        if not isinstance(kind, str) or kind not in REGISTRY:
            fault = "is missing" if kind is None else f"unknown type '{kind}'"
            document.refuse((*place, "type"), f"{fault}; {suggest(str(kind), REGISTRY)}")
            continue
        if technology := document.validate(REGISTRY[kind], parameters, place, scope):
            yield name, technology


def _search_settings(document: Document, spec: CaseFile, system: System) -> SearchSettings:
    from sizing_ga.system.allowed_sizes import resolve_sizes

    search = spec.search
    if "profit" in (search.objectives or ()) and spec.tariff is None:
        document.refuse(("search", "objectives"), "profit needs an income; add a `tariff`")
    wanted = {bus.carrier for bus in system.buses if bus.demand is not None} - {HEAT}
    known = ["lpsp", *(f"lpsp_{carrier}" for carrier in sorted(wanted))]
    for name in search.caps.model_extra or ():
        if name not in known:
            fault = f"names no other carrier than heat with a demand; {suggest(name, known)}"
            document.refuse(("search", "caps", name), fault)
    designs = []
    for index, given in enumerate(search.known_designs):
        try:
            designs.append(resolve_sizes(system, given, complete=True))
        except InputError as error:
            document.refuse(("search", "known_designs", index), error.problems)
    return SearchSettings(
        objectives=search.objectives,
        caps={name: cap for name, cap in search.caps if cap is not None},
        algorithm=search.algorithm,
        max_designs=search.max_designs,
        min_size_share=search.min_size_share,
        population=search.population,
        max_evaluations=search.max_evaluations,
        known_designs=tuple(designs),
    )


def _check_demand(
    document: Document, spec: CaseFile, system: System, axis: Axis, caps: Mapping[str, float]
) -> Iterator[str]:
    """Refuse demand that cannot be met; only warn if the case's own LPSP cap allows for it."""
    totals: dict[str, float] = {}
    for bus in system.buses:
        if bus.demand is not None:
            totals[bus.carrier] = totals.get(bus.carrier, 0.0) + float(bus.demand.sum())
    if not totals.get(HEAT):
        document.refuse(("nodes",), "there is no heat demand; give a node a `heat_demand` above 0")
        return
    for carrier, total in totals.items():
        buses = [bus for bus in system.buses if bus.carrier == carrier]
        found = [
            (demand_place(spec, bus), short)
            for bus in buses
            if (short := find_shortfall(system, bus))
        ]
        if not found and len(buses) > 1 and (short := find_joint_shortfall(system, carrier)):
            found = [(("nodes",), short)]
        key = "lpsp" if carrier == HEAT else f"lpsp_{carrier}"
        allowed = caps.get(key, 0.0) * total * system.step_hours * (1 + 1e-9)
        for place, short in found:
            share = short.mwh / (total * system.step_hours)
            fault = (
                f"no allowed design meets the {carrier} demand: a shortfall of {short.mw:g} MW at "
                f"{axis.stamp(short.step)} (step {short.step}), where {short.reason}. "
                f"At least {short.mwh:g} MWh ({100 * share:.3g} %) go unmet"
            )
            if sum(each.mwh for _, each in found) <= allowed:
                yield document.at(place, fault)
            else:
                accept = f"accept it with `search: {{caps: {{{key}: ...}}}}`"
                document.refuse(place, f"{fault}; raise a `max`, add plant, or {accept}")


def _idle_keys(owned: Owned) -> Iterator[tuple[Place, str]]:
    """Keys about money that change no cost."""
    blocks = owned.size_blocks
    invested = isinstance(owned, HeatNetwork) or any(b.has_investment for b in blocks.values())
    parts: list[tuple[Place, set[str], bool]] = [((), owned.model_fields_set, invested)]
    parts += [((name,), b.model_fields_set, b.has_investment) for name, b in blocks.items()]
    for place, given, has_investment in parts:
        for key in sorted({"lifetime", "fixed_om"} & given):
            if not has_investment:
                yield (*place, key), "has no effect without a `capex`"
            elif key == "lifetime" and owned.existing:
                yield (*place, key), "has no effect on existing plant, whose capex is sunk"
    for name, block in blocks.items() if owned.existing else ():
        if block.is_paid_off and not (owned.fixed_om or block.fixed_om):
            yield (name,), "its investment is sunk, so it has no effect without a `fixed_om`"


def _doubts(
    document: Document, scope: Scope, spec: CaseFile, assets: dict[str, Technology], system: System
) -> Iterator[str]:
    """Warnings about entries that are valid but change no result, or rest on an assumption."""
    used = scope.used | {("fuels", name) for flow in system.flows for name in flow.buys}
    studied = set(words_in(document.section("study")))
    for section in ("series", "fuels"):
        for name in scope.names[section]:
            if (section, name) not in used and name not in studied:
                yield document.at((section, name), UNUSED)
    traded = {flow.asset for flow in system.flows if flow.role == "import"}
    owners: dict[Place, Owned] = {("assets", name): each for name, each in assets.items()}
    for name, fuel in spec.fuels.items():
        owners["fuels", name] = fuel
        if fuel.is_connected and name not in traded and ("fuels", name) in used:
            yield document.at(("fuels", name), "only outside demands use it, past its connection")
    if spec.grid is not None:
        owners[GRID,] = spec.grid
        if GRID not in traded:
            yield document.at((GRID,), "no asset uses or makes power")
    for place, owned in owners.items():
        for keys, doubt in _idle_keys(owned):
            yield document.at((*place, *keys), doubt)
