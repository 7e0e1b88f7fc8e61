"""Each fault ends in a stored result or a clear error, in bounded time."""

import pytest

from tests.lab.stored import contents, heard, runs

pytestmark = pytest.mark.lab


def test_a_frozen_server_fails_the_run_but_keeps_its_frames(bench, cli):
    campaign = bench.campaign(traffic={"duration_s": 4}, sweep={"retries": 1})
    job = bench.start("collect", campaign, "--no-prompt")
    job.meanwhile("iperf3-server sending 1; iperf3-server freeze")
    assert "iperf3" in bench.finish(job, code=1).err

    survey = bench.survey()
    assert runs(survey) == []
    frozen_in_mid_run, frozen_from_the_start = runs(survey, "failed")
    assert len(frozen_in_mid_run.frames) >= 80  # a second's worth
    assert frozen_in_mid_run.rssi == {-40}
    assert frozen_from_the_start.outcome == "failed"
    (failed,) = cli("status", survey, "--json").json["failed"]
    assert "iperf3" in failed["reason"]
    assert bench.changes() == ""


def test_a_frozen_server_that_the_collector_started_is_replaced(bench):
    bench.run("iperf3-server stop")
    before = bench.run("state")
    job = bench.start("collect", bench.campaign(traffic={"start": "ssh", "duration_s": 6}), "--no-prompt")
    job.meanwhile("wait-traffic; kill -STOP $(pgrep -x iperf3 --nslist net --ns $(</run/wired-dropbear.pid))")
    bench.finish(job)

    survey = bench.survey()
    assert heard(survey) == {(20, 10): {-40}}
    assert len(runs(survey)[0].frames) >= 0.99 * 6e6 / (8 * 1470)
    assert bench.changes(before) == ""
    bench.run("iperf3-server start")


def test_ssh_cut_in_mid_command_costs_no_run(bench):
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


def test_a_power_above_the_legal_limit_is_never_recorded(bench):
    job = bench.start("collect", bench.campaign(sweep={"tx_power_dbm": [10, 30]}), "--no-prompt")
    assert "23 dBm" in bench.finish(job, code=1).err
    assert heard(bench.survey()) == {(20, 10): {-40}}
    assert bench.changes() == ""


def test_a_board_that_clamps_or_ignores_a_power_is_found_out(bench):
    bench.when_ap_runs("iw*fixed?2000", "exec /lab/iw phy phy0 set txpower fixed 1700")
    # At 14 dBm the read-back is right, but no more arrives than at 4 dBm.
    bench.when_ap_runs("iw*fixed?1400", "printf %u -60 >/lab/phy/hwsim/rx_rssi")
    bench.when_ap_runs("iw*fixed?400", "printf %u -50 >/lab/phy/hwsim/rx_rssi")
    job = bench.collect(bench.campaign(sweep={"bandwidths_mhz": [80], "tx_power_dbm": [4, 14, 20]}), code=1)

    assert "17 dBm" in job.err
    survey = bench.survey()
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
