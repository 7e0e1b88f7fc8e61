"""outputs/ holds what each release printed for a 2 s test on loopback, with 1470-byte datagrams."""

from pathlib import Path

import pytest

from drivers.equipment.protocols import TrafficReport
from drivers.iperf3.results import is_supported, parse_report, parse_version

OUTPUTS = Path(__file__).with_name("outputs")


def report(name, before="", after=""):
    return parse_report(before + (OUTPUTS / f"{name}.txt").read_text() + after, 1470)


@pytest.mark.parametrize(
    ("name", "total_bytes"), [("3.2-sound", 255_780), ("3.12-sound", 251_370), ("3.21-sound", 251_370)]
)
def test_counts_are_read_with_and_without_separate_totals(name, total_bytes):
    assert report(name) == TrafficReport(total_bytes // 1470, total_bytes // 1470)


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("3.2-busy", "the server is busy"),
        ("3.9-refused", "unable to send control message"),
        ("3.12-refused", "unable to connect"),
        ("3.21-refused", "unable to connect"),
    ],
)
def test_a_failure_is_found_wherever_the_release_puts_it(name, words):
    found = report(name)
    assert (found.sent, found.received) == (None, 0)
    assert found.error.startswith(words)


@pytest.mark.parametrize(("name", "interval_bytes"), [("3.9-killed", 133_770), ("3.21-killed", 126_420)])
def test_the_interval_that_a_broken_test_repeats_counts_once(name, interval_bytes):
    assert report(name) == TrafficReport(
        None, interval_bytes // 1470, "control socket has closed unexpectedly"
    )


def test_an_interrupted_test_keeps_what_it_received():
    found = report("3.21-frozen-midway")
    assert (found.sent, found.received) == (None, 163_170 // 1470)
    assert "interrupt" in found.error


def test_warnings_and_a_second_copy_do_not_matter():
    noisy = report("3.12-sound", "warning: UDP block size 1470 exceeds TCP MSS 1448\n", '{\n"error": "x"}')
    assert noisy == TrafficReport(171, 171)


def test_a_link_that_died_is_not_read_as_lossless():
    text = """{"intervals": [{"sum": {"start": 0, "bytes": 14700}}, {"sum": {"start": 1, "bytes": 0}}],
        "end": {"sum": {"bytes": 29400, "packets": 20, "lost_packets": 0, "lost_percent": -nan}}}"""
    assert parse_report(text, 1470) == TrafficReport(20, 10)


@pytest.mark.parametrize(
    ("output", "error"),
    [
        ("", "no output"),
        ("iperf3: parameter error - bad\nUsage", "parameter error - bad"),
        ('{"start":', '{"start"'),
    ],
)
def test_output_without_a_document_gives_no_counts(output, error):
    assert parse_report(output, 1470) == TrafficReport(None, None, error)


def test_versions_are_compared_as_numbers():
    assert parse_version("iperf 3.17.1 (cJSON 1.7.15)\nLinux") == "3.17.1"
    assert parse_version("iperf version 2.1.8") is None
    assert [is_supported(each) for each in ("3.1.7", "3.2", "3.10", "3.19+")] == [False, True, True, True]
