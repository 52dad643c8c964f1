import subprocess
import sys

import pytest

import sizing_ga


@pytest.mark.parametrize("name", sizing_ga.__all__)
def test_each_public_name_is_the_thing_it_names(name):
    assert getattr(sizing_ga, name).__name__ == name


def test_a_typo_is_an_attribute_error():
    assert not hasattr(sizing_ga, "simulat")


@pytest.mark.slow
def test_help_imports_nothing_heavy():
    command = [sys.executable, "-X", "importtime", "-m", "sizing_ga", "size", "--help"]
    run = subprocess.run(command, capture_output=True, text=True, check=True)
    imported = {line.split("|")[-1].strip().split(".")[0] for line in run.stderr.splitlines()}
    assert "typer" in imported
    assert not imported & {"numpy", "pandas", "numba", "matplotlib", "highspy", "pymoo"}
