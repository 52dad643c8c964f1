import os
import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")

ONE_STEP = """
import sys, numpy
from dispatch import Bus, Engine, Flow
boiler = Flow({0: 1.0}, size=0, min_load=float(sys.argv[1]))
Engine([Bus(1.0)], [boiler], steps=1).evaluate(numpy.ones((1, 1)))
"""


def pytest_sessionstart(session):
    """Compile the engine's two builds side by side, or every worker would compile both."""
    if session.config.getoption("numprocesses", None):
        builds = [subprocess.Popen([sys.executable, "-c", ONE_STEP, load]) for load in ("0", "0.5")]
        for build in builds:
            build.wait()


@pytest.fixture(scope="session")
def shared():
    """The folder of reference cases and third-party data, which is not part of the project."""
    folder = Path(os.environ.get("SIZING_GA_SHARED", Path(__file__).parents[2] / "shared"))
    if not (folder / "cases").is_dir():
        pytest.skip("no reference data: set SIZING_GA_SHARED to its folder")
    return folder
