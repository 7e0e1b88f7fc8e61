"""The shipped units, unchanged, with systemd as PID 1."""

import json
import shlex

import pytest

from tests.lab.stored import heard, runs
from tests.lab.wiring import AP_PASSWORD

pytestmark = pytest.mark.lab

STATE = "/var/lib/tmb-survey"
NET_ADMIN_AND_NET_RAW = f"{1 << 12 | 1 << 13:016x}"


@pytest.fixture
def install(bench):
    """Installs the units, a campaign and its one secret, which only root can read."""

    def campaign(name, kind, secret, ap, **changes):
        host_key = bench.run("cut -d ' ' -f 2- /lab/keys/known_hosts | head -n 1").strip()
        bench.run(
            "install-units\n"
            f"cp {bench.campaign(ap={'host_key': host_key, **ap}, **changes)} /etc/tmb-survey/{name}.toml\n"
            f"install -m 600 /lab/keys/{secret} /etc/tmb-survey/{name}.{kind}"
        )

    yield campaign
    print(bench.run("systemctl stop 'tmb-survey*'; journalctl --no-pager -u 'tmb-survey*'"))


def show(bench, unit, name):
    return bench.run(f"systemctl show --value -p {name} {unit}").strip()


def wait_for_journal(bench, unit, pattern):
    follow = f"journalctl --follow --lines=all --output=cat --unit={unit}"
    bench.run(f"exec 3< <(exec {follow}); grep -Em1 {shlex.quote(pattern)} <&3; kill $!", within_s=180)


def test_the_timer_runs_a_real_round_without_root(bench, install):
    login = {"key_file": "$CREDENTIALS_DIRECTORY/ssh-key"}
    install("hall", "key", "id_ed25519", login, traffic={"duration_s": 4}, sweep={"tx_power_dbm": [4, 10]})
    service = "tmb-survey-round@hall.service"
    bench.run(
        "date -s '12:30 tomorrow'; systemctl start tmb-survey-round@hall.timer; date -s 12:59:59\n"
        "iperf3-server sending 1"
    )
    status = bench.run(f"cat /proc/{show(bench, service, 'MainPID')}/status")
    process = dict(line.split(":\t", 1) for line in status.splitlines())
    assert "0" not in process["Uid"].split()
    assert process["CapEff"] == process["CapBnd"] == NET_ADMIN_AND_NET_RAW

    wait_for_journal(bench, service, "Deactivated successfully|Failed with result")
    assert show(bench, service, "Result") == "success"
    survey = bench.survey(f"{STATE}/hall")
    assert heard(survey) == {(20, 4): {-46}, (20, 10): {-40}}
    assert json.loads((survey / "fit.json").read_text())["data"]["runs"] == 2
    assert (survey / "report.html").exists()
    assert bench.changes() == ""


def test_the_daemon_outlives_an_ap_reboot_and_the_ap_is_restored_after_sigkill(bench, install):
    login = {"password_credential": "ssh-password", "lease_s": None}  # a lost AP is awaited for a lease
    install("attic", "password", "password", login, traffic={"duration_s": 5}, daemon={"interval_s": 15})
    service = "tmb-survey@attic.service"
    bench.run(f"systemctl start {service}")  # which waits for READY=1
    pid = show(bench, service, "MainPID")
    wait_for_journal(bench, service, "Round 1: 1 heard")
    assert "width: 80 MHz" in bench.run("on-ap iw dev; ap-power off")
    assert "Round" in show(bench, service, "StatusText")

    wait_for_journal(bench, service, "measured nothing; trying again")
    bench.run("ap-power on")
    wait_for_journal(bench, service, "Round 2: 1 heard")
    assert show(bench, service, "MainPID") == pid
    ready, alive = (
        show(bench, service, f"{event}TimestampMonotonic") for event in ("ActiveEnter", "Watchdog")
    )
    assert int(alive) - int(ready) > 30e6

    bench.run(f"wait-ap 20 10; wait-traffic; kill -KILL {pid}")
    wait_for_journal(bench, service, "Failed with result 'signal'")
    assert show(bench, service, "SubState") == "auto-restart"
    assert "channel and width back" in bench.run(f"journalctl --unit={service}")  # before the lease could
    assert bench.changes() == ""
    assert all(run.rssi == {-40} for run in runs(bench.survey(f"{STATE}/attic")))
    assert AP_PASSWORD not in bench.run("journalctl")
