"""The cache's rules, on a small kernel that is built as the engine's entry point is."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import dispatch

pytestmark = pytest.mark.slow

ENTRY = """
from small.vectors.compiling import entry_point, source_digest
from small.rule import rule

def make(digest):
    def run():
        return rule(), digest
    return entry_point(run)

run = make(source_digest())
print(run()[0], len(run.dispatcher.stats.cache_hits))
"""
RULE = "from small.vectors.compiling import inlined\n@inlined\ndef rule():\n    return {}\n"


@pytest.fixture
def package(tmp_path):
    folder = tmp_path / "small"
    (folder / "vectors").mkdir(parents=True)
    for name in ("compiling.py", "linking.py"):
        shutil.copy(Path(dispatch.__file__).parent / "vectors" / name, folder / "vectors")
    (folder / "entry.py").write_text(ENTRY)
    (folder / "rule.py").write_text(RULE.format(1))
    return folder


def run(package, before="", **environment):
    inherited = {key: value for key, value in os.environ.items() if key != "NUMBA_CACHE_DIR"}
    command = [sys.executable, "-B", "-c", f"{before}\nimport small.entry"]
    done = subprocess.run(
        command, cwd=package.parent, env=inherited | environment, capture_output=True, text=True
    )
    assert not done.returncode, done.stderr
    return done.stdout.split()


def test_the_cache_is_used_until_a_rule_in_another_file_changes(package):
    assert run(package) == ["1", "0"]
    assert run(package) == ["1", "1"]
    (package / "rule.py").write_text(RULE.format(2))
    assert run(package) == ["2", "0"]


def test_it_runs_where_no_cache_can_be_written(package):
    blocked = package / "__pycache__"
    blocked.write_text("a file where the folder should be, which stops even root")
    assert run(package, HOME=str(blocked), XDG_CACHE_HOME=str(blocked)) == ["1", "0"]


@pytest.mark.parametrize(("ending", "kept"), [("nbc", 100), ("nbi", 100), ("nbi", 0)])
def test_a_damaged_cache_is_rebuilt(package, ending, kept):
    run(package)
    (file,) = package.rglob(f"*.{ending}")
    file.write_bytes(file.read_bytes()[:kept])
    assert run(package) == ["1", "0"]
    assert run(package) == ["1", "1"]


def test_without_numbas_private_parts_the_public_way_is_taken(package):
    before = (
        "from numba.core import compiler; import functools, sys, atexit\n"
        "compiler.compile_extra = functools.partial(lambda f, *a, **k: f(*a, **k), "
        "compiler.compile_extra)\n"
        "atexit.register(lambda: print('small.vectors.linking' in sys.modules))"
    )
    assert run(package, before) == ["1", "0", "False"]
    assert run(package, before) == ["1", "1", "False"]
