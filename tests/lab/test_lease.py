"""The AP always comes back, and an interruption costs one run at most."""

import pytest

from tests.lab.bench import SURVEY
from tests.lab.stored import contents, heard, runs

pytestmark = pytest.mark.lab

ENDLESS = {"duration_s": 600}


def test_a_power_that_cuts_the_link_is_stored_as_silent_and_the_survey_goes_on(bench):
    bench.run("path-loss 97")  # 4 dBm arrives at -93 dBm, below the sensitivity of -90
    sweep = {"bandwidths_mhz": [20, 80], "tx_power_dbm": [4, 10]}
    bench.collect(bench.campaign(ap={"lease_s": None}, sweep=sweep), within_s=180)

    survey = bench.survey()
    assert heard(survey) == {(20, 10): {-87}, (80, 10): {-87}}
    silent = [run for run in runs(survey) if run.outcome == "silent"]
    assert sorted((run.width, run.power, len(run.frames)) for run in silent) == [(20, 4, 0), (80, 4, 0)]
    assert [run.record["reported"] for run in silent] == [run.record["asked"] for run in silent]
    assert "heard" in [run.outcome for run in runs(survey)[runs(survey).index(silent[0]) :]]
    assert runs(survey, "failed") == []
    assert bench.changes() == ""


def test_after_sigkill_the_ap_is_back_within_the_lease_and_a_rerun_completes(bench):
    lease_s = 20
    campaign = bench.campaign(
        ap={"lease_s": lease_s}, traffic={"duration_s": 4}, sweep={"tx_power_dbm": [4, 10]}
    )
    job = bench.start("collect", campaign, "--no-prompt")
    killed = job.meanwhile(f"iperf3-server sending 2; on-ap iw dev; kill -KILL {job.pid}").out
    assert "width: 20 MHz" in killed
    back = bench.guest.start("exec timeout 60 wait-ap 80 23").wait()
    assert (job.wait().code, back.code) == (137, 0)
    # The AP counts whole seconds, and hostapd scans before it beacons.
    assert back.ended_s - job.ended_s <= lease_s + 3
    before = bench.survey()
    assert len(runs(before)) == 1

    bench.run("wait-link")
    bench.collect(campaign)
    after = bench.survey()
    assert heard(after) == {(20, 4): {-46}, (20, 10): {-40}}
    assert contents(before / "runs").items() < contents(after / "runs").items()
    assert bench.changes() == ""


def test_restore_repairs_both_ends_and_the_wired_host_after_a_crash(bench):
    bench.run("iperf3-server stop")
    before = bench.run("state")
    campaign = bench.campaign(traffic={"start": "ssh", "ssh.user": "root", **ENDLESS})
    job = bench.start("collect", campaign, "--no-prompt")
    job.meanwhile(f"wait-ap 20 10; wait-traffic; kill -KILL {job.pid}")
    left = bench.changes(before, settle_s=0)
    for trace in ("width: 20 MHz", "txpower 10.00", "type monitor", "Power save: off", "+iperf3"):
        assert trace in left

    bench.tool("restore", campaign)
    assert bench.changes(before) == ""
    bench.run("iperf3-server start")


def test_the_next_collect_repairs_by_itself_and_the_old_lease_never_fires_into_it(bench):
    job = bench.start("collect", bench.campaign(ap={"lease_s": 30}, traffic={"duration_s": 5}), "--no-prompt")
    job.meanwhile(f"iperf3-server sending 1; kill -KILL {job.pid}")
    bench.run("iperf3-server stop; iperf3-server start")

    bench.collect(bench.campaign(traffic={"duration_s": 30}, sweep={"tx_power_dbm": [4]}))
    survey = bench.survey()
    (run,) = runs(survey)
    assert run.rssi == {-46}
    assert len(run.frames) >= 0.99 * bench.datagrams_sent()[0]
    assert runs(survey, "failed") == []
    assert bench.changes() == ""


def test_ctrl_c_stops_it_within_seconds_and_restores_everything(bench):
    job = bench.start("collect", bench.campaign(traffic=ENDLESS), "--no-prompt", prefix="setsid")
    job.meanwhile(f"iperf3-server sending 1; kill -INT -{job.pid}")  # a terminal signals the whole group
    bench.finish(job, 130, within_s=10)
    assert runs(bench.survey()) == []
    assert bench.changes() == ""


def test_others_are_refused_while_the_first_collector_goes_on_until_sigterm(bench):
    campaign = bench.campaign(traffic=ENDLESS)
    first = bench.start("collect", campaign, "--no-prompt")
    first.meanwhile("iperf3-server sending 1; second-laptop on; : >/lab/air/calls")

    same_survey = bench.start("collect", campaign, "--no-prompt").ends_within(60)
    assert same_survey.code in (1, 2)
    assert SURVEY in same_survey.err
    assert "wlan1" in bench.tool("restore", campaign, code=1).err
    elsewhere = (bench.campaign(capture={"interface": "wlan2"}), "--no-prompt", "--survey", "/srv/surveys/b")
    assert "nother" in bench.tool("collect", *elsewhere, prefix="ip netns exec second", code=1).err

    assert bench.calls("iw|hostapd|ubus call network reload") == []
    first.meanwhile(f"second-laptop off; wait-traffic; kill {first.pid}")
    bench.finish(first, 143, within_s=10)
    assert bench.changes() == ""


def test_pending_uci_changes_of_someone_else_are_kept(bench):
    bench.on_ap(
        """uci set "wireless.default_radio0.ssid=Bob's \\$(guests)"; uci set wireless.radio1.htmode=VHT40"""
    )
    pending = bench.on_ap("uci changes")
    assert len(pending.splitlines()) == 2
    flash = bench.on_ap("cat /etc/config/*")

    bench.collect(bench.campaign())
    assert heard(bench.survey()) == {(20, 10): {-40}}
    assert sorted(bench.on_ap("uci changes").splitlines()) == sorted(pending.splitlines())
    assert bench.on_ap("cat /etc/config/*") == flash
    bench.run("wait-ap 80 23", within_s=15)  # as it was on air, not as is pending

    bench.on_ap("uci revert wireless; wifi reload")
    assert bench.changes() == ""
