import json
import os
import signal
import socket
import subprocess
import sys
from itertools import pairwise
from types import SimpleNamespace

import pytest

from collector.daemon import rounds
from collector.daemon.notifying import Notifier
from collector.daemon.refitting import Refitter
from drivers.errors import EquipmentError
from tests.collector.surveying import records, rigged, write_campaign


class Clock:
    now_s = 0.0

    def monotonic(self):
        return self.now_s

    def sleep(self, seconds):
        self.now_s += seconds


def desk(tmp_path, daemon="interval_s = 100"):
    return write_campaign(tmp_path, {"desk": (4, 1)}, more=f"[daemon]\nmin_free_mb = 1\n{daemon}")


@pytest.fixture
def rig(monkeypatch):
    """A daemon in virtual time, which only notes its refits."""
    rig = rigged(monkeypatch)
    rig.clock, rig.opened_s = Clock(), []
    rig.before_opening = lambda: rig.opened_s.append(rig.clock.now_s)
    monkeypatch.setattr(rounds, "time", rig.clock)
    monkeypatch.setattr(Refitter, "request", lambda _: rig.events.append("refit"))
    return rig


def test_rounds_keep_their_interval_with_the_ap_restored_and_a_refit_between(cli, tmp_path, rig):
    rig.before_run = lambda *_: rig.clock.sleep(15)
    assert cli("daemon", desk(tmp_path), "--rounds", 3).code == 0
    assert rig.opened_s == [0, 100, 200]
    assert [event for event in rig.events if "rest" not in event or event == "restored"] == [
        "opened",
        "restored",
        "refit",
    ] * 3


def test_each_start_is_the_next_round(cli, tmp_path, rig):
    for _ in range(2):
        assert cli("daemon", desk(tmp_path), "--once").code == 0
    assert [run["round"] for run in records(tmp_path / "survey")] == [1, 1, 2, 2]
    status = cli("status", tmp_path / "survey", "--json").json
    assert (status["rounds"], status["runs"]["to_do"]) == (2, 0)


@pytest.mark.parametrize("broken", ["ap", "server"])
def test_an_outage_is_outlived_with_backoff(cli, tmp_path, rig, broken):
    def fail_if(part):
        if part == broken and len(rig.opened_s) <= 7:
            raise EquipmentError(f"The {part} is away.")

    def before_opening():
        rig.opened_s.append(rig.clock.now_s)
        if len(rig.opened_s) == 9:
            signal.raise_signal(signal.SIGTERM)
        fail_if("ap")

    rig.before_opening, rig.before_run = before_opening, lambda *_: fail_if("server")
    done = cli("daemon", desk(tmp_path))
    assert (done.code, f"trying again in 5 s. The {broken} is away." in done.err) == (0, True)
    assert [after - before for before, after in pairwise(rig.opened_s)] == [5, 10, 20, 40, 80, 100, 100, 100]
    assert [run["round"] for run in records(tmp_path / "survey")] == [1, 1]


def test_once_leaves_trying_again_to_the_timer(cli, tmp_path, rig):
    def away():
        raise EquipmentError("The AP is away.")

    rig.before_opening = away
    done = cli("daemon", desk(tmp_path), "--once")
    assert (done.code, "error: Round 1: The AP is away." in done.err) == (1, True)


def test_raw_captures_are_capped_and_decoded_frames_are_not(cli, tmp_path, rig):
    cli("daemon", desk(tmp_path, "raw_limit_mb = 0.03"), "--rounds", 4)
    captures = sorted(tmp_path.glob("survey/runs/*/capture.pcap"))
    assert 0 < sum(path.stat().st_size for path in captures) <= 30_000
    assert captures[-1].parent.name.startswith("round000004")
    assert len(captures) < len(list(tmp_path.glob("survey/runs/*/frames.parquet"))) == 8


def test_a_nearly_full_disk_stops_collection(cli, tmp_path, rig, monkeypatch):
    monkeypatch.setattr(
        "shutil.disk_usage", lambda _: SimpleNamespace(free=10**9 if len(rig.runs) < 3 else 0)
    )
    done = cli("daemon", desk(tmp_path))
    assert (done.code, "disk is nearly full" in done.err, rig.events[-1]) == (1, True, "restored")
    assert len(records(tmp_path / "survey")) == 3


def test_a_campaign_that_needs_a_person_is_refused(cli, tmp_path):
    assert "daemon.location is missing" in cli("daemon", write_campaign(tmp_path)).err
    spots = write_campaign(tmp_path, sweep='spots = ["centre", "left"]')
    done = cli("daemon", spots)
    assert (done.code, "sweep.spots" in done.err, (tmp_path / "survey").exists()) == (2, True, False)


@pytest.fixture
def systemd(tmp_path, monkeypatch):
    """A socket of the test's own, where systemd's would be. Its path is relative, to keep it short."""
    monkeypatch.chdir(tmp_path)
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as listener:
        listener.bind("notify")
        listener.settimeout(300)
        yield listener


def test_the_watchdog_is_not_answered_for_a_loop_that_hangs(systemd):
    clock = Clock()
    notifier = Notifier("notify", 300, clock.monotonic)
    for wait_s in (299, 2):
        clock.sleep(wait_s)
        notifier.vouch()
    notifier.status("two\nREADY=1")
    assert [systemd.recv(999), systemd.recv(999)] == [b"WATCHDOG=1", b"STATUS=two READY=1"]


def test_as_a_service_it_notifies_logs_for_the_journal_refits_and_stops_cleanly(tmp_path, systemd):
    journal, survey = tmp_path / "journal", tmp_path / "survey"
    with journal.open("w") as log:
        stream = os.fstat(log.fileno())
        environment = {
            "NOTIFY_SOCKET": "notify",
            "WATCHDOG_USEC": "300000",
            "JOURNAL_STREAM": f"{stream.st_dev}:{stream.st_ino}",
        }
        command = [sys.executable, "-m", "collector", "daemon", desk(tmp_path, "interval_s = 3600")]
        daemon = subprocess.Popen(command, stdin=subprocess.DEVNULL, stderr=log, env=os.environ | environment)
    try:
        notices = [systemd.recv(2000).decode()]
        while (
            not any(word in journal.read_text() for word in ("Refitted", "<4>", "<3>"))
            or notices.count("WATCHDOG=1") < 3
        ):
            notices.append(systemd.recv(2000).decode())
        daemon.terminate()
        while systemd.recv(2000) != b"STOPPING=1":
            pass
        assert daemon.wait(300) == 0
    finally:
        daemon.kill()
    assert notices[0] == "READY=1"
    assert "STATUS=Round 1, run 2 of 2: channel 36, 20 MHz, 10 dBm" in notices
    lines = journal.read_text().splitlines()
    assert {line[:3] for line in lines} == {"<6>"}, lines
    assert "<6>Round 1: 2 heard, 0 silent, 0 failed." in lines
    assert json.loads((survey / "fit.json").read_text())["data"]["runs"] == 2
    assert "desk" in (survey / "report.html").read_text()


def test_rounds_that_end_during_a_refit_are_taken_in_by_one_more(tmp_path, monkeypatch, caplog):
    children = []

    def start(*_, **__):
        child = SimpleNamespace(returncode=None)
        child.poll = lambda: child.returncode
        children.append(child)
        return child

    monkeypatch.setattr(subprocess, "Popen", start)
    refitter = Refitter(tmp_path)
    for _ in range(3):
        refitter.request()
    assert len(children) == 1
    children[0].returncode = -9
    assert (refitter.tend(), len(children), "status -9" in caplog.text) == (True, 2, True)
    children[1].returncode = 0
    assert (refitter.tend(), len(children)) == (False, 2)
