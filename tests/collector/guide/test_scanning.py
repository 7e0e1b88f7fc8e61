import json

import pandas as pd
import pytest

from collector.campaign import load_campaign
from collector.guide.collecting import collect
from collector.survey import read_frames, read_observations
from drivers.equipment.scanning import Scan
from drivers.errors import EquipmentError
from drivers.simulated import building, scanner
from tests.collector.surveying import POINTS, contents, records, write_campaign, write_scan_campaign

LOBBY = "02:5a:10:3c:71:a0"


def scanned(folder, points=POINTS, **options):
    campaign = load_campaign(write_scan_campaign(folder, points, **options))
    collect(campaign, campaign.survey)
    return campaign.survey


def test_a_scan_is_a_run_for_each_ap_at_each_location(tmp_path):
    survey = scanned(tmp_path, capture='ssids = ["sim-office", "sim-guests"]')
    observations = read_observations(survey)
    runs = observations.runs.set_index(["location", "ap"])
    assert (len(observations.aps), len(runs), set(runs["method"])) == (5, 20, {"scan"})
    assert runs.loc["field", "silent"].all()
    frames = pd.read_parquet(sorted(survey.glob("runs/*/frames.parquet")))
    of_lobby = frames[(frames["location"] == "lobby") & frames["transmitter"].str.startswith(LOBBY[:-1])]
    assert runs.loc[("lobby", LOBBY), "rssi_dbm"] == pytest.approx(of_lobby["rssi_dbm"].mean())
    assert sum(map(len, read_frames(survey, redecode=True))) == len(frames)
    assert json.loads((survey / "manifest.json").read_text())["format"] == 2


def test_of_other_networks_only_a_count_and_the_strongest_signal_are_kept(tmp_path):
    survey = scanned(tmp_path)
    stored = b"".join(filter(None, contents(survey).values())) + str(list(read_frames(survey))).encode()
    for radio in (*building.APS, *building.NEIGHBOURS):
        for network, ssid in enumerate(radio.ssids):
            kept = ssid == building.SSID  # the one that the laptop has joined
            assert (ssid.encode() in stored, radio.bssid(network).encode() in stored) == (kept, kept)
    others = read_observations(survey).neighbours.set_index(["location", "frequency_mhz"])
    assert others.loc[("lobby", 2412), "count"] == 1


def test_a_network_that_was_not_listened_for_was_not_silent(tmp_path):
    scanned(tmp_path, {"lobby": POINTS["lobby"]})
    runs = read_observations(scanned(tmp_path, capture='ssids = "*"')).runs
    assert set(runs[runs["frequency_mhz"] < 3000]["location"]) == set(POINTS) - {"lobby"}


def test_an_ap_on_a_channel_that_was_not_scanned_was_not_silent(tmp_path, monkeypatch):
    scanned(tmp_path, {"lobby": POINTS["lobby"]})
    monkeypatch.setattr(scanner._Scanner, "scan", lambda *_: Scan((), 0, frozenset({5180}), cut_short=True))
    runs = read_observations(scanned(tmp_path, {"hall": POINTS["hall"]})).runs
    assert runs[runs["location"] == "hall"].set_index("ap")["silent"].to_dict() == {LOBBY: True}


def test_a_misspelt_network_is_named_by_check_and_in_the_survey(cli, tmp_path):
    survey = scanned(tmp_path, capture='ssids = "Sim-Office"')
    assert "No scan has heard the network 'Sim-Office'" in read_observations(survey).warnings[0]
    done = cli("check", tmp_path / "scan.toml")
    assert (done.code, "nearest name in range is 'sim-office'" in " ".join(done.out.split())) == (1, True)
    assert cli("status", survey, "--json").json["runs"]["silent"] == 4
    assert cli("collect", tmp_path / "scan.toml", "--no-prompt").code == 0


def test_the_joined_network_is_kept_out_of_its_range_too(cli, tmp_path, monkeypatch):
    scanned(tmp_path, {"lobby": POINTS["lobby"]})
    monkeypatch.setattr(scanner._Scanner, "joined_ssid", lambda self: None)
    assert {tuple(each["scan"]["ssids"]) for each in records(scanned(tmp_path))} == {("sim-office",)}
    done = cli("collect", tmp_path / "scan.toml", "--no-prompt", "--survey", tmp_path / "new")
    assert (done.code, "capture.ssids is missing" in done.err) == (2, True)


def test_a_scan_that_fails_is_no_silence_and_is_tried_again(tmp_path, monkeypatch):
    sound, calls = scanner._Scanner.scan, []

    def failing_once(self, waiting):
        calls.append(None)
        if len(calls) == 2:
            raise EquipmentError("The driver crashed.")
        return sound(self, waiting)

    monkeypatch.setattr(scanner._Scanner, "scan", failing_once)
    survey = scanned(tmp_path, {"lobby": POINTS["lobby"]})
    assert [each["reason"] for each in records(survey, "failed")] == ["The driver crashed."]
    assert [(each["outcome"], each["scan"]["scans"]) for each in records(survey)] == [("heard", 3)]


def test_a_scan_and_a_sweep_do_not_share_a_folder(cli, tmp_path):
    before = contents(scanned(tmp_path))
    for command in (("collect", "--no-prompt"), ("daemon", "--once")):
        done = cli(command[0], write_campaign(tmp_path, {"near": (2, 0)}), command[1])
        assert (done.code, "holds a scan" in done.err) == (2, True)
    assert contents(tmp_path / "survey") == before


def test_the_daemon_scans_with_no_location_given(cli, tmp_path):
    assert (
        cli("daemon", write_scan_campaign(tmp_path, {}, more="[daemon]\ninterval_s = 0"), "--rounds", 2).code
        == 0
    )
    assert cli("daemon", tmp_path / "scan.toml", "--once").code == 0
    status = cli("status", tmp_path / "survey", "--json").json
    assert (status["method"], status["rounds"], status["runs"]["heard"]) == ("scan", 3, 3)


def test_the_template_is_checked_scanned_and_fitted_together_with_a_sweep(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert cli("init", "scan.toml", "--template", "simulated-scan").code == 0
    assert cli("check", "scan.toml").code == 0
    assert "40 runs of 12 s" in cli("collect", "scan.toml", "--dry-run").out
    alone = cli("collect", "scan.toml", "--no-prompt", "--json").json
    assert {each["ap"] for each in alone["aps"]} == {"lobby", "hall", "lab", "library", "studio"}
    parameters = alone["models"]["building"]["parameters"]
    assert parameters["gamma"] == pytest.approx(building.GAMMA, abs=0.6)
    assert parameters["floor_db"] == pytest.approx(building.FLOOR_DB, abs=4)

    (tmp_path / "sweep.toml").write_text(
        'floor_plan = "scan-plan.toml"\nlocations = "scan-locations.csv"\n'
        '[ap]\nkind = "simulated"\nname = "hall"\n[simulation]\nsite = "building"\n'
        "[traffic]\nduration_s = 1\n[sweep]\nchannels = 44\nbandwidths_mhz = 20\ntx_power_dbm = 14\n"
    )
    collect(
        load_campaign("sweep.toml"), tmp_path / "sweep", only=[f"ground-{n}" for n in (4, 11, 15, 16, 17, 18)]
    )
    both = cli("fit", "surveys/scan", "sweep", "--json").json
    assert [each["ap"] for each in both["aps"]] == [each["ap"] for each in alone["aps"]]
    assert both["data"]["runs"] == alone["data"]["runs"] + 6
    assert both["mcs_table"]
    assert (
        both["models"]["building"]["held_out_rmse_db"] < alone["models"]["building"]["held_out_rmse_db"] + 0.5
    )


def test_a_scan_of_two_bands_ends_with_a_fit(cli, tmp_path):
    points = {f"{x}-{y}": (x, y, 0) for x in (3, 13, 23, 33) for y in (3, 10, 17)}
    done = cli(
        "collect", write_scan_campaign(tmp_path, points, capture='ssids = "*"'), "--no-prompt", "--json"
    )
    assert (done.code, len(done.json["aps"]) >= 3) == (0, True)
