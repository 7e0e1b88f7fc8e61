import signal
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path

import pytest

from drivers.equipment.protocols import Load
from drivers.errors import EquipmentError
from drivers.iperf3.client import Iperf3, TrafficTimeouts
from tests.drivers.iperf3.loopback import HOST, eventually, finish, processes, says, server_on

HASTY = TrafficTimeouts(stall_s=1.5, retry_s=0)
OUTPUTS = Path(__file__).with_name("outputs")


def clients(port):
    return processes("--reverse", f"--port={port}")


def test_traffic_flows_down_at_the_rate_and_size_asked(port):
    with server_on(port) as server:
        report = finish(Iperf3(HOST, port), Load(1, 2.0, 1000))
        says(server, "sender")
    assert report.error is None
    # 2 Mbit/s in 8000-bit datagrams is 250 a second; a crowded machine stretches the second.
    assert 200 <= report.received <= report.sent <= 500


def test_a_missing_server_is_named_with_the_command_that_starts_it(port):
    report = finish(Iperf3(HOST, port, patience=HASTY), Load(1))
    assert (report.sent, report.received) == (None, 0)
    assert f"iperf3 --server --port {port}" in report.error


def test_a_busy_server_is_reported_or_waited_for(port):
    with server_on(port) as server, ExitStack() as other_test:
        other_test.enter_context(Iperf3(HOST, port).flowing(Load(600)))
        says(server, "connected to")
        assert "busy" in finish(Iperf3(HOST, port, patience=HASTY), Load(1)).error
        with Iperf3(HOST, port, patience=TrafficTimeouts(retry_s=60)).flowing(Load(1)) as flow:
            other_test.close()
            assert eventually(flow.poll).error is None


def test_a_frozen_server_ends_the_flow_long_before_its_duration(port):
    with server_on(port) as server:
        server.send_signal(signal.SIGSTOP)
        report = finish(Iperf3(HOST, port, patience=HASTY), Load(600))
    assert report.received == 0
    assert "stopped answering" in report.error
    assert not clients(port)


@pytest.mark.parametrize("link_lost", [False, True])
def test_what_arrived_before_the_server_fell_silent_is_counted(port, link_lost):
    link = [True]
    # With the link known to be down, not even a long allowance is waited out.
    patience = TrafficTimeouts(stall_s=600, overrun_s=600 if link_lost else 1)
    traffic = Iperf3(HOST, port, link_up=lambda: link[0], patience=patience)
    with server_on(port) as server, traffic.flowing(Load(3)) as flow:
        says(server, "0.00-")
        server.send_signal(signal.SIGSTOP)
        link[0] = not link_lost
        report = eventually(flow.poll)
    assert report.sent is None
    assert report.received >= 80
    assert "before the test's end" in report.error


def test_no_test_is_started_without_a_link(port):
    assert "not associated" in finish(Iperf3(HOST, port, link_up=lambda: False), Load(1)).error


def test_leaving_the_block_stops_the_traffic(port):
    with server_on(port) as server:
        with Iperf3(HOST, port).flowing(Load(600)) as flow:
            says(server, "connected to")
            assert flow.poll() is None
            assert clients(port)
        assert not clients(port)


def test_the_client_dies_with_a_killed_collector(port):
    script = (
        "import time; from drivers.iperf3.client import Iperf3, Load\n"
        f"with Iperf3({HOST!r}, {port}).flowing(Load(600)): time.sleep(600)"
    )
    with server_on(port) as server, subprocess.Popen([sys.executable, "-c", script]) as collector:
        try:
            says(server, "connected to")
            assert clients(port)
        finally:
            collector.kill()
        eventually(lambda: not clients(port))


def replaying(folder, version, output, code=0):
    """A program that answers as another release did."""
    path = folder / "iperf3"
    lines = [
        f'[ "$1" = --version ] && exec echo iperf {version}',
        f'cat "{OUTPUTS / output}"',
        f"exit {code}",
    ]
    path.write_text("\n".join(["#!/bin/sh", *lines, ""]))
    path.chmod(0o755)
    return str(path)


@pytest.mark.parametrize(
    ("version", "case", "code", "words"),
    [
        ("3.2", "busy", 1, "is busy"),
        ("3.9", "busy", 1, "is busy"),
        ("3.9", "refused", 1, "is not running"),
        ("3.12", "refused", 0, "is not running"),
        ("3.21", "refused", 1, "is not running"),
    ],
)
def test_each_release_gets_the_same_diagnosis_whatever_its_exit_code(tmp_path, version, case, code, words):
    program = replaying(tmp_path, version, f"{version}-{case}.txt", code)
    assert words in finish(Iperf3(HOST, program=program, patience=HASTY), Load(1)).error


def test_a_missing_or_ancient_client_is_refused(tmp_path):
    with pytest.raises(EquipmentError, match="apt install iperf3"):
        Iperf3(HOST, program=str(tmp_path / "absent"))
    with pytest.raises(EquipmentError, match=r"3\.1\.3\. Install iperf3 3\.2 or later"):
        Iperf3(HOST, program=replaying(tmp_path, "3.1.3", "3.2-sound.txt"))
