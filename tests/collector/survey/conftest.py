import shutil
from pathlib import Path

import pytest

SAMPLE = Path(__file__).parent / "format-1"


@pytest.fixture
def survey(tmp_path):
    """A copy of the stored sample: the campaign of `write_campaign`, with one attempt that failed."""
    return Path(shutil.copytree(SAMPLE, tmp_path / "survey"))
