import shutil
from pathlib import Path

import pytest

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/interface.json"))
assert RELEASES, "no release is recorded, so these tests would all be skipped"


@pytest.fixture(params=RELEASES, ids=lambda folder: folder.name)
def release(request, tmp_path):
    """A copy of what record.py wrote for a release."""
    return shutil.copytree(request.param, tmp_path / request.param.name)
