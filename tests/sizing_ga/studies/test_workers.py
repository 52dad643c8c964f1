import json
import os
import subprocess
import sys
from functools import partial

import pandas as pd
import pytest

from sizing_ga import InputError
from sizing_ga.studies import run_study, sweep
from sizing_ga.studies.workers import Failure, run_tasks
from tests.study_town import GAS, square_or_crash, start, town, wait_for

SCENARIOS = sweep(GAS, range(30, 90, 6))


@pytest.fixture(scope="module")
def local(tmp_path_factory):
    """A case whose files are gone, so no worker can lean on a shared disk, and its table."""
    folder = tmp_path_factory.mktemp("town")
    case = town(folder, "search: {max_evaluations: 300}\n")
    for path in folder.iterdir():
        path.unlink()
    return case, run_study(case, SCENARIOS, jobs=1).table


@pytest.mark.slow
def test_two_processes_give_the_table_of_one(local):
    case, table = local
    pd.testing.assert_frame_equal(run_study(case, SCENARIOS, jobs=2).table, table, check_exact=True)


@pytest.mark.slow
def test_a_task_that_crashes_its_process_fails_alone():
    results = dict(run_tasks(range(4), lambda number: partial(square_or_crash, number), 2, None))
    assert isinstance(results.pop(2), Failure)
    assert results == {0: 0, 1: 1, 3: 9}


@pytest.mark.slow
def test_a_cluster_that_loses_a_worker_gives_the_local_table(local, tmp_path):
    distributed = pytest.importorskip("distributed")
    case, table = local
    card = tmp_path / "scheduler.json"
    loopback = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    place = {"cwd": tmp_path, "env": os.environ | {"DASK_TEMPORARY_DIRECTORY": str(tmp_path)}}
    processes = [
        start("dask", "scheduler", *loopback, "--port", 0, "--scheduler-file", card, **place)
    ]
    try:
        wait_for(lambda: card.exists() and card.read_text().endswith("}"), processes[0])
        address = json.loads(card.read_text())["address"]
        for _ in range(2):
            words = ("dask", "worker", address, *loopback, "--nthreads", 1, "--no-nanny")
            processes.append(start(*words, **place))
        with distributed.Client(address, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=120)

        def kill_one(done, total, failed):
            if done == 3:
                processes[1].kill()

        study = run_study(case, SCENARIOS, scheduler=address, progress=kill_one)
        assert processes[1].wait(30) != 0 and processes[2].poll() is None
    finally:
        for process in processes:
            process.kill()
            process.wait()
    pd.testing.assert_frame_equal(study.table, table, check_exact=True)


@pytest.mark.parametrize("options", [{"scheduler": ""}, {"jobs": 0}, {"seed": -1}])
def test_bad_options_are_refused(local, options):
    with pytest.raises(InputError, match=next(iter(options))):
        run_study(local[0], SCENARIOS, **options)


@pytest.mark.slow
def test_a_worker_ends_with_its_study_although_its_own_parent_never_changes():
    """As on Windows. Here the study is no parent of the worker at all."""
    study = subprocess.Popen([sys.executable, "-c", "input()"], stdin=subprocess.PIPE)
    script = (
        f"from sizing_ga.studies.workers import _end_with; _end_with({study.pid})\n"
        "print(flush=True); input()"
    )
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with study, subprocess.Popen([sys.executable, "-c", script], **pipes) as worker:
        worker.stdout.readline()
        assert worker.poll() is None
        study.kill()
        assert worker.wait(30) == 1
