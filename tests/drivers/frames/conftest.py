import pytest


@pytest.fixture
def saved(tmp_path):
    def save(content):
        path = tmp_path / "capture"
        path.write_bytes(content)
        return path

    return save
