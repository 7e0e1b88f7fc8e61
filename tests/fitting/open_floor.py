"""A floor with no walls, on which the signal is -40 dBm at 1 m and falls 30 dB a decade.

So -67 dBm reaches 10 ** (27 / 30) = 7.94 m, and what is covered can be worked out by hand.
"""

import numpy as np
import pandas as pd

from fitting import Observations

REACH_M = 10 ** (27 / 30)


def level_dbm(xy_m, aps_m):
    distance_m = np.linalg.norm(np.asarray(xy_m, float)[:, None] - np.asarray(aps_m, float), axis=2)
    return -40 - 30 * np.log10(np.maximum(distance_m, 1))


def places(count, seed=0, size_m=(60, 12)):
    return np.random.default_rng(seed).uniform((0, 0), size_m, (count, 2))


def scanned(xy_m, rssi_dbm, aps=None, **runs):
    """`rssi_dbm` has a row for each place and a column for each AP; NaN is silent."""
    aps = pd.DataFrame(aps or {"ap": [f"ap{n}" for n in range(rssi_dbm.shape[1])]})
    names = np.array([f"p{n}" for n in range(len(xy_m))])
    place, ap = np.indices(rssi_dbm.shape).reshape(2, -1)
    heard = np.flatnonzero(~np.isnan(rssi_dbm.ravel()))
    table = {"location": names[place], "ap": aps["ap"].to_numpy()[ap], "method": "scan", **runs}
    if "frequency_mhz" in aps:
        table["frequency_mhz"] = aps["frequency_mhz"].to_numpy()[ap]
    return Observations(
        pd.DataFrame({"location": names, "x_m": xy_m[:, 0], "y_m": xy_m[:, 1]}),
        pd.DataFrame(table),
        pd.DataFrame({"run": heard, "rssi_dbm": rssi_dbm.ravel()[heard]}),
        aps=aps,
    )


def two_aps(names=("west", "middle"), **more):
    """At (8, 6) and (24, 6) on a floor of 60 by 12 m, whose east half is left bare."""
    xy_m, aps_m = places(60), [(8, 6), (24, 6)]
    rssi_dbm = level_dbm(xy_m, aps_m) + np.random.default_rng(1).normal(0, 0.5, (60, 2))
    aps = {"ap": list(names), "x_m": [8, 24], "y_m": [6, 6], "frequency_mhz": [2412, 2462], **more}
    return scanned(xy_m, rssi_dbm, aps)
