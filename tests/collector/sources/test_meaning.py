import shutil

import pytest

from collector import InputError, load
from tests.collector.sources.buildings import said
from tests.collector.sources.files import write
from tests.collector.surveying import write_campaign, write_scan_campaign


@pytest.fixture
def campaign(tmp_path, cli):
    path = write_campaign(
        tmp_path,
        {"near": (2, 0), "hall": (6, 0), "lab": (11, 1)},
        sweep="bandwidths_mhz = [20]\ntx_power_dbm = [20]",
    )
    assert cli("collect", path, "--no-prompt").code == 0
    return path


def test_a_campaign_stands_for_its_survey(campaign):
    assert list(load(campaign).runs["location"].sort_values()) == ["hall", "lab", "near"]


def test_a_campaign_that_was_never_collected_says_how_to(tmp_path):
    with pytest.raises(
        InputError, match=r"is a campaign, and its survey .* is not there.*tmb-survey collect"
    ):
        load(write_campaign(tmp_path))


def test_a_folder_of_surveys_is_read_as_those(campaign, tmp_path):
    for name in ("monday", "spring/tuesday"):
        shutil.copytree(tmp_path / "survey", tmp_path / "all" / name)
    observations = load(tmp_path / "all")
    assert (len(observations.runs), set(observations.locations["location"])) == (6, {"hall", "lab", "near"})
    assert "monday, spring/tuesday" in said(observations)


def test_a_survey_serves_where_a_fit_is_wanted(campaign, tmp_path, cli):
    cli("fit", tmp_path / "survey", "-o", tmp_path / "fit.json")
    saved, fresh = (
        cli("predict", "--fit", path, "--distance", 5, "--json") for path in (tmp_path / "fit.json", campaign)
    )
    assert fresh.json[0]["rssi_dbm"] == pytest.approx(saved.json[0]["rssi_dbm"])
    assert "fitted first" in fresh.err
    assert "is a fit" in cli("fit", tmp_path / "fit.json").err.replace("a saved fit", "a fit")


def test_a_table_that_needs_options_is_no_fit(tmp_path, cli):
    finished = cli("predict", "--fit", write(tmp_path / "a.csv", "distance,rssi\n2,-40\n"), "--distance", 5)
    assert finished.code == 2
    assert "-o fit.json" in finished.err


def test_the_frames_of_a_survey_give_its_observations_again(campaign, tmp_path, cli):
    assert cli("frames", tmp_path / "survey", "-o", tmp_path / "frames.csv").code == 0
    first, again = load(campaign), load(tmp_path / "frames.csv")
    columns = ["location", "bandwidth_mhz", "tx_power_dbm", "method", "packets"]
    assert again.runs[columns].to_numpy().tolist() == first.runs[columns].to_numpy().tolist()
    assert list(again.runs["path_loss_db"]) == pytest.approx(list(first.runs["path_loss_db"]))
    assert dict(again.locations[["location", "distance_m"]].to_numpy()) == {"near": 2, "hall": 6, "lab": 11}


def test_a_scan_survey_takes_the_options_of_a_table(tmp_path, cli):
    assert cli("collect", write_scan_campaign(tmp_path), "--no-prompt").code == 0
    whole = load(tmp_path / "survey")
    name = whole.aps["ap"][0]
    alone = load(tmp_path / "survey", ap=name, ap_at=(7, 5, 0), exclude="field")
    assert len(whole.aps) > 1
    assert list(alone.aps["ap"]) == [name]
    assert alone.locations.set_index("location")["distance_m"]["lobby"] == 4


def test_a_doubt_of_a_source_given_as_a_fit_is_told_once(tmp_path, cli):
    rows = "".join(f"{2**n},{-70 + 9 * n},20\n" for n in range(5))
    rising = write(tmp_path / "a.csv", f"distance_m,rssi_dbm,tx_power_dbm\n{rows}")
    assert cli("predict", "--fit", rising, "--distance", 5).err.count("rises with distance") == 1
