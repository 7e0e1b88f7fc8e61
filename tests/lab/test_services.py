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


def wait_until(bench, condition):
    bench.run(f"until {condition}; do sleep 0.5; done", within_s=180)


def wait_for_property(bench, unit, name, pattern):
    wait_until(bench, f"systemctl show --value -p {name} {unit} | grep -Eq {shlex.quote(pattern)}")


def test_the_timer_runs_a_real_round_without_root(bench, install):
    login = {"key_file": "$CREDENTIALS_DIRECTORY/ssh-key"}
    install("hall", "key", "id_ed25519", login, traffic={"duration_s": 4}, sweep={"tx_power_dbm": [4, 10]})
    service = "tmb-survey-round@hall.service"
    bench.run(
        "systemctl start tmb-survey-round@hall.timer\n"
        "date -s \"$(date -d '+1 hour' '+%F %H:59:58')\"\n"
        "iperf3-server sending 1"
    )
    status = bench.run(f"cat /proc/{show(bench, service, 'MainPID')}/status")
    process = dict(line.split(":\t", 1) for line in status.splitlines())
    assert "0" not in process["Uid"].split()
    assert process["CapEff"] == process["CapBnd"] == NET_ADMIN_AND_NET_RAW

    wait_for_property(bench, service, "ActiveState", "inactive|failed")
    assert show(bench, service, "Result") == "success"
    survey = bench.survey(f"{STATE}/hall")
    assert heard(survey) == {(20, 4): {-46}, (20, 10): {-40}}
    assert json.loads((survey / "fit.json").read_text())["data"]["runs"] == 2
    assert (survey / "report.html").exists()
    assert bench.changes() == ""


def test_the_daemon_outlives_an_ap_reboot_and_the_ap_is_restored_after_sigkill(bench, install):
    login = {"password_credential": "ssh-password"}
    install("attic", "password", "password", login, traffic={"duration_s": 5}, daemon={"interval_s": 20})
    service = "tmb-survey@attic.service"
    bench.run(f"systemctl start {service}")  # which waits for READY=1
    pid = show(bench, service, "MainPID")
    wait_until(bench, f"ls {STATE}/attic/runs/round000001*")
    bench.run("wait-ap 80 23", within_s=15)
    assert show(bench, service, "StatusText")

    bench.run("ap-power off")
    wait_until(bench, f"journalctl -q -p warning -u {service} | grep -q 192.0.2.1")
    bench.run("ap-power on")
    wait_until(bench, f"[ $(ls {STATE}/attic/runs | wc -l) -ge 2 ]")
    assert show(bench, service, "MainPID") == pid
    assert show(bench, service, "WatchdogTimestampMonotonic") != show(
        bench, service, "ActiveEnterTimestampMonotonic"
    )

    bench.run(f"wait-ap 80 23; wait-ap 20 10; wait-traffic; kill -KILL {pid}")
    wait_for_property(bench, service, "SubState", "auto-restart")
    assert bench.changes() == ""
    assert all(run.rssi == {-40} for run in runs(bench.survey(f"{STATE}/attic")))
    assert AP_PASSWORD not in bench.run("journalctl")
