"""Each fault ends in a stored result or a clear error, in bounded time."""

import pytest

from tests.lab.stored import contents, heard, runs

pytestmark = pytest.mark.lab


def test_a_frozen_server_keeps_the_frames_heard_and_fails_the_next_run(bench, cli):
    campaign = bench.campaign(traffic={"duration_s": 4}, sweep={"tx_power_dbm": [4, 10], "retries": 1})
    job = bench.start("collect", campaign, "--no-prompt")
    job.meanwhile("iperf3-server sending 1; iperf3-server freeze")
    assert "iperf3" in bench.finish(job, code=1).err

    survey = bench.survey()
    (cut_short,) = runs(survey)
    assert 80 <= len(cut_short.frames) < 340  # 85 a second
    assert "iperf3" in " ".join(cut_short.record["warnings"])
    assert [run.outcome for run in runs(survey, "failed")] == ["failed", "failed"]
    (failed,) = cli("status", survey, "--json").json["failed"]
    assert "iperf3" in failed["reason"]
    assert bench.changes() == ""


def test_a_frozen_server_that_the_collector_started_is_replaced(bench):
    bench.run("iperf3-server stop")
    before = bench.run("state")
    traffic = {"start": "ssh", "ssh.user": "root", "duration_s": 5}
    job = bench.start(
        "collect", bench.campaign(traffic=traffic, sweep={"tx_power_dbm": [4, 10]}), "--no-prompt"
    )
    job.meanwhile("wait-traffic; kill -STOP $(pgrep -x iperf3 --nslist net --ns $(</run/wired-dropbear.pid))")
    bench.finish(job)

    survey = bench.survey()
    assert heard(survey) == {(20, 4): {-46}, (20, 10): {-40}}
    cut_short, whole = (len(run.frames) for run in runs(survey))
    assert cut_short < 0.99 * 5e6 / (8 * 1470) <= whole
    assert bench.changes(before) == ""
    bench.run("iperf3-server start")


def test_ssh_cut_in_mid_command_loses_no_run(bench):
    # Once each: while the AP is looked at, while its width changes, and while its power does.
    for number, pattern in enumerate(["*wireless?status*", "*network?reload*", "iw*fixed?1000"]):
        once = f"mkdir /lab/air/fault-{number} 2>/dev/null"
        if number == 0:
            once = f"[ -e /lab/air/fault-1 ] && {once}"
        bench.when_ap_runs(pattern, f"! {{ {once}; }} || kill -KILL $(pgrep -P $(cat /tmp/run/dropbear.pid))")
    bench.collect(bench.campaign(sweep={"tx_power_dbm": [4, 10]}))

    bench.run("ls -d /lab/air/fault-{0,1,2}")
    assert heard(bench.survey()) == {(20, 4): {-46}, (20, 10): {-40}}
    assert bench.changes() == ""


def test_a_power_that_is_clamped_is_never_recorded_and_one_that_is_ignored_is_pointed_out(bench):
    # The kernel clamps 30 dBm to the legal 23, and the board clamps 20 dBm to 17.
    bench.when_ap_runs("iw*fixed?2000", "exec /lab/iw phy phy0 set txpower fixed 1700")
    # At 14 dBm the read-back is right, but no more arrives than at 4 dBm.
    bench.when_ap_runs("iw*fixed?1400", "printf %u -60 >/lab/phy/hwsim/rx_rssi")
    bench.when_ap_runs("iw*fixed?400", "printf %u -50 >/lab/phy/hwsim/rx_rssi")
    job = bench.collect(
        bench.campaign(sweep={"bandwidths_mhz": [80], "tx_power_dbm": [4, 14, 20, 30]}), code=1
    )

    assert "17 dBm" in job.err
    assert "23 dBm" in job.err
    survey = bench.survey()
    assert sorted(run.power for run in runs(survey, "failed")) == [20, 30]
    assert heard(survey) == {(80, 4): {-46}, (80, 14): {-46}}
    (warning,) = [warning for run in runs(survey) for warning in run.record["warnings"]]
    assert warning in " ".join(job.err.split())
    assert bench.changes() == ""


def test_a_full_disk_costs_the_run_in_progress_and_no_more(bench):
    bench.run("mkdir -p /srv/surveys; mount -t tmpfs -o size=250m small /srv/surveys")
    campaign = bench.campaign(traffic={"duration_s": 4}, sweep={"tx_power_dbm": [4, 10]})
    job = bench.start("collect", campaign, "--no-prompt")
    job.meanwhile("iperf3-server sending 2; ! cat /dev/zero >/srv/surveys/ballast")
    assert "space" in bench.finish(job, code=1, within_s=30).err
    before = bench.survey()
    assert len(runs(before)) == 1
    assert bench.changes() == ""

    bench.run("rm /srv/surveys/ballast")
    bench.collect(campaign)
    after = bench.survey()
    assert heard(after) == {(20, 4): {-46}, (20, 10): {-40}}
    assert contents(before / "runs").items() < contents(after / "runs").items()
