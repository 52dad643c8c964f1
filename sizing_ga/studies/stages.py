"""Staged expansion: each stage is sized in turn, and what is built stays built."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Unpack

import numpy as np
import pandas as pd

from sizing_ga.case import Case
from sizing_ga.errors import InputError
from sizing_ga.studies.running import Options, run_listed, within_folder
from sizing_ga.studies.scenarios import Scenario, Scenarios, listed
from sizing_ga.studies.study import FAILED
from sizing_ga.studies.usage import Usage
from sizing_ga.studies.variants import open_sizes, variant


@dataclass(frozen=True, eq=False)
class Expansion:
    """Each table has a row per stage.

    Attributes:
        table: As a study's, with the sizes that stand in the stage, and its `investment`.
        added: What the stage adds to each size, in its base unit such as MW.
        failed: Why a stage has no result. The stages after it have none either.
        warnings: Doubts, each with the name of its stage.
    """

    table: pd.DataFrame = field(repr=False)
    added: pd.DataFrame = field(repr=False)
    failed: Mapping[str, str]
    warnings: tuple[str, ...]


def checked_stages(case: Case, stages: Scenarios) -> list[Scenario]:
    chosen, problems = listed(stages), []
    for stage in chosen:
        try:
            variant(case, stage)
            if stage.design is not None:
                raise InputError("is sized, and takes no design; pin its sizes by name instead")
        except InputError as error:
            problems += [f"stage '{stage.name}': {problem}" for problem in error.problems]
    if problems:
        raise InputError(problems)
    return chosen


def expand(case: Case, stages: Scenarios, **options: Unpack[Options]) -> Expansion:
    """The cheapest design of each stage that keeps all earlier plant, not knowing later stages.

    Args:
        case: The case, from `load_case`.
        stages: Changes by the name of each stage, in order, or `Scenario`s. Each changes `case`,
            not the stage before it.
        **options: `folder`, `overwrite`, `seed`, `foresight`, `jobs`, `scheduler` and `progress`,
            as for `run_study`.

    Returns:
        What stands in each stage, what it adds and invests, and why any stage failed.

    Raises:
        InputError: A stage or an option is not valid, a stage gives a design, or `folder` holds
            another study.
    """
    standing: dict[str, float] = {}
    built: dict[str, float] = {}
    rows: dict[str, dict[str, object]] = {}
    failed: dict[str, str] = {}
    added, warnings, usage = {}, [], Usage()
    chosen = checked_stages(case, stages)
    for stage in chosen:
        usage.note(variant(case, stage))
    for number, stage in enumerate(chosen, 1):
        if failed:
            failed[stage.name] = "an earlier stage failed"
            rows[stage.name] = {"status": FAILED, "error": failed[stage.name]}
            continue
        folder = within_folder(options, f"stage-{number}")
        study = run_listed(case, [replace(stage, _built=built)], "cheapest", folder, strict=False)
        rows[stage.name] = {str(key): value for key, value in study.table.iloc[0].items()}
        failed |= study.failed
        if failed:
            continue
        design, system = study.design(stage.name), variant(case, stage).system
        new = [size for size in system.sizes if size.annuity]  # the rest is sunk, or rented
        before = {size.name: standing.get(size.name, 0.0) for size in system.sizes}
        added[stage.name] = {
            size.name: design[size.name] - before[size.name]
            for size in system.sizes
            if size in new or size in open_sizes(system)
        }
        grown = [size for size in new if design[size.name] > before[size.name]]
        rows[stage.name]["investment"] = sum(
            float(np.diff(size.investment.at(np.array([before[size.name], design[size.name]])))[0])
            for size in grown
        )
        notes = [w for w in usage.standing(study.warnings) if not _is_about_a_floor(w, built)]
        notes += [
            f"{size.name} grows along its cost curve, as if built at once; to pay for a separate "
            "plant, make the extension an asset of its own"
            for size in grown
            if before[size.name] and not size.is_linear
        ]
        warnings += [f"stage '{stage.name}': {note}" for note in notes]
        standing = design
        built = {name: design[name] for name in added[stage.name] if design[name] > 0}
    table = pd.DataFrame(list(rows.values()), pd.Index(list(rows), name="stage"))
    growth = pd.DataFrame(list(added.values()), list(added), dtype=float).fillna(0.0)
    return Expansion(table, growth.reindex(table.index), failed, tuple(warnings))


def _is_about_a_floor(warning: str, built: Mapping[str, float]) -> bool:
    return any(warning.startswith(f"{name} sits on its min") for name in built)
