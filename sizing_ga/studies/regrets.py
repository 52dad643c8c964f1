"""Every scenario's design in every scenario, and what choosing it would cost over the best."""

import math
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from sizing_ga.errors import InputError, SolveError
from sizing_ga.studies.parameters import unmet_price_of
from sizing_ga.studies.study import OK, Study
from sizing_ga.studies.tasks import NO_SHORTAGE, run_designs, shortages
from sizing_ga.studies.variants import fixed_sizes, pins_in
from sizing_ga.studies.workers import Failure, Task, run_tasks


@dataclass(frozen=True, eq=False)
class Regret:
    """Designs are named after the scenario that they come from.

    Attributes:
        table: Annual cost above the best design's, with a row per design and a column per
            scenario. Infinite where the design does not serve.
        runs: The figures of each design in each scenario, and its `fault` if it does not serve.
        least_regret: The design whose largest regret is least; None if none serves everywhere.
        currency: The currency of `table`, whose values are money a year.
        warnings: Doubts, such as scenarios that were left out for lack of a result.
    """

    table: pd.DataFrame = field(repr=False)
    runs: pd.DataFrame = field(repr=False)
    least_regret: str | None
    currency: str
    warnings: tuple[str, ...]


def regret(
    study: Study,
    *,
    unmet_price: float | str | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
) -> Regret:
    """Run each scenario's design in all the others, with the study's foresight.

    A design does not serve where it cannot be run, breaks a cap, or leaves more demand unmet than
    the design sized for that scenario.

    Args:
        study: What `run_study` or `load_study` returned. Scenarios without a result are left out.
        unmet_price: Money per MWh, or text with a unit. It makes unmet demand a cost, not a fault.
        jobs: Local processes; by default one for each core.
        scheduler: The address of a running Dask scheduler, in place of local processes.

    Returns:
        Each design's annual cost above the best in each scenario, and the design of least regret.

    Raises:
        InputError: Fewer than two scenarios have a result, they differ in currency, or an option is
            not valid.
        SolveError: The runs of a whole scenario failed, or the scheduler cannot be used.
    """
    record = study._store.record
    entries = [e for e in record.scenarios if study.table.at[e.name, "status"] == OK]
    names = [entry.name for entry in entries]
    if len(names) < 2:
        raise InputError("regret: needs two scenarios or more with a result; add scenarios")
    designs, caps, currencies = [], [], set()
    for entry in entries:
        case = study.case(entry.name)
        pinned = pins_in(case, entry.changes)  # a decision, unlike the plant that a site has
        fixed = {k: v for k, v in fixed_sizes(case.system).items() if k not in pinned}
        designs.append((study.design(entry.name), fixed))
        caps.append({k: cap for k, cap in case.search.caps.items() if not k.startswith("lpsp")})
        currencies.add(case.currency)
    if len(currencies) > 1:
        raise InputError("regret: the scenarios differ in currency; state them all in one")
    price = unmet_price_of(case, unmet_price)

    def make(number: int) -> Task:
        return partial(run_designs, study.case(names[number]), designs, record.foresight)

    found = dict(run_tasks(range(len(names)), make, jobs, scheduler))
    rows = []
    for number, entry in enumerate(entries):
        column = found[number]
        if isinstance(column, Failure):
            raise SolveError(f"No design was run in scenario '{entry.name}': {column.reason}")
        own = column[number]
        allowed = shortages(own) if entry.design is None and isinstance(own, dict) else {}
        for design, figures in zip(names, column, strict=True):
            judged = _judged(figures, allowed, caps[number], price)
            rows.append({"design": design, "scenario": entry.name, **judged})
    runs = pd.DataFrame(rows).set_index(["design", "scenario"])
    cost = runs["cost"].to_numpy().reshape(len(names), -1).T
    best = cost.min(axis=0)
    table = pd.DataFrame(
        cost - np.where(np.isfinite(best), best, 0.0),
        pd.Index(names, name="design"),
        pd.Index(names, name="scenario"),
    )
    worst, warnings = table.max(axis=1), []
    if left_out := len(record.scenarios) - len(names):
        warnings.append(f"regret leaves out {left_out} scenarios that have no result")
    least = str(worst.idxmin()) if math.isfinite(worst.min()) else None
    if least is None:
        warnings.append(
            "no design serves in every scenario; give an unmet_price, or add a scenario that "
            "combines the hardest conditions"
        )
    return Regret(table, runs, least, case.currency, tuple(warnings))


def _judged(
    figures: dict[str, float] | str,
    allowed: dict[str, float],
    caps: dict[str, float],
    price: float | None,
) -> dict[str, Any]:
    if isinstance(figures, str):
        return {"cost": math.inf, "fault": figures}
    limits = {name: cap + 1e-6 * abs(cap) for name, cap in caps.items()}
    if price is None:
        limits |= {name: allowed.get(name, 0.0) + NO_SHORTAGE for name in shortages(figures)}
    faults = [
        f"{name} is {figures[name]:.4g}, above {limit:.4g}"
        for name, limit in limits.items()
        if figures[name] > limit
    ]
    cost = figures["annual_cost"] + (price or 0.0) * figures["unmet_mwh"]
    return {"cost": math.inf if faults else cost, "fault": "; ".join(faults), **figures}
