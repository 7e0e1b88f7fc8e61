import numpy as np
import pytest

from fitting.errors import FitError
from fitting.estimation.survey_fit import fit
from fitting.models import catalogue
from fitting.planning.budget.curve import Propagation
from tests.fitting.floorplan.plans import box, plan_of
from tests.fitting.made_up import office

TEN_M = np.array([10.0])
NESTED = plan_of(box(-2, -2, 2, 2, material="concrete"), box(-30, -30, 30, 30, material="concrete"))


def loss_db(propagation, frequency_mhz=5180):
    return propagation.curve(frequency_mhz).at(TEN_M)[0][0]


@pytest.fixture(scope="module")
def fitted():
    return fit(office(), models=["tmb", "wall-factor", "free-space"])


@pytest.mark.parametrize(
    ("preset", "frequency_mhz", "expected_db"),
    [
        ("conference-front", 2437, 57),
        ("conference-side", 5200, 65),
        ("conference-all", 2400, 58),
        ("auditorium-empty", 5500, 63.8),
        ("auditorium-lecture", 2400, 57.4),
        ("conference-front", 6480, 63 + 1.58),
    ],
)
def test_presets_are_the_paper_s_tables(preset, frequency_mhz, expected_db):
    assert loss_db(Propagation(preset=preset), frequency_mhz) == pytest.approx(expected_db, abs=0.01)


def test_a_measured_model_moves_to_another_band_as_free_space_does_and_says_so(fitted):
    for propagation in (Propagation(), Propagation(fitted, "tmb"), Propagation(fitted, "free-space")):
        assert loss_db(propagation) - loss_db(propagation, 2590) == pytest.approx(6.02, abs=0.01)
    assert "measured at 5 GHz" in Propagation().curve(2412).warnings[0]
    assert not Propagation(model="free-space").curve(2412).warnings


def test_walls_are_given_by_count_or_by_the_metre_and_else_are_the_survey_s(fitted):
    assert Propagation(fitted, walls=2).curve(5180).model == "wall-factor"
    assert loss_db(Propagation(fitted, walls=2)) == pytest.approx(72 + 8)
    assert loss_db(Propagation(fitted, walls_per_m=0.3)) == pytest.approx(72 + 12)
    unsaid = Propagation(fitted, "wall-factor")
    assert loss_db(unsaid) == pytest.approx(loss_db(Propagation(fitted, "tmb")))
    assert "as in the survey" in unsaid.curve(5180).warnings[0]


def test_walls_that_are_guessed_widen_the_spread_to_tmb_s():
    known, guessed = (
        Propagation(model="wall-factor", walls=each).curve(5180).at(TEN_M)[1] for each in (1, None)
    )
    assert (known[0], guessed[0]) == (4.8237, 7.7283)  # the paper's Table V


def test_walls_and_floors_that_a_model_ignores_are_not_ignored_in_silence():
    assert Propagation(walls=2, floors=1).curve(5180).warnings == (
        "tmb takes no count of walls, so it is not used.",
        "tmb takes no count of floors, so it is not used.",
    )
    assert not Propagation(model="tgax-residential", walls=2, floors=1).curve(5180).warnings


def test_a_model_of_the_plan_gives_its_mean_around_the_ap():
    propagation = Propagation(model="adjusted-motley-keenan", floor_plan=NESTED)
    assert loss_db(propagation) == pytest.approx(66.73 + 12, abs=0.01)
    with pytest.raises(FitError, match="--floor-plan"):
        loss_db(Propagation(model="dominant-path"))


@pytest.mark.parametrize("name", [name for name, model in catalogue().items() if model.published])
def test_every_published_model_has_a_curve_that_rises_with_distance_and_band(name):
    propagation = Propagation(model=name, walls=1, floor_plan=NESTED)
    low_db, high_db = (propagation.curve(mhz).at(np.array([1.0, 10, 100]))[0] for mhz in (2412, 6115))
    assert (np.diff(low_db) > 0).all()
    assert (high_db > low_db).all()
