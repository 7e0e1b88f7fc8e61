"""A scan of three APs in a row, whose truth is known."""

import numpy as np
import pandas as pd

from fitting import Observations
from fitting.floorplan.drawing import Wall
from fitting.floorplan.plan import FloorPlan

APS = pd.DataFrame(
    {
        "ap": ["west", "hall", "east"],
        "bssid": [f"02:00:5e:10:00:0{number}" for number in (1, 2, 3)],
        "x_m": [2.0, 20, 38],
        "y_m": [5.0, 10, 5],
        "floor": 0,
    }
)


def true_dbm(ap, x_m, y_m):
    """-35 dBm at 1 m, and gamma 3."""
    return -35 - 15 * np.log10(1 + (x_m - ap[0]) ** 2 + (y_m - ap[1]) ** 2)


def scan_table(seed=0):
    random = np.random.default_rng(seed)
    x_m, y_m = (each.ravel() for each in np.meshgrid(np.arange(1.5, 41, 5), np.arange(1.0, 16, 4.5)))
    places = pd.DataFrame({"location": [f"p{row}" for row in range(len(x_m))], "x_m": x_m, "y_m": y_m})
    return pd.concat(
        places.assign(
            ap=ap.ap, rssi_dbm=true_dbm((ap.x_m, ap.y_m), x_m, y_m) + random.normal(0, 1.5, len(x_m))
        )
        for ap in APS.itertuples()
    ).reset_index(drop=True)


def scanned(table=None, *, aps=APS, plan=False, **setting):
    table = scan_table() if table is None else table
    heard = table["rssi_dbm"].dropna()
    return Observations(
        table[["location", "x_m", "y_m"]].drop_duplicates(),
        table[["location", "ap"]].assign(frequency_mhz=5180, **setting),
        pd.DataFrame({"run": heard.index, "rssi_dbm": heard}),
        aps=aps,
        floor_plan=FloorPlan(walls=(Wall(((10, 0), (10, 16)), "drywall", 0.1),)) if plan else None,
    )
