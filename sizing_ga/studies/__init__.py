"""Studies: scenarios, sensitivity, regret, near-optimal designs, appraisal and stages."""

from typing import TYPE_CHECKING

from sizing_ga.lazy import gathered
from sizing_ga.studies.alternatives import NearOptimal, near_optimal
from sizing_ga.studies.appraisal import Appraisal, appraise, appraise_saving, break_even
from sizing_ga.studies.regrets import Regret, regret
from sizing_ga.studies.running import run_study
from sizing_ga.studies.scenarios import Scenario, cross, sweep
from sizing_ga.studies.sensitivities import Sensitivity, sensitivity
from sizing_ga.studies.stages import Expansion, expand
from sizing_ga.studies.study import Study, load_study

if TYPE_CHECKING:
    from sizing_ga.report.study_plots import (
        plot_cash_flow,
        plot_regret,
        plot_sensitivity,
        plot_sweep,
    )
else:
    __getattr__ = gathered(
        __name__, {"report.study_plots": "plot_cash_flow plot_regret plot_sensitivity plot_sweep"}
    )

__all__ = [
    "Appraisal",
    "Expansion",
    "NearOptimal",
    "Regret",
    "Scenario",
    "Sensitivity",
    "Study",
    "appraise",
    "appraise_saving",
    "break_even",
    "cross",
    "expand",
    "load_study",
    "near_optimal",
    "plot_cash_flow",
    "plot_regret",
    "plot_sensitivity",
    "plot_sweep",
    "regret",
    "run_study",
    "sensitivity",
    "sweep",
]
