"""The main job without a monitor, and the ways in which `auto` comes to it."""

import pytest

from tests.lab.stored import runs
from tests.lab.test_walk import GAMMA, K_DB, L0_DB, LOSS_DB, PLACES

pytestmark = pytest.mark.lab

MORE_DB = 8  # so that the lowest power does not reach the last place


def test_a_user_without_root_walks_the_building_and_the_fit_recovers_what_was_planted(bench, cli):
    campaign = bench.campaign(
        [{"location": name, "distance_m": d, "walls": walls} for name, (d, walls) in PLACES.items()],
        sweep={"bandwidths_mhz": [80], "tx_power_dbm": [4, 23]},
    )
    job = bench.start_guided(campaign, prefix="as-user")
    for number, name in enumerate(PLACES, 1):
        job.until(lambda: job.out.count("[Enter] start") == number, f"the prompt for {name}")  # noqa: B023
        bench.run(f"path-loss {LOSS_DB[name] + MORE_DB}")
        bench.press_enter()
    job.until(lambda: "[Enter] finish" in job.out, "the end of the route")
    bench.press_enter()
    assert "the station method" in " ".join(bench.finish(job).out.split())

    survey = bench.survey()
    stored = runs(survey)
    assert runs(survey, "failed") == []
    assert [(run.record["location"], run.power) for run in stored if run.outcome == "silent"] == [("yard", 4)]
    assert {run.record["method"] for run in stored} == {"station"}
    for run in (run for run in stored if run.outcome == "heard"):
        assert run.rssi == {run.power - LOSS_DB[run.record["location"]] - MORE_DB}
        assert 20 <= len(run.frames) <= 45  # 2 s, at up to 20 a second
        assert set(run.frames.phy) == {"vht"}
    fitted = cli("fit", survey, "--json").json["models"]["tmb"]["parameters"]
    planted = [L0_DB + MORE_DB, GAMMA, K_DB]
    assert [fitted["l0_db"], fitted["gamma"], fitted["k_db"]] == pytest.approx(planted, abs=0.05)
    assert bench.changes() == ""


def test_a_deaf_monitor_gives_way_to_the_station_for_the_whole_survey(bench):
    places = [{"location": name, "distance_m": 2, "walls": 0} for name in ("desk", "door")]
    campaign = bench.campaign(places, capture={"second_adapter": "wlan2"}, sweep={"bandwidths_mhz": [80]})
    group = "/sys/kernel/debug/ieee80211/phy2/hwsim/group"
    bench.run(f"echo 4 >{group}")
    job = bench.tool("collect", campaign, "--no-prompt", "--location", "desk")
    assert "the station method" in " ".join(job.err.split())

    bench.run(f"echo 1 >{group}")
    bench.tool("collect", campaign, "--no-prompt", "--location", "door")
    survey = bench.survey()
    assert [(run.record["method"], run.rssi) for run in runs(survey)] == [("station", {-40})] * 2
    assert runs(survey, "failed") == []
    assert bench.changes() == ""
