from collections import ChainMap

import pytest

from collector.checks.traffic import Heard, check_capture, check_traffic
from drivers.equipment.protocols import RawFrame, TrafficReport
from drivers.frames import decode_raw
from tests.drivers.frames.building import data, radiotap, rate, signal, vht

GOOD = (signal(-47), vht(9, 2, width=4))


def heard(*fields, count=85, dropped=0, fault=None):
    frames = decode_raw([RawFrame(0, radiotap(dict(ChainMap(*fields))) + data())] * count)
    return Heard(count + 30, frames, count, dropped, fault)


@pytest.mark.parametrize(
    ("capture", "status", "words"),
    [
        (heard(*GOOD), "ok", "85 datagrams heard at -47 dBm, most with MCS 9, NSS 2, 80 MHz."),
        (heard(*GOOD, count=0), "failed", "heard 30 frames, but none of the test's 85"),
        (heard(vht(9, 2)), "failed", "carries a signal"),
        (heard(signal(-128), vht(9, 2)), "failed", "carries a signal"),
        (heard(signal(-1), vht(9, 2)), "failed", "claims -1 dBm"),
        (heard(*GOOD, fault="wlan0 is down"), "failed", "wlan0 is down"),
        (heard(*GOOD, count=40), "warning", "only 40 of the 85"),
        (heard(*GOOD, dropped=3), "warning", "dropped 3"),
        (heard(rate(54), signal(-47)), "warning", "no MCS table"),
    ],
)
def test_a_capture_passes_only_with_data_frames_that_carry_a_signal(capture, status, words):
    finding = check_capture(capture, 85)
    assert (finding.status, bool(finding.cure)) == (status, status != "ok")
    assert words in finding.detail


@pytest.mark.parametrize(
    ("report", "status"),
    [
        (TrafficReport(85, 84), "ok"),
        (TrafficReport(85, 40), "warning"),
        (TrafficReport(85, 0), "failed"),
        (TrafficReport(None, 40, "The server froze."), "failed"),
    ],
)
def test_traffic_is_judged_by_what_arrived(report, status):
    finding = check_traffic(report)
    assert (finding.status, bool(finding.cure)) == (status, status != "ok")
