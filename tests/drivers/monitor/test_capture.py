"""A real packet socket, on loopback."""

import socket
import time
from contextlib import closing

import pytest

from drivers.errors import EquipmentError
from drivers.monitor.capture import CaptureSocket
from drivers.monitor.privileges import missing_capabilities

MARK = b"tmb-survey capture test"


@pytest.fixture
def send():
    if "CAP_NET_RAW" in missing_capabilities():
        pytest.skip("needs CAP_NET_RAW")
    with socket.socket(type=socket.SOCK_DGRAM) as own:
        own.bind(("127.0.0.1", 0))
        yield lambda payload: own.sendto(payload, own.getsockname())


def test_frames_come_whole_with_the_time_that_they_arrived(send):
    with closing(CaptureSocket("lo")) as capture:
        before = time.time_ns()
        send(MARK + b"1")
        assert capture.heard_any()
        ours = [frame for frame in capture.read(0.1) if frame.data.endswith(MARK + b"1")]
        assert not capture.is_radiotap
    # Loopback shows each packet leaving and arriving, under Ethernet, IP and UDP headers.
    assert [len(frame.data) for frame in ours] == [14 + 20 + 8 + len(MARK) + 1] * 2
    assert all(before - 1000 <= frame.time_ns <= time.time_ns() for frame in ours)


def test_every_frame_that_overflows_the_buffer_is_counted(send):
    with closing(CaptureSocket("lo", buffer_bytes=20_000)) as capture:
        for _ in range(500):
            send(MARK * 50)
        kept = sum(MARK in frame.data for frame in capture.read(0.1))
        dropped = capture.dropped()
        assert dropped >= 1000 - kept > 900
        assert capture.dropped() >= dropped


def test_a_missing_interface_is_an_equipment_error():
    with pytest.raises(EquipmentError, match="no-such-one"):
        CaptureSocket("no-such-one")
