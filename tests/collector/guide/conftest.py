import pytest

from tests.collector.surveying import rigged


@pytest.fixture
def rig(monkeypatch):
    return rigged(monkeypatch)
