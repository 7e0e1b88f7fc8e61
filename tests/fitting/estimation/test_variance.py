import math

import pandas as pd
import pytest

from collector.sources import load
from fitting import variance
from tests.fitting.models.building import scans

HEADER = "location,spot,channel,tx_power_dbm,rssi_dbm\n"


@pytest.fixture
def readings(tmp_path):
    def write(*rows, header=HEADER):
        (tmp_path / "m.csv").write_text(header + "\n".join(rows))
        return tmp_path / "m.csv"

    return write


def test_time_is_the_deviation_within_a_setting_whatever_the_powers(readings):
    (found,) = variance(load(readings("a,,36,20,-50", "a,,36,20,-52", "a,,36,4,-64", "a,,36,4,-70")))
    assert found.time_std_db == pytest.approx(math.sqrt((1 + 1 + 9 + 9) / 2))
    assert (found.space_max_db, found.channel_mean_dbm) == (None, None)


def test_space_is_the_greatest_gap_to_the_centre_at_equal_settings(readings):
    rows = (
        "a,Centre,36,20,-50",
        "a,n,36,20,-48",
        "a,s,36,20,-53",
        "a,,36,4,-66",
        "a,s,36,4,-70",
        "a,n,36,10,-90",
    )
    (found,) = variance(load(readings(*rows)))
    assert (found.spot_gap_db, found.space_max_db, found.time_std_db) == ({"n": 2, "s": -3.5}, 3.5, None)


def test_channels_are_compared_only_at_settings_that_all_of_them_have(readings):
    (found,) = variance(load(readings("a,,149,20,-56", "a,,36,20,-50", "a,,36,4,-66", "a,,149,4,")))
    assert list(found.channel_mean_dbm.items()) == [("36", -50), ("149", -56)]
    assert found.channel_max_db == 6
    assert "silent runs" in found.notes[0]


def test_a_frequency_stands_for_its_channel(readings):
    path = readings("a,2437,-40", "a,5180,-50", "a,5955,-55", header="location,frequency_mhz,rssi_dbm\n")
    assert list(variance(load(path))[0].channel_mean_dbm) == ["6", "36", "5955 MHz"]


def test_losses_alone_give_differences(readings):
    (found,) = variance(load(readings("a,,70", "a,,72", "a,n,75", header="location,spot,path_loss_db\n")))
    assert (found.time_std_db, found.spot_gap_db) == (pytest.approx(math.sqrt(2)), {"n": -4})


def test_the_json_has_null_for_what_was_not_measured(readings, cli):
    near, far = cli("variance", readings("a,,36,20,-50", "a,n,36,20,-56", "b,,36,20,"), "--json").json
    assert (near["location"], near["space_max_db"]) == ("a", 6)
    assert near["within_5_db"] == {"time": None, "space": False, "channel": None}
    assert [far[key] for key in ("time_std_db", "space_max_db", "channel_mean_dbm")] == [None] * 3


def test_each_figure_is_held_against_5_db(readings, cli):
    said = cli("variance", readings("a,,36,20,-50", "a,,36,20,-52", "a,n,36,20,-57")).out
    assert "at most 1.41 dB, below the 5 dB of shadowing" in said
    assert "at most 6.00 dB, and reaches the 5 dB of shadowing at 1 of 1 location: a" in said
    assert "Channel: not measured" in said


def test_a_grid_with_no_centre_says_what_it_lacks(readings, cli):
    assert "empty spot" in cli("variance", readings("a,n,36,20,-50", "a,s,36,20,-52")).err


def test_a_survey_gives_all_three(tmp_path, cli):
    sweep = (
        'channels = [36, 44]\nbandwidths_mhz = [20]\ntx_power_dbm = [10, 23]\nspots = ["centre", "north"]\n'
    )
    place = '[[locations]]\nlocation = "a"\ndistance_m = 4\n'
    (tmp_path / "c.toml").write_text(f'[ap]\nkind = "simulated"\n[sweep]\n{sweep}{place}')
    assert cli("collect", tmp_path / "c.toml", "--no-prompt", "--survey", tmp_path / "s").code == 0
    (found,) = cli("variance", tmp_path / "s", "--json").json
    assert 0 < found["time_std_db"] < 5  # the powers are 13 dB apart
    assert (list(found["spot_gap_db"]), list(found["channel_mean_dbm"])) == (["north"], ["36", "44"])


@pytest.mark.parametrize(
    ("experiment", "key", "published"),
    [
        ("time", "time_std_db", [0.92, 0.94, 2.26]),
        ("space", "space_max_db", [3.96, 3.38, 3.10]),  # the paper prints 3.11 for the last
        (
            "frequency",
            "channel_mean_dbm",
            [
                {"36": -44.74, "40": -43.40, "44": -40.96},
                {"36": -78.43, "40": -77.14, "44": -77.84},
                {"36": -58.81, "40": -57.91, "44": -59.56},
            ],
        ),
    ],
)
def test_the_papers_figures_are_reproduced(data, cli, experiment, key, published):
    rows = cli("variance", data / f"upf/{experiment}-runs.csv", "--json").json
    found = {row["location"]: row[key] for row in rows}
    assert [found[name] for name in ("7", "10", "18")] == [
        pytest.approx(each, abs=0.005) for each in published
    ]


def test_two_aps_at_one_location_are_not_one_varying_signal():
    table = scans.places(1)
    read = pd.DataFrame({"location": "p0", "ap": list("aabbc"), "rssi_dbm": [-50, -52, -80, -80, None]})
    found = variance(scans.observed(table, read, None))
    assert {each.ap: each.time_std_db for each in found} == pytest.approx({"a": math.sqrt(2), "b": 0})
