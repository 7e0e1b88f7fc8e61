"""The main job: a guided survey of four locations, at all nine settings, on a terminal."""

import itertools
import math
from types import SimpleNamespace

import pytest

from tests.lab.stored import contents, runs

pytestmark = [pytest.mark.lab, pytest.mark.xdist_group("walk")]

L0_DB, GAMMA, K_DB = 48, 2.2, 6
# Distance and walls, chosen so that each loss is a whole number of dB, as hwsim needs.
PLACES = {"door": (1, 0), "hall": (10, 0), "store": (10**0.5, 1), "yard": (10, 3)}
LOSS_DB = {
    name: round(L0_DB + 10 * GAMMA * math.log10(distance_m) + K_DB * walls)
    for name, (distance_m, walls) in PLACES.items()
}
WIDTHS, POWERS = (20, 40, 80), (4, 10, 23)


@pytest.fixture(scope="module")
def walk(lab):
    with lab.bench() as bench:
        campaign = bench.campaign(
            [{"location": name, "distance_m": d, "walls": walls} for name, (d, walls) in PLACES.items()],
            sweep={"bandwidths_mhz": None, "tx_power_dbm": None},
        )
        job = bench.start_guided(campaign)
        restarts, power_save = [], []
        for number, name in enumerate(PLACES, 1):
            job.until(lambda: job.out.count("[Enter] start") == number, f"the prompt for {name}")  # noqa: B023
            restarts.append(len(bench.calls("hostapd")))
            bench.run(f"path-loss {LOSS_DB[name]}")
            bench.press_enter()
            sending = f"iperf3-server sending {9 * number}; iw dev wlan1 get power_save"
            power_save.append(job.meanwhile(sending, within_s=240).out.strip())
        job.until(lambda: "[Enter] finish" in job.out, "the end of the route")
        restarts.append(len(bench.calls("hostapd")))
        bench.press_enter()
        bench.finish(job)
        survey = bench.survey()
        return SimpleNamespace(
            survey=survey,
            runs=runs(survey),
            screen=job.out,
            restarts=[after - before for before, after in itertools.pairwise(restarts)],
            power_save=power_save,
            sent=bench.datagrams_sent(),
            commits=bench.calls("uci.* commit"),
            changes=bench.changes(),
        )


def test_every_setting_is_heard_at_every_location_at_the_first_try(walk):
    stored = [(run.record["location"], run.width, run.power, run.outcome) for run in walk.runs]
    assert sorted(stored) == list(itertools.product(PLACES, WIDTHS, POWERS, ["heard"]))
    assert runs(walk.survey, "failed") == []
    assert [run.record["warnings"] for run in walk.runs if run.record["warnings"]] == []


def test_frames_carry_the_power_that_was_set(walk):
    for run in walk.runs:
        assert run.rssi == {run.power - LOSS_DB[run.record["location"]]}, run.folder
        assert run.record["reported"]["tx_power_dbm"] == run.power


def test_frames_carry_the_width_that_was_set(walk):
    for run in walk.runs:
        frames = run.frames
        # Rate control starts each association on narrow rates, and keeps sampling them.
        assert frames.bandwidth_mhz.max() == frames.bandwidth_mhz.mode()[0] == run.width, run.folder
        assert set(frames.phy) == {"vht"}
        assert frames.mcs.between(0, 9).all()
        assert frames.nss.between(1, 4).all()


def test_99_percent_of_the_datagrams_sent_are_stored_and_nothing_else(walk):
    for run, sent in zip(walk.runs, walk.sent, strict=True):
        assert sent == pytest.approx(2 * 1e6 / (8 * 1470), rel=0.05)
        assert 0.99 * sent <= len(run.frames) <= sent, run.folder
        assert run.record["frames"]["sent"] == sent


def test_the_fit_recovers_what_was_planted(walk, cli):
    fitted = cli("fit", walk.survey, "--json").json["models"]["tmb"]["parameters"]
    assert [fitted["l0_db"], fitted["gamma"], fitted["k_db"]] == pytest.approx([L0_DB, GAMMA, K_DB], abs=0.01)


def test_the_fit_is_printed_at_the_end(walk):
    ending = walk.screen.rpartition("[Enter] finish")[2]
    assert "48.0" in ending
    assert "2.20" in ending


def test_a_location_costs_two_radio_restarts(walk):
    assert walk.restarts == [2] * len(PLACES)


def test_power_save_is_off_while_traffic_flows(walk):
    assert set(walk.power_save) == {"Power save: off"}


def test_both_ends_are_as_they_began_and_nothing_was_written_to_flash(walk):
    assert walk.changes == ""
    assert walk.commits == []


def test_the_wifi_key_is_neither_stored_nor_shown(walk):
    assert [path for path, data in contents(walk.survey).items() if b"lab-wifi-key" in data] == []
    assert "lab-wifi-key" not in walk.screen
