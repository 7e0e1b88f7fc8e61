"""From a campaign or an option to the runs' gain, the fit and a prediction."""

import math

import pytest

from collector.sources import load

CAMPAIGN = """
[ap]
kind = "simulated"
height_m = 2.5
antenna_gain_dbi = 5
beamwidth_deg = 60
[traffic]
duration_s = 1
[sweep]
bandwidths_mhz = [20]
tx_power_dbm = [23]
[[locations]]
location = "below"
distance_m = 3
height_m = 1
[[locations]]
location = "level"
distance_m = 9
height_m = 2.5
"""


def test_a_campaign_s_beamwidth_reaches_the_runs_and_an_option_replaces_it(cli, tmp_path):
    (tmp_path / "campaign.toml").write_text(CAMPAIGN)
    survey = tmp_path / "survey"
    assert cli("collect", tmp_path / "campaign.toml", "--survey", survey, "--no-prompt").code == 0

    def gains_db(**options):
        return dict(load(survey, **options).runs[["location", "gain_db"]].to_numpy())

    # 30 degrees down is the edge of a 60 degree beam, and half way to that of a 120 degree one.
    assert gains_db() == pytest.approx({"below": 5 - 3.01, "level": 5}, abs=0.01)
    assert gains_db(beamwidths_deg=[120], ap_height_m=2.5) == pytest.approx(
        {"below": 5 - 0.75, "level": 5}, abs=0.01
    )


def test_fit_takes_the_pattern_out_of_the_slope_and_predicts_in_the_horizontal(cli, tmp_path):
    rows = ["distance_m,height_m,tx_power_dbm,rssi_dbm"]
    for distance_m in (4, 5, 7, 10, 20):
        pattern_db = -3.0103 * (math.degrees(math.asin(2 / distance_m)) / 20) ** 2
        rows.append(f"{distance_m},1,20,{20 + pattern_db - 45 - 20 * math.log10(distance_m)}")
    (tmp_path / "hall.csv").write_text("\n".join(rows))

    def gamma(*options):
        done = cli("fit", tmp_path / "hall.csv", "-o", tmp_path / "fit.json", "--json", *options)
        return done.json["models"]["log-normal"]["parameters"]["gamma"]

    assert gamma() < 1.3
    assert gamma("--beamwidth", 40, "--ap-height", 3) == pytest.approx(2, abs=0.001)
    point = ["--model", "log-normal", "--distance", 10, "--json"]
    (predicted,) = cli("predict", "--fit", tmp_path / "fit.json", *point).json
    assert predicted["rssi_dbm"] == pytest.approx(20 - 65, abs=0.01)
