"""Every input changes the answer or is warned of, and nothing in the way ever helps."""

from contextlib import suppress
from functools import cache

import numpy as np
import pandas as pd
import pytest

from fitting import FitError, Link, Observations, Propagation, fit, link_budget, predict, predict_points
from fitting.data.points import Points
from fitting.models import catalogue
from fitting.prediction.path_loss import ModelSet
from tests.fitting.floorplan.plans import box, plan_of
from tests.fitting.made_up import DISTANCES, WALLS, office_loss_db, survey
from tests.fitting.prediction.scans import scanned

PLAN = plan_of(
    box(-3, -3, 3, 3, material="drywall"),
    box(-7, -7, 7, 7, material="glass"),
    box(-12, -12, 12, 12, material="drywall"),
    box(-25, -25, 25, 25, material="concrete"),
)


def on_the_plan():
    """Drywall of 6 dB and glass of 2 dB, and nothing behind the concrete."""
    random = np.random.default_rng(3)
    xy_m = np.geomspace(1.2, 20, 16) * np.exp(2.4j * np.arange(16))
    places = PLAN.locate(pd.DataFrame({"x_m": xy_m.real, "y_m": xy_m.imag}))
    walls_db = 6 * places["walls_drywall"] + 2 * places["walls_glass"]
    loss_db = 47 + 20 * np.log10(places["distance_m"]) + walls_db + random.normal(0, 1, len(places))
    made = survey(loss_db=loss_db, **places)
    return Observations(made.locations, made.runs, made.counts, floor_plan=PLAN)


def perverse():
    """Glass and floors that seem to amplify."""
    glass, floors = np.arange(12) % 3, np.arange(12) % 2
    loss_db = office_loss_db(walls=0) + 1.0 * WALLS - 9 * glass - 12 * floors
    return survey(DISTANCES, loss_db, walls_brick=WALLS, walls_glass=glass, floors=floors)


SURVEYS = {
    "plan": on_the_plan,
    "counted": lambda: survey(DISTANCES, office_loss_db(), walls=WALLS),
    "open": lambda: survey(DISTANCES, office_loss_db(walls=0), walls=0),
    "uncounted": lambda: survey(DISTANCES, office_loss_db()),
    "perverse": perverse,
    "building": lambda: scanned(plan=True),
}


@cache
def fitted(name):
    return None if name == "published" else fit(SURVEYS[name]())


def models_of(name):
    if name == "published":
        return [each for each, model in catalogue().items() if model.published]
    return [None, *fitted(name).models]


def answers(name, model, rows):
    """None where the model refuses, which is not silent either."""
    try:
        plan = PLAN if name == "published" and "x_m" in rows[0] else None
        return predict_points(pd.DataFrame(rows), fit=fitted(name), model=model, floor_plan=plan)
    except FitError:
        return None


@pytest.mark.parametrize("name", ["published", *SURVEYS])
def test_more_walls_or_floors_never_give_a_stronger_signal(name):
    random = np.random.default_rng(0)
    drawn = [(random.uniform(1, 60), random.choice([0, 0, 1, 2, 3, 7, 30], 4)) for _ in range(12)]
    drawn += [(10, np.array(counts)) for counts in np.ndindex(2, 2, 2, 2)]
    compared = 0
    for columns in (
        ["walls", "floors"],
        ["walls_drywall", "walls_glass", "walls_concrete", "floors"],
        ["walls"],
    ):
        rows = [
            {"distance_m": distance_m, **dict(zip(columns, counts[: len(columns)] + more, strict=True))}
            for distance_m, counts in drawn
            for more in np.eye(len(columns) + 1, len(columns), -1)
        ]
        table = pd.DataFrame(rows).assign(frequency_mhz=5180, bandwidth_mhz=20, tx_power_dbm=23)
        found = {"predict": [point.rssi_dbm for point in answers(name, None, rows)]}
        for model in models_of(name) if name != "building" else ():
            with suppress(FitError):  # a refusal is not a wrong answer
                losses = ModelSet(fitted(name), model).loss(Points.of(table), np.ones(len(rows), bool))
                found[model] = -losses.loss_db
        for model, signal in found.items():
            signal = np.reshape(signal, (len(drawn), -1))
            assert (signal[:, 1:] <= signal[:, :1] + 1e-4).all(), (model, columns)
        compared += len(found)
    assert compared >= (3 if name == "building" else 30)


INPUTS = [
    {"walls": 2},
    {"walls_concrete": 2},
    {"floors": 2},
    {"floor": 1},
    {"height_m": 2.5},
    {"frequency_mhz": 5500},
    {"tx_power_dbm": 10},
    {"gain_db": 3},
    {"bandwidth_mhz": 80},
    {"phy": "he"},
]


@pytest.mark.parametrize("name", ["published", *SURVEYS])
@pytest.mark.parametrize("place", [{"distance_m": 9.0}, {"x_m": 5.0, "y_m": 1.5}, {"rssi_dbm": -60.0}])
def test_each_input_changes_the_answer_or_is_warned_of(name, place):
    def outcome(point):
        return point.rssi_dbm, point.path_loss_db, point.rates, point.phy_rate_mbps

    others = [{"distance_m": 20.0}] if "distance_m" not in place else [{"x_m": 8.0, "y_m": 4.0}]
    compared = 0
    models = models_of(name)
    if (name, *place) not in [("published", "distance_m"), ("plan", "x_m", "y_m")]:
        models = models[:1]
    for model in models:
        tables = (
            [base, *(base | more for more in inputs)]
            for inputs in ([*INPUTS, *others], [INPUTS[0], *INPUTS[4:], *others])
            for base in (place, place | {"walls": 0})
        )
        rows, found = next(
            ((rows, found) for rows in tables if (found := answers(name, model, rows))), ([], [])
        )
        for row, point in list(zip(rows, found, strict=True))[1:]:
            if outcome(point) == outcome(found[0]):
                assert set(point.warnings) - set(found[0].warnings), (model, row)
            compared += 1
    assert compared


def test_a_floor_is_not_dropped_when_walls_are_given():
    level, above = (predict(10, fit=fitted("counted"), walls=1, floors=floors) for floors in (0, 2))
    assert (level.model, level.rssi_dbm) == ("wall-factor", pytest.approx(23 - 76))
    assert above.rssi_dbm < level.rssi_dbm - 20
    assert above.extrapolated


@pytest.mark.parametrize("point", [{"distance_m": 10, "walls_concrete": 2}, {"x_m": 26, "y_m": 0}])
def test_a_material_that_was_not_measured_is_said_and_not_priced_as_drywall(point):
    found = predict(fit=fitted("plan"), **point)
    light = predict(found.distance_m, fit=fitted("plan"), walls_drywall=found.walls)
    assert any("no measurement crossed concrete" in warning for warning in found.warnings)
    assert found.extrapolated
    assert found.rssi_dbm < light.rssi_dbm - 1
    assert found.rssi_high_dbm - found.rssi_dbm > 8


def test_a_link_budget_prices_and_says_it_too():
    heavy, light = (
        link_budget(Propagation(fitted("plan"), walls_by_type={material: 2}), Link())
        for material in ("concrete", "drywall")
    )
    assert heavy.rates[0].range_m < light.rates[0].range_m / 2
    assert "concrete" in " ".join(heavy.warnings)
    assert not light.warnings


@pytest.mark.parametrize("name", ["counted", "perverse", "building"])
def test_a_link_budget_reaches_no_farther_through_more(name):
    def reach_m(**way):
        return link_budget(Propagation(fitted(name), **way), Link(sigma_db=0)).rates[0].range_m or 0

    ranges_m = np.array([[reach_m(walls=walls, floors=floors) for walls in (0, 2)] for floors in (0, 1)])
    assert max(np.diff(ranges_m, axis=0).max(), np.diff(ranges_m, axis=1).max()) < 0.01


@pytest.mark.parametrize(
    ("name", "point", "words"),
    [
        ("published", {"distance_m": 10, "walls": 5}, "tmb takes no count of walls.*wall-factor"),
        ("published", {"distance_m": 3, "x_m": 30, "y_m": 7}, "3 m, contradicts.*30.8 m"),
        ("plan", {"distance_m": 3, "x_m": 10, "y_m": 0}, "3 m, contradicts.*10 m"),
        ("plan", {"walls": 0, "x_m": 10, "y_m": 0}, "walls given, 0, contradicts.*gives 2"),
        ("plan", {"distance_m": 5, "walls": 1, "walls_glass": 2}, "come to more"),
        ("perverse", {"distance_m": 5, "walls_glass": 2, "model": "motley-keenan"}, "counts as 0 dB"),
    ],
)
def test_what_is_unused_or_contradicted_is_said(name, point, words):
    assert pd.Series(predict(fit=fitted(name), **point).warnings).str.contains(words).any()


def test_a_point_that_is_all_used_and_measured_has_no_warning():
    assert predict(fit=fitted("plan"), x_m=10, y_m=0).warnings == ()
    assert predict(10, fit=fitted("counted"), walls=2).warnings == ()
