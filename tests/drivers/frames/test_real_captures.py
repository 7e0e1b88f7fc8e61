"""Captures from real cards, against what tshark read in them."""

import csv

import pytest

from drivers.errors import CaptureFileError
from drivers.frames import count_datagrams, join_frames, read_capture, select_test_frames
from tests.drivers.frames.decoded import file_rows


def test_every_frame_agrees_with_tshark(data):
    readings = sorted((data / "captures/expected").glob("*.csv"))
    assert len(readings) >= 19
    for reading in readings:
        warnings = []
        found = file_rows(data / "captures" / reading.stem, warnings.append)
        expected = list(csv.DictReader(reading.read_text().splitlines()))
        assert len(found) == len(expected), reading.stem
        for row, cells in zip(found, expected, strict=True):
            compared = {name: cell for name, cell in cells.items() if cell or name == "rssi_dbm"}
            assert {name: "" if row[name] is None else str(row[name]) for name in compared} == compared
        assert ["truncated" in warning for warning in warnings] == [True] * ("macos" in reading.stem)


def test_ethernet_is_refused(data):
    with pytest.raises(CaptureFileError, match="Ethernet"):
        file_rows(data / "captures/ethernet-nano.pcap")


@pytest.mark.parametrize(
    ("name", "rssi_dbm", "mcs", "bandwidth_mhz"),
    [
        ("vht20_10dBm_wpa2_thirdphy", -40, 8, 20),
        ("vht40_23dBm_wpa2_samephy", -27, 9, 40),
        ("vht80_10dBm_open_samephy", -40, 9, 80),
    ],
)
def test_each_lab_capture_has_432_test_frames(data, name, rssi_dbm, mcs, bandwidth_mhz):
    everything = join_frames(list(read_capture(data / f"lab/{name}.pcap")))
    link = {"bssid": "02:00:00:00:00:00", "station": "02:00:00:00:01:00"}
    frames = select_test_frames(everything, **link, datagram_bytes=1448)
    assert len(frames) == count_datagrams(frames, datagram_bytes=1448) == 432
    found = set(zip(frames.rssi_dbm, frames.mcs, frames.nss, frames.bandwidth_mhz, strict=True))
    assert found == {(rssi_dbm, mcs, 4, bandwidth_mhz)}
