import json

import pytest

from collector.campaign import load_campaign
from collector.errors import InputError
from collector.guide.collecting import collect
from collector.survey import read_observations
from tests.collector.surveying import PLACES, records, write_campaign


def swept(folder, sweep="", method="auto", places=PLACES):
    path = write_campaign(
        folder, places, sweep=f"tx_power_dbm = 23\n{sweep}", more=f'[capture]\nmethod = "{method}"'
    )
    collect(load_campaign(path), folder / "survey")
    return folder / "survey"


@pytest.mark.parametrize("method", ["monitor", "station"])
@pytest.mark.parametrize(
    ("band", "asked", "width", "frequency_mhz", "phy", "top_mcs"),
    [
        (2.4, None, 40, 2437, "ht", 7),
        (2.4, "he", 20, 2437, "he", 11),
        (5, None, 160, 5180, "vht", 9),
        (6, None, 80, 6135, "he", 11),
        (6, "eht", 160, 6135, "eht", 13),
    ],
)
def test_every_band_and_phy_is_simulated_by_both_methods(
    tmp_path, method, band, asked, width, frequency_mhz, phy, top_mcs
):
    sweep = f"band = {band}\nbandwidths_mhz = {width}\n" + (f'phy = "{asked}"' if asked else "")
    survey = swept(tmp_path, sweep, method, {"near": (0.3, 0), "far": (300, 20)})
    observations = read_observations(survey, redecode=True)
    runs, counts = observations.runs.set_index("location"), observations.counts
    assert runs["silent"].to_dict() == {"near": False, "far": True}
    assert (set(runs["method"]), set(runs["frequency_mhz"]), observations.warnings) == (
        {method},
        {frequency_mhz},
        (),
    )
    assert (set(counts["phy"]), set(counts["frame_bandwidth_mhz"]), counts["mcs"].max()) == (
        {phy},
        {width},
        top_mcs,
    )
    assert runs["busy_share"].between(0.01, 0.5).all()
    assert runs["noise_dbm"].between(-100, -90).all()
    old = method == "monitor" and band != 6 and asked is None
    assert json.loads((survey / "manifest.json").read_text())["format"] == (1 if old else 2)


def test_auto_keeps_to_the_method_that_the_survey_began_with(tmp_path):
    swept(tmp_path, "bandwidths_mhz = 20", "station", {"near": (2, 0)})
    assert {each["method"] for each in records(swept(tmp_path, "bandwidths_mhz = 20"))} == {"station"}
    with pytest.raises(InputError, match="begun with the station method"):
        swept(tmp_path, "bandwidths_mhz = 20", "monitor")


def test_one_channel_number_in_two_bands_is_two_settings(tmp_path):
    for band in (2.4, 6):
        survey = swept(tmp_path, f"band = {band}\nchannels = 1\nbandwidths_mhz = 20", places={"near": (2, 0)})
    assert sorted(read_observations(survey).runs["frequency_mhz"]) == [2412, 5955]
