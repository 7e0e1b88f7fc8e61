"""`check` on an OpenWrt in a folder, a model of the kernel, and real iperf3 on loopback."""

import errno
import itertools
import json
import time
from types import SimpleNamespace

import pytest

from collector.measuring.bench import open_shell
from drivers.equipment.protocols import RawFrame
from drivers.monitor.interfaces import Abilities, BandAbilities, Peer
from drivers.monitor.laptop import monitoring
from drivers.shell.local import LocalShell
from tests.drivers.frames.building import data, radiotap, signal, vht
from tests.drivers.iperf3.loopback import HOST, free_port, processes, server_on
from tests.drivers.monitor.kernel import STATION, QuietCapture, installed
from tests.drivers.openwrt.router import BSSID, Router

NAMES = "campaign disk privileges adapter ssh firmware regulatory link scans monitor iperf3-client"
NAMES = [*NAMES.split(), "iperf3-server", "traffic", "capture"]


class Hearing(QuietCapture):
    def __init__(self, interface):
        header, body = radiotap(signal(-47) | vht(9, 2, width=4)), bytes(8 + 20 + 8 + 1470)
        self.frames = [
            RawFrame(number, header + data(body, sender=BSSID, receiver=STATION, sequence=number))
            for number in range(500)
        ]

    def read(self, wait_s):
        time.sleep(wait_s)
        frames, self.frames = self.frames, []
        return frames

    def heard_any(self):
        return True


class ApShell:
    """The driver's script goes to the router; anything else runs here."""

    name = "root@router"

    def __init__(self, router):
        self._router = router

    def run(self, argv, **options):
        return (self._router if "inspect" in argv else LocalShell()).run(argv, **options)

    def close(self):
        pass


@pytest.fixture
def bench(program, tmp_path, monkeypatch, cli):
    program("iperf3")
    kernel, router, port = installed(monkeypatch), Router(program, tmp_path / "router"), free_port()
    kernel["wlan0"].peer = Peer(BSSID)
    packets = itertools.count(0, 1000)
    for name, value in {
        "collector.checks.equipment.Netlink": lambda: kernel,
        "collector.checks.equipment.open_shell": lambda *_: ApShell(router),
        "drivers.networkmanager.bus.Bus.is_running": lambda *_: False,
        "collector.checks.laptop.missing_capabilities": list,
        "drivers.monitor.laptop.CaptureSocket": Hearing,
        "drivers.monitor.system.packets_received": lambda name: next(packets),
    }.items():
        monkeypatch.setattr(name, value)

    def check(ap=f'host = "{HOST}"', traffic='start = "ap"', capture='interface = "wlan0"', more=""):
        path = tmp_path / "office.toml"
        path.write_text(f"[ap]\n{ap}\n[traffic]\nport = {port}\n{traffic}\n[capture]\n{capture}\n{more}")
        before = kernel.state(), router.state
        done = cli("check", path, "--survey", tmp_path / "survey", "--json")
        assert (kernel.state(), router.state) == before
        assert not router.restarts
        assert not (tmp_path / "survey").exists()
        result = json.loads(done.out)
        found = {each["name"]: each for each in result["checks"]}
        assert sorted(each["name"] for each in result["checks"]) == sorted(NAMES)
        assert all(each["cure"] for each in found.values() if each["status"] in ("failed", "warning"))
        assert (done.code, result["ok"]) == ((1, False) if having(found, "failed") else (0, True))
        return found

    return SimpleNamespace(check=check, kernel=kernel, router=router, port=port)


def having(found, status):
    return [name for name, each in found.items() if each["status"] == status]


RUNNING = f'server = "{HOST}"'


@pytest.mark.parametrize("second", ["", 'second_adapter = "wlan1"'])
def test_a_sound_bench_passes_and_is_left_as_it_was(bench, second):
    found = bench.check(more=second)
    assert having(found, "ok") == NAMES
    assert "-47 dBm" in found["capture"]["detail"]
    assert not processes("--server", str(bench.port))


def test_independent_failures_are_all_reported(bench, monkeypatch):
    monkeypatch.setattr("collector.checks.laptop.missing_capabilities", lambda: ["CAP_NET_RAW"])
    bench.kernel.can = Abilities(False, {5: BandAbilities(frozenset([5180]), {"ht": 40})})
    bench.kernel["wlan0"].peer = Peer("02:00:00:00:00:99")
    bench.router.boot("00")
    found = bench.check(traffic=RUNNING, more='method = "monitor"')
    assert having(found, "failed") == ["privileges", "adapter", "regulatory", "link", "iperf3-server"]
    assert having(found, "skipped") == ["monitor", "traffic", "capture"]
    assert "at most 40 MHz" in found["adapter"]["detail"]
    assert "no monitor mode" in found["adapter"]["detail"]
    assert BSSID in found["link"]["cure"]


@pytest.mark.parametrize(
    ("method", "deaf", "warned"),
    [
        ("auto", False, ["adapter", "monitor", "capture"]),
        ("auto", True, ["capture"]),
        ("station", False, ["capture"]),
    ],
)
def test_a_laptop_without_a_useful_monitor_is_checked_by_polling(bench, monkeypatch, method, deaf, warned):
    received = itertools.count(0, 6000)
    monkeypatch.setattr("drivers.monitor.system.bytes_received", lambda name: next(received))
    bench.kernel["wlan0"].peer = Peer(BSSID, -58)
    if deaf:
        monkeypatch.setattr("drivers.monitor.laptop.CaptureSocket", QuietCapture)
    else:
        bench.kernel.can = Abilities(False, bench.kernel.can.bands)
        bench.kernel.refuses["add_monitor"] = errno.EOPNOTSUPP
    found = bench.check(more=f'method = "{method}"')
    assert (having(found, "warning"), having(found, "failed"), having(found, "skipped")) == (warned, [], [])
    assert "samples at -58 dBm. None has an MCS" in found["capture"]["detail"]


def test_an_ap_that_refuses_ssh_hides_nothing_of_the_laptop(bench, monkeypatch):
    monkeypatch.setattr("collector.checks.equipment.open_shell", open_shell)
    key = f'host_key = "SHA256:{"A" * 43}"\npassword_env = "CHECK_TEST_PASSWORD"'
    monkeypatch.setenv("CHECK_TEST_PASSWORD", "unused")
    with server_on(bench.port):
        found = bench.check(ap=f'host = "{HOST}"\nport = {free_port()}\n{key}', traffic=RUNNING)
    assert (having(found, "failed"), having(found, "skipped")) == (["ssh"], ["firmware", "regulatory"])


def test_a_misnamed_interface_hides_nothing_of_the_ap(bench):
    found = bench.check(capture='interface = "wlp3s0"')
    assert having(found, "skipped") == ["link", "scans", "monitor", "capture"]
    assert found["adapter"]["cure"] == "Set capture.interface to one of: wlan0, wlan1."


def test_a_manual_ap_is_not_logged_in_to(bench):
    with server_on(bench.port):
        found = bench.check(ap='kind = "manual"', traffic=RUNNING)
    assert (having(found, "failed"), having(found, "skipped")) == ([], ["ssh", "firmware", "regulatory"])
    assert not bench.router.sent


def test_traffic_that_takes_a_cable_is_found_out(bench, monkeypatch):
    monkeypatch.setattr("drivers.monitor.system.packets_received", lambda name: 7)
    found = bench.check()
    assert (having(found, "failed"), having(found, "skipped")) == (["traffic"], ["capture"])
    assert "cable" in found["traffic"]["cure"]


def test_a_live_collector_is_not_disturbed(bench):
    with monitoring("wlan0"):
        found = bench.check()
    assert having(found, "failed") == ["monitor"]
    assert having(found, "skipped") == ["iperf3-server", "traffic", "capture"]


def test_changes_pending_on_the_ap_that_could_cut_the_link_fail(bench):
    bench.router.console("uci set network.lan.ipaddr=192.0.2.9")
    bench.kernel["wlan0"].peer = None
    found = bench.check()
    assert having(found, "failed") == ["firmware", "link"]
    assert "uci commit" in found["firmware"]["cure"]


@pytest.fixture
def simulated(tmp_path):
    path = tmp_path / "simulated.toml"
    path.write_text(
        '[ap]\nkind = "simulated"\n'
        + "".join(f"[[locations]]\nlocation = {n}\ndistance_m = 3\n" for n in range(99))
    )
    return path


def test_a_simulated_campaign_passes_and_says_that_it_is_simulated(cli, simulated, tmp_path):
    done = cli("check", simulated, "--survey", tmp_path / "new")
    assert done.code == 0
    assert "datagrams heard at" in done.out
    assert done.out.endswith("The simulated bench is ready.\n")


@pytest.mark.parametrize(
    ("free_mb", "status"), [(1, "failed"), (50, "warning"), (190, "warning"), (999, "ok")]
)
def test_the_disk_must_hold_a_location_and_should_hold_the_survey(
    cli, simulated, monkeypatch, free_mb, status
):
    monkeypatch.setattr("collector.checks.disk.free_mb", lambda folder: free_mb)
    checks = json.loads(cli("check", simulated, "--survey", simulated.with_name("new"), "--json").out)[
        "checks"
    ]
    assert [each["status"] for each in checks] == ["ok", status, "ok", "ok"]


def test_a_folder_that_is_no_survey_fails_with_its_cure(cli, simulated, tmp_path):
    done = cli("check", simulated, "--survey", tmp_path)
    assert done.code == 1
    assert "Choose a new or empty folder" in done.out
    assert "1 check failed: disk." in done.err
