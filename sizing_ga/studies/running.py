"""Run the scenarios of a study that have no result yet."""

import os
import tempfile
import warnings
from collections.abc import Callable
from contextlib import closing
from dataclasses import replace
from functools import partial
from importlib.metadata import version
from pathlib import Path
from typing import Any, TypedDict

from sizing_ga.case import Case
from sizing_ga.case.preset_assets import table_in_use, written_out
from sizing_ga.errors import InputError
from sizing_ga.files import csv_text, write_atomically
from sizing_ga.simulation.ensemble import Foresight, read_foresight
from sizing_ga.simulation.simulating import Sizes, read_design
from sizing_ga.simulation.simulator import CARBON_WEIGHT
from sizing_ga.studies.parameters import as_number, entry_at, whole_number
from sizing_ga.studies.scenarios import Scenario, Scenarios, block_of, listed, scenarios_of
from sizing_ga.studies.store import TABLE, Entry, Record, Store, data_digest, digest_of
from sizing_ga.studies.study import Study
from sizing_ga.studies.tasks import run_scenario
from sizing_ga.studies.usage import Usage
from sizing_ga.studies.variants import fitted, fixed_sizes, pins_in, variant
from sizing_ga.studies.workers import Failure, Task, check_workers, run_tasks

_LIBRARIES = ("sizing-ga", "numpy", "numba", "pymoo")
_SHAPING = ("series", "period", "step")
_MOST_PROBLEMS = 20
Folder = str | os.PathLike[str]


class Options(TypedDict, total=False):
    """The options of `run_study` that the analyses built on it take as well."""

    folder: Folder | None
    overwrite: bool
    seed: int
    foresight: Foresight | None
    jobs: int | None
    scheduler: str | None
    progress: Callable[[int, int, int], None] | None


def within_folder(options: Options, name: str) -> Options:
    folder = options.get("folder")
    return {**options, "folder": None if folder is None else Path(folder) / name}


def run_study(
    case: Case,
    scenarios: Scenarios | None = None,
    *,
    find: str | None = None,
    design: Sizes | None = None,
    folder: Folder | None = None,
    overwrite: bool = False,
    seed: int = 0,
    foresight: Foresight | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Callable[[int, int, int], None] | None = None,
) -> Study:
    """Size the case, or run a design, in each scenario. One that fails does not stop the others.

    Args:
        case: The case that the scenarios change.
        scenarios: Changes by scenario name, or `Scenario`s as from `sweep` and `cross`. By
            default those of the case's `study` block, with its `find` or `design`.
        find: "cheapest", the default, or "front".
        design: Sizes in MW and MWh to run in every scenario that has no design of its own.
        folder: Where each scenario is saved as it ends. The same call resumes there.
        overwrite: Delete an earlier study in `folder`, and start afresh.
        seed: Of every scenario's search. No result depends on `jobs` or `scheduler`.
        foresight: The hours that the operator sees ahead in every scenario; by default "perfect".
        jobs: Local processes; by default one for each core.
        scheduler: The address of a running Dask scheduler, in place of local processes.
        progress: Called with the scenarios that have ended, those in all, and those that failed.

    Returns:
        The study, with a row per scenario in `table`, and the reasons for failures in `failed`.

    Raises:
        InputError: An option is not valid, no scenario is, or `folder` holds another study or files
            of yours under a study's names.
        SolveError: The scheduler cannot be reached, has no workers, or is lost.
    """
    if scenarios is None:
        scenarios, block = scenarios_of(case), block_of(case)
        if find is None and design is None:
            find, design = block.find, block.design
    if find not in (None, "cheapest", "front"):
        raise InputError(f"find: '{find}' is not a choice; give cheapest or front")
    if find and design is not None:
        raise InputError("find: a given design leaves nothing to find; drop one of them")
    chosen = listed(
        each if each.design is not None else replace(each, design=design)
        for each in listed(scenarios)
    )
    return run_listed(
        case,
        chosen,
        find or "cheapest",
        {
            "folder": folder,
            "overwrite": overwrite,
            "seed": seed,
            "foresight": foresight,
            "jobs": jobs,
            "scheduler": scheduler,
            "progress": progress,
        },
    )


def run_listed(
    case: Case, scenarios: list[Scenario], find: str, options: Options, *, strict: bool = True
) -> Study:
    """With `strict`, it is bad input if no scenario at all is valid."""
    if unknown := sorted(set(options) - set(Options.__annotations__)):
        raise TypeError(f"unexpected keyword argument '{unknown[0]}'")
    seed = whole_number("seed", options.get("seed", 0), 0)
    jobs, scheduler, folder = options.get("jobs"), options.get("scheduler"), options.get("folder")
    check_workers(jobs, scheduler)
    read = read_foresight(options.get("foresight"), case.dispatch.rule, case.system)
    foresight, usage = None if isinstance(read, str) else read, Usage()
    invalid, series = _survey(case, scenarios, foresight, usage)
    if strict and len(invalid) == len(scenarios):
        first = {failure.reason: n for n, failure in reversed(invalid.items())}
        shown = sorted(first.items(), key=lambda item: item[1])[:_MOST_PROBLEMS]
        raise InputError(f"scenario '{scenarios[n].name}': {problem}" for problem, n in shown)
    scratch = None
    if folder is None:
        scratch = tempfile.TemporaryDirectory(prefix="sizing-ga-study-")
        folder = scratch.name
    store = Store(Path(folder), _record(case, scenarios, series, find, seed, foresight))
    store.open(case, overwrite=options.get("overwrite", False))

    earlier = (store.checkpoint(number) for number in range(len(scenarios)))
    todo = [number for number, each in enumerate(earlier) if each is None or each.error]
    done, failed = len(scenarios) - len(todo), 0
    progress = options.get("progress") or (lambda *counts: None)
    table = store.folder / TABLE
    if todo:
        table.unlink(missing_ok=True)  # so that it never lags behind the checkpoints

    def end(number: int, result: Any) -> None:
        nonlocal done, failed
        broke = isinstance(result, Failure)
        own = variant(case, scenarios[number]) if number in series and not broke else None
        if not broke:
            result = replace(result, warnings=usage.standing(result.warnings))
        store.save(number, result, own)
        done, failed = done + 1, failed + broke
        progress(done, len(scenarios), failed)

    def make(number: int) -> Task:
        return partial(run_scenario, *_prepared(case, scenarios[number]), find, seed, foresight)

    for number in todo:
        if number in invalid:
            end(number, invalid[number])
    valid = [number for number in todo if number not in invalid]
    with warnings.catch_warnings(), closing(run_tasks(valid, make, jobs, scheduler)) as results:
        # After Ctrl-C or a full disk, joblib remarks on the tasks that it drops.
        warnings.filterwarnings("ignore", category=UserWarning, module="joblib")
        for number, result in results:
            end(number, result)
    study = Study(store, scratch)
    if not table.exists():
        write_atomically(table, csv_text(study.table))
    return study


def _prepared(case: Case, scenario: Scenario) -> tuple[Case, dict[str, Any] | None]:
    changed = variant(case, scenario)
    if scenario.design is None:
        return changed, None
    pins = pins_in(case, scenario.changes)
    gone = {s.name for s in case.system.sizes} - {s.name for s in changed.system.sizes}
    design = {
        name: value
        for name, value in fitted(dict(scenario.design), fixed_sizes(case.system), changed).items()
        if name not in pins and not (name in gone and as_number(value) == 0)
    }
    if (weight := as_number(design.get(CARBON_WEIGHT))) is not None:
        design[CARBON_WEIGHT] = weight
    read_design(changed.system, design)
    return changed, design


def _survey(
    case: Case, scenarios: list[Scenario], foresight: float | None, usage: Usage
) -> tuple[dict[int, Failure], dict[int, str]]:
    """By number: why a scenario is invalid, and the digest of its data if it has its own."""
    invalid, series = {}, {}
    presets = table_in_use(case._document).keys()
    for number, scenario in enumerate(scenarios):
        try:
            changed = _prepared(case, scenario)[0]
            usage.note(changed)
            read_foresight(foresight, changed.dispatch.rule, changed.system)
        except InputError as error:
            invalid[number] = Failure.of(error)
        else:
            shaping = any(path.split(".")[0] in _SHAPING for path in scenario.changes)
            shaping |= not table_in_use(changed._document).keys() <= presets
            if shaping or changed._sources is not case._sources or changed.inputs != case.inputs:
                series[number] = data_digest(changed)
    return invalid, series


def _inputs(case: Case, scenario: Scenario, paths: list[str]) -> dict[str, Any]:
    """A scenario that replaces a block also sets each entry in it."""
    pins = pins_in(case, scenario.changes)
    changes = {path: value for path, value in scenario.changes.items() if path not in pins}
    try:
        data = written_out(case._document.changed(changes))
    except InputError:
        return {path: scenario.changes.get(path) for path in paths}
    return {path: pins.get(path, entry_at(data, path)) for path in paths}


def _record(
    case: Case,
    scenarios: list[Scenario],
    series: dict[int, str],
    find: str,
    seed: int,
    foresight: float | None,
) -> Record:
    paths = list(dict.fromkeys(path for each in scenarios for path in each.changes))
    entries = [
        Entry(
            name=each.name,
            changes=dict(each.changes),
            design=None if each.design is None else dict(each.design),
            labels=dict(each.labels),
            built=dict(each._built),
            inputs=_inputs(case, each, paths),
        )
        for each in scenarios
    ]
    plan = [[entry.model_dump() for entry in entries], series, find, seed]
    plan += [] if foresight is None else [foresight]
    return Record(
        fingerprint=digest_of([case.name, case._document.data, data_digest(case), plan]),
        versions={name: version(name) for name in _LIBRARIES},
        case=case.name,
        currency=case.currency,
        inputs=dict(case.inputs),
        find=find,
        seed=seed,
        foresight=foresight,
        scenarios=entries,
    )
