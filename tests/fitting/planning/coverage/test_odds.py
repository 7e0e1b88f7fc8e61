from itertools import combinations, islice

import numpy as np
import pytest

from fitting import Ap
from fitting.planning.coverage.channels import Occupant, quietest
from fitting.planning.coverage.odds import Odds, Reaches, chance
from fitting.planning.coverage.placement import Placement
from fitting.planning.coverage.requirement import Requirement
from fitting.prediction.signal import Signals


@pytest.mark.parametrize("second_dbm", [None, -72])
def test_the_chance_is_that_of_drawing_each_ap(second_dbm):
    random = np.random.default_rng(0)
    signals = Signals(random.uniform(-80, -62, (3, 8)), random.uniform(2, 7, (3, 8)))
    drawn = np.sort(random.normal(signals.rssi_dbm, signals.sigma_db, (20_000, 3, 8)), axis=1)
    covered = (drawn[:, -1] >= -67) & (drawn[:, -2] >= (second_dbm or -np.inf))
    assert chance(signals, Requirement(-67, second_dbm)) == pytest.approx(covered.mean(axis=0), abs=0.015)


@pytest.mark.parametrize("count", [1, 2, 3])
def test_placement_covers_a_corridor_as_well_as_trying_every_choice(count):
    """An AP reaches 12 cells each way along 60, so the best one alone stands in the way of the best three."""
    cells, candidates = np.arange(60), [Ap(float(x), 0) for x in range(0, 60, 3)]
    weights = (1 + np.sin(cells / 19)) / (1 + np.sin(cells / 19)).sum()

    def reach(aps):
        return Reaches(np.array([np.abs(cells - ap.x_m) <= 12 for ap in aps], float), None)

    placement = Placement(Odds(np.ones(60), np.zeros(60), np.zeros(60)), weights, candidates, reach)
    list(islice(placement.growing(), count))
    best = max(reach(some).first.max(axis=0) @ weights for some in combinations(candidates, count))
    assert placement.share == pytest.approx(best)
    assert len(placement.aps) == count


@pytest.mark.parametrize(
    ("band", "heard", "channel"),
    [
        ("2.4 GHz", [(2412, 20, 1), (2462, 20, 1)], 6),
        ("2.4 GHz", [(2422, 20, 1), (2462, 20, 0.1)], 11),  # channel 3 lies across both 1 and 6
        ("5 GHz", [], 36),
        ("5 GHz", [(5200, 80, 1)], 52),  # channel 40 at 80 MHz takes 36 to 48
        ("6 GHz", [(5975, 20, 1)], 21),
    ],
)
def test_the_channel_overlaps_least(band, heard, channel):
    assert quietest(band, [Occupant(*each) for each in heard]).number == channel
