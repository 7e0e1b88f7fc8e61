import numpy as np
import pandas as pd

from fitting import Observations, fit
from tests.fitting.made_up import office, survey


def test_intervals_hold_the_planted_exponent_about_nine_times_in_ten():
    held = {"tmb": 0, "site": 0}
    for seed in range(40):
        random = np.random.default_rng(seed)
        distance_m, walls = 30 ** random.uniform(0, 1, 24), np.tile([0, 0, 1, 3], 6)
        loss_db = 50 + 22 * np.log10(distance_m) + 4 * walls + random.normal(0, 4, 24)
        models = fit(survey(distance_m, loss_db, walls=walls), models=list(held)).models
        for name in held:
            low, high = models[name].intervals["gamma"]
            held[name] += low <= 2.2 <= high
    assert all(32 <= times < 40 for times in held.values()), held


def test_more_packets_at_the_same_locations_do_not_narrow_an_interval():
    few = office(noise_db=3)
    counts = pd.DataFrame({"run": few.runs.index, "path_loss_db": few.runs["path_loss_db"], "packets": 850})
    many = Observations(few.locations, few.runs[["location", "frequency_mhz"]], counts)
    low, high = fit(many, models=["log-normal"]).models["log-normal"].intervals["gamma"]
    assert high - low > 0.5  # least squares on 10,200 packets would claim 0.04


def test_three_locations_get_no_intervals():
    assert fit(survey([1, 5, 20], [50, 66, 77])).models["log-normal"].intervals == {}
