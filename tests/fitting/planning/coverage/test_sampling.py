from types import SimpleNamespace

import numpy as np
import pytest

from fitting.planning.coverage.requirement import Requirement
from fitting.planning.coverage.sampling import Draws


def share_of(served, places):
    signal_map = SimpleNamespace(fit=SimpleNamespace(locations=[None] * places))
    weights = np.ones(served.shape[1])
    return Draws(signal_map, None, weights, Requirement(-67), served, served.astype(np.int32)).share()


def test_the_interval_is_no_narrower_than_the_places_can_check():
    """Every draw covers just half, but each point is a coin's toss: 25 tosses have a deviation of 0.1."""
    found = share_of(np.indices((200, 50)).sum(axis=0) % 2 == 0, places=25)
    assert (found.share_low, found.share, found.share_high) == pytest.approx((0.335, 0.5, 0.665), abs=0.003)


def test_points_that_are_sure_add_no_doubt():
    found = share_of(np.tile(np.arange(50) < 20, (200, 1)), places=5)
    assert (found.share_low, found.share, found.share_high) == (0.4, 0.4, 0.4)


def test_points_that_err_together_keep_the_range_of_the_draws():
    found = share_of(np.tile(np.arange(200)[:, None] < 100, (1, 50)), places=400)
    assert (found.share_low, found.share_high) == (0, 1)
