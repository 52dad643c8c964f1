"""Threads in the parent leave a fork usable, and there is one level of parallelism."""

import os
import subprocess
import sys

import pytest

import sizing_ga
from sizing_ga.studies.tasks import run_scenario
from sizing_ga.studies.workers import run_tasks
from tests.study_town import town, write_study

FORK = """
import os, signal, sys
import pandas as pd
import sizing_ga

case = sizing_ga.load_case(sys.argv[1])
designs = pd.DataFrame({"boiler.heat": [10.0] * 512, "pump.heat": 0.0})
sizing_ga.simulate(case, designs, jobs=2)
if (child := os.fork()) == 0:
    signal.alarm(120)  # a child that deadlocks must not outlive the test
    print(sizing_ga.simulate(case, designs, jobs=2)["annual_cost"].mean(), flush=True)
    os._exit(0)
sys.exit(os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]))
"""


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="elsewhere a fork is unsafe or missing")
def test_a_forked_child_simulates_after_its_parent_ran_threads(tmp_path):
    command = [sys.executable, "-c", FORK, os.fspath(write_study(tmp_path))]
    run = subprocess.run(command, capture_output=True, text=True, check=False)
    assert run.returncode == 0, run.stderr
    assert float(run.stdout) == pytest.approx(10 * 360_400)


@pytest.mark.slow
def test_each_worker_is_given_one_thread_and_a_lone_task_all():
    # `int` hands back the number of threads that it is called with.
    assert dict(run_tasks(range(3), lambda number: int, 2, None)) == {0: 1, 1: 1, 2: 1}
    assert dict(run_tasks(range(1), lambda number: int, 2, None)) == {0: 2}


@pytest.mark.slow
@pytest.mark.parametrize("find", ["cheapest", "front"])
def test_a_scenario_keeps_to_the_thread_it_is_given(tmp_path, monkeypatch, find):
    asked = []

    def noting(function):
        def call(*given, **options):
            asked.append(options.get("jobs"))
            return function(*given, **options)

        return call

    for name in ("size", "simulate"):
        monkeypatch.setattr(sizing_ga, name, noting(getattr(sizing_ga, name)))
    run_scenario(town(tmp_path, "search: {max_evaluations: 200}\n"), None, find, 0, None, 1)
    assert asked == [1, 1]
