"""Opening and repairing a bench: the real AP driver on a router in a folder, with a stand-in laptop."""

from contextlib import contextmanager, nullcontext
from types import SimpleNamespace

import pytest

from collector.campaign import load_campaign
from collector.campaign.schema import Login
from collector.errors import InputError
from collector.measuring import bench, logins
from drivers.equipment.setting import Setting
from drivers.errors import EquipmentError
from drivers.iperf3 import client
from drivers.monitor import changes, laptop
from drivers.openwrt.waiting import Waiter
from tests.drivers.openwrt.router import Router
from tests.drivers.openwrt.test_lease import ORIGINAL, crash
from tests.drivers.shell.dropbear import PASSWORD, Dropbear, make_key

CAMPAIGN = """
[ap]
{ap}
[traffic]
server = "127.0.0.1"
[capture]
interface = "wlan0"
[[locations]]
location = "desk"
distance_m = 1
"""


@pytest.fixture
def rig(program, tmp_path, monkeypatch):
    router = Router(program, tmp_path / "router")
    router.versions = {"kernel": "6.1"}
    rig = SimpleNamespace(router=router, path=tmp_path / "campaign.toml", monitors=0)

    @contextmanager
    def monitoring(interface, adapter, method, **_):
        router.method, router.no_monitor = method, None
        rig.monitors += 1
        try:
            yield router
        finally:
            rig.monitors -= 1

    rig.path.write_text(CAMPAIGN.format(ap='host = "127.0.0.1"'))
    monkeypatch.setattr(bench, "open_shell", lambda login, section, ask: router)
    monkeypatch.setattr(laptop, "monitoring", monitoring)
    monkeypatch.setattr(laptop, "repair", lambda interface, adapter: [])
    monkeypatch.setattr(laptop, "rejoined", lambda *_: nullcontext())
    monkeypatch.setattr(client, "find_client", lambda program="iperf3": (program, "3.12"))
    monkeypatch.setattr(Waiter, "let_go_down", lambda self: None)
    yield rig
    router.switch_off()


def test_a_bench_repairs_a_crash_first_and_undoes_everything(rig):
    crash(rig.router, lease_s=600)
    told = []
    with bench.open_bench(load_campaign(rig.path), tell=told.append) as opened:
        assert (rig.router.state, rig.monitors) == (ORIGINAL, 1)
        assert opened.versions == {
            "firmware": "OpenWrt 21.02.7",
            "ap_model": "Test",
            "kernel": "6.1",
            "iperf3": "3.12",
        }
        with opened.access_point.applied(Setting(36, 20, 4), 5):
            assert rig.router.state == (36, 20, 4)
    assert (rig.router.state, rig.monitors) == (ORIGINAL, 0)
    assert "An earlier collector was cut off" in told[0]


def test_a_power_that_will_be_refused_is_announced_before_the_walk(rig):
    rig.router.boot(country="00")
    told = []
    with bench.open_bench(load_campaign(rig.path), tell=told.append):
        assert ["allows 20 dBm" in each for each in told] == [True]


def test_a_dangerous_pending_edit_stops_the_survey_before_the_walk(rig):
    rig.router.console("uci set network.lan.ipaddr=192.0.2.9")
    with (
        pytest.raises(EquipmentError, match=r"network\.lan\.ipaddr"),
        bench.open_bench(load_campaign(rig.path)),
    ):
        pass
    assert rig.monitors == 0
    assert not (rig.router.root / "tmp/tmb-survey").exists()


def test_a_manual_ap_cannot_be_swept_without_prompts(rig):
    rig.path.write_text(CAMPAIGN.format(ap='kind = "manual"'))
    with pytest.raises(InputError, match="needs someone"), bench.open_bench(load_campaign(rig.path)):
        pass


def test_restore_says_what_it_undid_at_both_ends(rig, cli, monkeypatch):
    assert cli("restore", rig.path).out == "There was nothing to put back.\n"
    crash(rig.router, lease_s=600)
    monkeypatch.setattr(laptop, "repair", lambda interface, adapter: ["removed the monitor"])
    restored = cli("restore", rig.path, "--json").json["restored"]
    assert restored == [
        "removed the monitor",
        "put the AP's power back",
        "put the AP's channel and width back",
    ]
    assert rig.router.state == ORIGINAL


@pytest.mark.parametrize(
    ("error", "state"),
    [(EquipmentError("No wlan0."), ORIGINAL), (changes.AdapterInUse("In use."), (44, 20, 4))],
)
def test_restore_goes_on_past_a_broken_laptop_but_not_past_a_live_collector(
    rig, cli, monkeypatch, error, state
):
    def fail(interface, adapter):
        raise error

    crash(rig.router, lease_s=600)
    monkeypatch.setattr(laptop, "repair", fail)
    finished = cli("restore", rig.path)
    assert (finished.code, rig.router.state) == (1, state)
    assert str(error) in finished.err


@pytest.fixture
def log_in(program, tmp_path, monkeypatch):
    server = Dropbear(program, tmp_path / "server")
    monkeypatch.setattr(logins, "home", lambda: tmp_path)

    def attempt(**keys):
        keys = {"host_key": server.fingerprint} | keys
        shell = logins.open_shell(Login(host="127.0.0.1", port=server.port, **keys), "ap")
        try:
            return shell.run(["true"]).code == 0
        finally:
            shell.close()

    attempt.server = server
    yield attempt
    server.stop()


def test_a_password_from_the_environment_or_a_systemd_credential(log_in, tmp_path, monkeypatch):
    monkeypatch.setenv("AP_SECRET", PASSWORD)
    assert log_in(password_env="AP_SECRET")
    (tmp_path / "ap-secret").write_text(f"{PASSWORD}\n")
    monkeypatch.setenv("CREDENTIALS_DIRECTORY", str(tmp_path))
    assert log_in(password_credential="ap-secret")


def test_a_password_that_is_not_there_gives_the_cure_and_no_secret(log_in):
    with pytest.raises(InputError, match="--preserve-env") as error:
        log_in(password_env="hunter2")
    assert "hunter2" not in str(error.value)
    with pytest.raises(InputError, match="LoadCredential=absent:"):
        log_in(password_credential="absent")


def test_the_invoking_users_own_key_and_known_hosts_are_used(log_in, program, tmp_path):
    (tmp_path / ".ssh").mkdir()
    server = log_in.server
    server.authorize(make_key(program, tmp_path / ".ssh/id_ed25519"))
    (tmp_path / ".ssh/known_hosts").write_text(f"[127.0.0.1]:{server.port} {server.public_key}\n")
    assert log_in(host_key=None)
