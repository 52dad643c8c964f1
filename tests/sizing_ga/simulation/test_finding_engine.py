import subprocess
import sys

import pytest

from tests.small_town import write_case


@pytest.mark.slow
@pytest.mark.parametrize("name", ["dispatch.py", "dispatch/__init__.py"])
def test_a_users_own_dispatch_is_named_and_never_run(tmp_path, name):
    write_case(tmp_path)
    (tmp_path / name).parent.mkdir(exist_ok=True)
    (tmp_path / name).write_text("raise SystemExit('it was run')")
    line = [sys.executable, "-m", "sizing_ga", "simulate", "case.yaml"]
    done = subprocess.run(line, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 2
    (message,) = done.stderr.splitlines()
    assert name.split("/")[0] in message and message.endswith("rename it")
