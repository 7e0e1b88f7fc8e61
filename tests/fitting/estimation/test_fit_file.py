import json
from pathlib import Path

import numpy as np
import pytest

from fitting import Fit, FitError, fit
from fitting.prediction.signal import SignalMap
from tests.fitting.made_up import office
from tests.fitting.models.building.scans import APS, observed, places

STORED = Path(__file__).with_name("stored")
FORMAT_1 = Path(__file__).parents[2] / "collector" / "commands" / "stored" / "fit-format-1.json"
POINTS = places(6, seed=3)


@pytest.fixture(scope="module")
def fitted():
    return fit(observed(places(14, floors=2), aps=APS[:4].assign(ssid="<b>caf\u00e9</b>")))


def saved(fitted):
    return json.loads(json.dumps(fitted.to_json(), allow_nan=False))


def test_a_building_survives_its_file(fitted):
    document = saved(fitted)
    again = Fit.from_json(document)
    assert (document["format"], document["best"], again.aps) == (2, "building", fitted.aps)
    assert {"ap", "x_m", "y_m", "floor", "position_radius_m", "locations_heard"} <= document["aps"][0].keys()
    before, after = (SignalMap(each).at(POINTS) for each in (fitted, again))
    assert np.array_equal(before.rssi_dbm, after.rssi_dbm)
    assert np.array_equal(before.sigma_db, after.sigma_db)


def test_what_the_first_format_can_hold_is_written_in_it():
    assert fit(office(), quick=True).to_json()["format"] == 1


@pytest.mark.parametrize("name", ["building", "overhead"])
def test_a_stored_fit_of_format_2_gives_the_answers_that_it_gave(name):
    document = json.loads((STORED / f"fit-format-2-{name}.json").read_text())
    found = SignalMap(Fit.from_json(document)).at(POINTS)
    answers = json.loads((STORED / "fit-format-2-answers.json").read_text())[name]
    assert document["format"] == 2
    assert np.array([found.rssi_dbm, found.sigma_db]) == pytest.approx(np.array(answers), abs=0.02)


def test_a_fit_of_the_first_release_has_a_map():
    document = json.loads(FORMAT_1.read_text())
    signals = SignalMap(Fit.from_json(document))
    assert len(signals.fit.locations) == document["data"]["locations"]
    assert np.isfinite(signals.draws(POINTS, count=3)).all()


@pytest.mark.parametrize(
    "damage",
    [
        lambda state: state.pop("sizes_db"),
        lambda state: state["aps"][0].update(ap="nobody"),
        lambda state: state["aps"][0]["place"].append(999),
        lambda state: state["aps"][0]["rssi_dbm"].__setitem__(0, None),
        lambda state: state.update(aps=[]),
        lambda state: state.update(sizes_db=[]),
    ],
)
def test_a_damaged_building_is_refused(fitted, damage):
    document = saved(fitted)
    damage(document["models"]["building"]["state"])
    with pytest.raises(FitError, match="damaged"):
        Fit.from_json(document)
