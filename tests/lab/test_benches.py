"""Other ways to wire a bench, and `check`."""

import json

import pytest

from tests.lab.bench import SURVEY
from tests.lab.stored import contents, heard, runs
from tests.lab.wiring import AP_PASSWORD

pytestmark = pytest.mark.lab


def test_a_second_adapter_follows_the_channel_while_the_ap_itself_sends(bench):
    campaign = bench.campaign(
        traffic={"server": None, "start": "ap"},
        capture={"second_adapter": "wlan2"},
        sweep={"channels": [40, 44], "bandwidths_mhz": [40]},
    )
    bench.collect(campaign)
    stored = runs(bench.survey())
    assert sorted((run.record["reported"]["channel"], run.rssi) for run in stored) == [
        (40, {-40}),
        (44, {-40}),
    ]
    assert all(len(run.frames) >= 0.99 * run.record["frames"]["sent"] for run in stored)
    assert bench.changes() == ""


def test_under_sudo_with_a_password_the_survey_belongs_to_the_user(bench):
    bench.run(
        "echo ada:x:4242:4242::/home/ada:/bin/sh >>/etc/passwd\n"
        "install -D -o 4242 /lab/keys/known_hosts /home/ada/.ssh/known_hosts"
    )
    sudo = "env SUDO_USER=ada SUDO_UID=4242 SUDO_GID=4242"
    campaign = bench.campaign(ap={"password_env": "AP_PASSWORD"}, sweep={"bandwidths_mhz": [80]})
    logins = bench.guest.share / "ap.log"
    earlier = len(logins.read_text())
    job = bench.collect(campaign, prefix=f"{sudo} AP_PASSWORD={AP_PASSWORD}")

    assert "Password auth succeeded" in logins.read_text()[earlier:]
    assert bench.run(f"find {SURVEY} ! -uid 4242") == ""
    survey = bench.survey()
    assert heard(survey) == {(80, 10): {-40}}
    assert AP_PASSWORD.encode() not in b"".join([*contents(survey).values(), (job.out + job.err).encode()])
    assert bench.changes() == ""


def test_the_radar_wait_on_a_dfs_channel_outlasts_a_short_lease(bench):
    job = bench.collect(bench.campaign(ap={"lease_s": 20}, sweep={"channels": [52]}), within_s=180)
    survey = bench.survey()
    assert job.took_s > 60
    assert heard(survey) == {(20, 10): {-40}}
    assert runs(survey)[0].record["reported"]["channel"] == 52
    assert runs(survey, "failed") == []
    assert bench.changes() == ""


def checks(job, status):
    return {each["name"]: each for each in json.loads(job.out)["checks"] if each["status"] == status}


def test_check_passes_a_sound_bench_and_changes_nothing(bench):
    campaign = bench.campaign(sweep={"bandwidths_mhz": None, "tx_power_dbm": None})
    job = bench.tool("check", campaign, "--json")
    assert checks(job, "failed") == checks(job, "skipped") == {}
    assert any("-27 dBm" in each["detail"] for each in checks(job, "ok").values())
    assert bench.calls("iw|hostapd") == []
    assert bench.changes() == ""


def test_check_gives_a_cure_for_each_thing_that_is_wrong(bench):
    bench.run("iperf3-server stop")
    job = bench.tool("check", bench.campaign(sweep={"tx_power_dbm": [30]}), "--json", code=1)
    bench.run("iperf3-server start")
    said = [f"{each['detail']} {each['cure']}" for each in checks(job, "failed").values()]
    assert any("23 dBm" in text and "tx_power_dbm" in text for text in said)
    assert any("iperf3 --server" in text for text in said)
    assert bench.changes() == ""
