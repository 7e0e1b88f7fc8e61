"""A floor of 40 by 20 m with a known truth, scanned at random places."""

import numpy as np
import pandas as pd

from fitting import Observations

APS = pd.DataFrame(
    {"ap": list("abcdef"), "x_m": [5, 14, 16, 26, 33, 36.0], "y_m": [5, 15, 4, 12, 17, 5.0], "floor": 0}
)
LEVELS_DBM = dict(zip(APS["ap"], [-34, -38, -35, -44, -36, -35], strict=True))  # at 1 m
GAMMA, FLOOR_DB, LIMIT_DBM = 2.8, 22, -88


def places(count, seed=0, floors=1):
    random = np.random.default_rng(seed)
    x_m, y_m = random.uniform(0, (40, 20), (count, 2)).T
    names = [f"p{number}" for number in range(count)]
    return pd.DataFrame({"location": names, "x_m": x_m, "y_m": y_m, "floor": np.arange(count) % floors})


def true_dbm(ap, table, wall_db=0.0):
    """`ap` has `ap`, `x_m`, `y_m` and `floor`. The wall stands at x = 20 m."""
    floors = np.abs(table["floor"] - ap.floor)
    distance_m = np.sqrt((table["x_m"] - ap.x_m) ** 2 + (table["y_m"] - ap.y_m) ** 2 + 9 * floors**2 + 1.5**2)
    walled = (table["x_m"] < 20) != (ap.x_m < 20)
    loss_db = 10 * GAMMA * np.log10(distance_m) + FLOOR_DB * floors + wall_db * walled
    return (LEVELS_DBM.get(ap.ap, -36) - loss_db).to_numpy()


def links(table, aps=APS, *, wall_db=0.0, noise_db=2.0, seed=0):
    """`location`, `ap` and `rssi_dbm`, which is NaN below the limit."""
    random = np.random.default_rng(seed)
    rssi_dbm = np.concatenate([true_dbm(ap, table, wall_db) for ap in aps.itertuples()])
    rssi_dbm += random.normal(0, noise_db, len(rssi_dbm))
    pairs = aps[["ap"]].merge(table[["location"]], how="cross")
    return pairs.assign(rssi_dbm=np.where(rssi_dbm > LIMIT_DBM, rssi_dbm, np.nan), method="scan")


def observed(table, read=None, aps=APS, **more):
    read = (links(table) if read is None else read).reset_index(drop=True)
    heard = read.dropna(subset="rssi_dbm")
    counts = pd.DataFrame({"run": heard.index, "rssi_dbm": heard["rssi_dbm"]})
    runs = read.drop(columns="rssi_dbm").assign(frequency_mhz=5180)
    return Observations(table, runs, counts, aps=pd.DataFrame() if aps is None else aps, **more)


def rms(errors):
    return float(np.sqrt(np.mean(np.square(errors))))
