import pytest

from collector.sources.frames.dataframe import load_frames
from tests.drivers.frames import building as b


def test_a_notebook_gets_the_frames_and_the_warnings(tmp_path):
    frames = [b.radiotap(b.signal(dbm) | b.vht(9, 2)) + b.data() for dbm in (-40, 0, -42, -43)]
    (tmp_path / "air").write_bytes(b.pcap(frames)[:-1])
    with pytest.warns(Warning, match="truncated"):
        table = load_frames(str(tmp_path / "air"))
    assert (len(table), table["rssi_dbm"].count(), table["rssi_dbm"].mean()) == (3, 2, -41)
    assert set(table["phy"]) == {"vht"}
