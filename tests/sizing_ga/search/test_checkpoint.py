import errno
import subprocess
import sys
import time

import numpy as np
import pandas as pd
import pytest

from sizing_ga import InputError, load_case, size
from sizing_ga.search import checkpoint
from sizing_ga.simulation.ensemble import Ensemble
from tests.random_cases import random_case

BUDGET = 900


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return random_case(tmp_path_factory.mktemp("case"), 2, 168)


@pytest.fixture(scope="module")
def whole(path):
    return size(load_case(path), max_evaluations=BUDGET)


@pytest.mark.slow
def test_a_killed_command_resumes_to_the_uninterrupted_front(path, whole, tmp_path):
    command = [sys.executable, "-m", "sizing_ga", "size", path, "--out", tmp_path]
    command += ["--max-evaluations", str(BUDGET)]
    with subprocess.Popen(command, stderr=subprocess.DEVNULL) as child:
        while not (tmp_path / "checkpoint.npz").exists() and child.poll() is None:
            time.sleep(0.005)
        child.kill()
    assert (tmp_path / "checkpoint.npz").exists()
    assert not (tmp_path / "front.csv").exists()
    subprocess.run(command, check=True, capture_output=True)
    resumed = pd.read_csv(tmp_path / "front.csv", index_col=0, float_precision="round_trip")
    np.testing.assert_array_equal(resumed, whole.table)
    assert not (tmp_path / "checkpoint.npz").exists()


@pytest.mark.slow
def test_after_a_full_disk_nothing_that_was_saved_is_simulated_again(
    path, whole, tmp_path, monkeypatch
):
    case, file = load_case(path), tmp_path / "kept.npz"
    write, evaluate, saves, simulated = checkpoint.write_atomically, Ensemble.evaluate, [], []

    def fill_up(*args):
        saves.append(args)
        if len(saves) == 12:
            raise OSError(errno.ENOSPC, "No space left on device")
        write(*args)

    def counted(self, sizes, *args):
        simulated.append(len(sizes))
        return evaluate(self, sizes, *args)

    monkeypatch.setattr(checkpoint, "_SECONDS_BETWEEN_SAVES", -1)
    monkeypatch.setattr(checkpoint, "write_atomically", fill_up)
    with pytest.raises(OSError, match="No space"):
        size(case, max_evaluations=BUDGET, checkpoint=file)
    saved = len(np.load(file)["points"])
    monkeypatch.setattr(Ensemble, "evaluate", counted)
    resumed = size(case, max_evaluations=BUDGET, checkpoint=file, jobs=1)
    pd.testing.assert_frame_equal(resumed.table, whole.table, check_exact=True)
    assert saved > 50
    assert sum(simulated) == whole.evaluations - saved


def test_another_case_or_seed_is_refused_and_the_checkpoint_kept(path, tmp_path):
    case, file = load_case(path), tmp_path / "kept.npz"
    size(case, max_evaluations=100, checkpoint=file)
    before = file.read_bytes()
    for other, seed in [(case, 1), (case.with_changes({"discount_rate": "1 %"}), 0)]:
        with pytest.raises(InputError, match="another case, other settings"):
            size(other, seed=seed, max_evaluations=100, checkpoint=file)
    assert file.read_bytes() == before


@pytest.mark.parametrize("content", [b"", b"notes of mine", b"PK\x03\x04 cut short"])
def test_a_file_that_is_no_checkpoint_is_named_and_left_alone(path, tmp_path, content):
    file = tmp_path / "kept.npz"
    file.write_bytes(content)
    with pytest.raises(InputError, match="not a readable checkpoint"):
        size(load_case(path), checkpoint=file)
    assert file.read_bytes() == content
