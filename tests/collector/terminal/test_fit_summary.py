from dataclasses import replace

import numpy as np
import pytest

from collector.terminal.fit_summary import print_fit
from fitting import fit
from fitting.data.accounts import ColumnAccount
from tests.fitting.made_up import DISTANCES, office, survey, with_rates
from tests.fitting.prediction.scans import scanned


@pytest.fixture(scope="module")
def fitted():
    return fit(office())


@pytest.fixture
def printed(capsys):
    def run(fitted, **options):
        print_fit(fitted, **options)
        return capsys.readouterr().out

    return run


def test_the_summary_is_short_and_in_order(fitted, printed):
    text = printed(fitted)
    parts = (
        "12 locations",
        "reaches -67 dBm out to about",
        "A wall                    4.0 dB",
        "L0 50.00 dB",
    )
    places = [text.index(part) for part in (*parts, "gamma 2.200, k 4.00", "held-out RMS", "Model to use")]
    assert places == sorted(places)
    assert len(text.splitlines()) <= 16
    assert "tgn-f" not in text


def test_all_gives_every_model_and_why_others_are_missing(fitted, printed):
    text = printed(fitted, everything=True)
    assert all(name in text for name in (*fitted.models, *fitted.skipped, "needs a floor plan"))


def test_it_does_not_lead_with_a_wall_that_may_amplify(fitted, printed):
    assert "by the model wall-factor" in printed(fitted)
    doubtful = {
        name: replace(fitted.models[name], intervals={"k_db": (-1.3, 7.5)}) for name in ("wall-factor", "tmb")
    }
    text = printed(replace(fitted, models={**fitted.models, **doubtful}))
    assert "by the model site" in text
    assert "k is poorly known (90 %: -1.3 to 7.5 dB)" in text


def test_it_says_how_the_data_was_measured_and_read(fitted, printed):
    account = ColumnAccount("walk.csv", {"Dist": "distance_m"}, ("Weather",))
    text = printed(replace(fitted, methods=("station",), columns=(account,)))
    assert "Measured by station" in text
    assert "walk.csv: 'Dist' as distance_m. Not read: 'Weather'." in text


def test_a_fit_that_means_nothing_gives_no_range(printed):
    text = printed(fit(survey(DISTANCES, 100 - 25 * np.log10(DISTANCES)), models=["log-normal"]))
    assert "should not be used" in text
    assert "reaches" not in text


def test_a_building_opens_with_the_share_covered_and_lists_its_aps(printed):
    lines = printed(fit(scanned())).splitlines()
    assert "32 locations, 3 APs, 96 links" in lines[0]
    assert "of the floor reaches -67 dBm" in lines[2]
    assert ["hall", "20.0", "10.0", "0", "given", "32"] in [line.split() for line in lines]
    assert len(lines) <= 24


def test_the_mcs_table_has_a_column_for_each_phy(printed):
    survey = with_rates([(80, 23, -40, 9, 2, 10), (80, 23, -41, 11, 1, 10)])
    survey = replace(survey, counts=survey.counts.assign(phy=["vht", "he"]))
    lines = [line.split() for line in printed(fit(survey, models=["free-space"])).splitlines()]
    assert ["VHT", "HE"] in lines
    assert lines[-1] == ["-42..-38", "9/2", "100", "11/1", "100"]
