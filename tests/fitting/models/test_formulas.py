"""Published models against values worked by hand. FS(1 m) is 40.18, 46.73 and 48.15 dB in the three bands."""

import pytest

from fitting.prediction.answers import predict

BY_HAND = [
    ("free-space", {"distance_m": 1}, 46.73),
    ("free-space", {"distance_m": 10, "frequency_mhz": 2437}, 40.18 + 20),
    ("free-space", {"distance_m": 100, "frequency_mhz": 6095}, 48.15 + 40),
    ("log-distance", {"distance_m": 10}, 54.12 + 20.61),
    ("wall-factor", {"distance_m": 10, "walls": 3}, 54.12 + 20.61 + 15.75),
    ("tmb", {"distance_m": 10}, 54.12 + 20.61 + 7.70),
    ("tmb", {"distance_m": 10, "walls": 4}, 54.12 + 20.61 + 7.70),
    ("tgax-residential", {"distance_m": 2, "walls": 0, "frequency_mhz": 2400}, 40.05 + 6.02),
    ("tgax-residential", {"distance_m": 50, "walls": 2}, 40.05 + 6.68 + 13.98 + 35 + 10),
    ("tgax-residential", {"distance_m": 5, "walls": 0, "floors": 1}, 40.05 + 6.68 + 13.98 + 18.3),
    ("tgax-residential", {"distance_m": 5, "walls": 0, "floors": 2}, 40.05 + 6.68 + 13.98 + 33.52),
    ("tgax-enterprise", {"distance_m": 8, "walls": 1}, 40.05 + 6.68 + 18.06 + 7),
    ("tgax-enterprise", {"distance_m": 20, "walls": 3}, 40.05 + 6.68 + 20 + 10.54 + 21),
    ("itu-p1238", {"distance_m": 10}, 74.29 + 31 - 28),
    ("itu-p1238", {"distance_m": 10, "floors": 1}, 74.29 + 31 + 16 - 28),
    ("itu-p1238", {"distance_m": 10, "floors": 2, "frequency_mhz": 2437}, 67.74 + 30 + 19 - 28),
    ("tgn-a", {"distance_m": 50}, 46.73 + 13.98 + 35),
    ("tgn-b", {"distance_m": 4}, 46.73 + 12.04),
    ("tgn-c", {"distance_m": 10}, 46.73 + 13.98 + 10.54),
    ("tgn-d", {"distance_m": 20}, 46.73 + 20 + 10.54),
    ("tgn-e", {"distance_m": 40}, 46.73 + 26.02 + 10.54),
    ("tgn-f", {"distance_m": 60, "frequency_mhz": 6095}, 48.15 + 29.54 + 10.54),
    ("partitioned", {"distance_m": 10}, 46.73 + 20),
    ("partitioned", {"distance_m": 15}, 46.73 + 20 + 5.28),
    ("partitioned", {"distance_m": 30}, 46.73 + 29 + 10.57),
    ("partitioned", {"distance_m": 80}, 46.73 + 47 + 36.12),
    ("linear-attenuation", {"distance_m": 10}, 46.73 + 20 + 4.7),
]


@pytest.mark.parametrize(("model", "point", "loss_db"), BY_HAND)
def test_loss(model, point, loss_db):
    assert predict(model=model, **point).path_loss_db == pytest.approx(loss_db, abs=0.015)


@pytest.mark.parametrize(("distance_m", "sigma_db"), [(15, 3), (25, 6)])
def test_tgn_shadowing_grows_at_the_breakpoint(distance_m, sigma_db):
    point = predict(distance_m, model="tgn-e")
    assert point.rssi_high_dbm - point.rssi_dbm == pytest.approx(1.645 * sigma_db, abs=0.01)
