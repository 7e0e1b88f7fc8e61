"""Made-up large buildings with many APs, by rules that the building model does not assume.

Corridors run between rows of rooms. A signal takes the straight way through the walls, or goes along the
corridors and round their corners, whichever loses less.
"""

import numpy as np
import pandas as pd
from buildings import crosses, shadowing


def large_building(seed, places=300, aps=24):
    """A wide table of scans, and the table of APs. Odd seeds are surveyed in the corridors alone."""
    random = np.random.default_rng([7, seed])
    length_m, depth_m = random.uniform(50, 110), random.uniform(22, 40)
    rows_m = np.array([0.25, 0.75]) * depth_m
    link_m = random.uniform(0.2, 0.8) * length_m  # a corridor that joins the two
    walls = []
    for low, high in ((0, rows_m[0] - 1.2), (rows_m[0] + 1.2, rows_m[1] - 1.2), (rows_m[1] + 1.2, depth_m)):
        for start, end in ((0, link_m - 1.2), (link_m + 1.2, length_m)):
            walls += [((start, y), (end, y)) for y in (low, high)]
            cuts_m = start + np.cumsum([0, *random.uniform(4, 10, 30)])
            walls += [((x, low), (x, high)) for x in [*cuts_m[cuts_m < end - 2], end]]
    walls_db = random.uniform(2.5, 7) * random.lognormal(0, 0.5, len(walls))

    def somewhere(count, share_in_corridors):
        xy_m = random.uniform(0, 1, (count, 2)) * (length_m, depth_m)
        corridor = random.random(count) < share_in_corridors
        xy_m[corridor, 1] = random.choice(rows_m, corridor.sum()) + random.uniform(-1, 1, corridor.sum())
        return xy_m

    places_m, aps_m = somewhere(places, 1.0 if seed % 2 else 0.3), somewhere(aps, 0.5)
    of_place_db = 1.5 * shadowing(places_m, random)
    scans = {"location": [f"p{n}" for n in range(places)], "x_m": places_m[:, 0], "y_m": places_m[:, 1]}
    scans["floor"] = 0
    gamma, noise_db, corner_db = random.uniform(1.7, 2.3), random.uniform(2, 4), random.uniform(8, 15)
    for number, ap in enumerate(aps_m):
        through_db = sum(db * crosses(ap, places_m, *wall) for wall, db in zip(walls, walls_db, strict=True))
        distance_m = np.hypot(np.hypot(*(places_m - ap).T), 1.7)
        straight_db = 10 * gamma * np.log10(distance_m) - 60 * np.expm1(-through_db / 60)
        off_m, row = np.abs(places_m[:, 1:] - rows_m).min(axis=1), places_m[:, 1] > depth_m / 2
        ap_off_m, turning = np.abs(ap[1] - rows_m).min(), row != (ap[1] > depth_m / 2)
        by_link_m = np.abs(places_m[:, 0] - link_m) + abs(ap[0] - link_m) + depth_m / 2
        way_m = np.where(turning, by_link_m, np.abs(places_m[:, 0] - ap[0])) + off_m + ap_off_m + 2
        corners = 2 * turning + 1.3 * (off_m > 1.2) + 1.3 * (ap_off_m > 1.2)
        loss_db = np.minimum(straight_db, 10 * gamma * np.log10(way_m) + corner_db * corners)
        rssi_dbm = random.normal(-36, 3) - loss_db + of_place_db + 2.5 * shadowing(places_m, random)
        rssi_dbm += random.normal(0, noise_db, places)
        heard = (rssi_dbm + random.normal(0, 2, places) > -90) & (random.random(places) > 0.02)
        scans[f"ap{number}"] = np.where(heard, rssi_dbm.round(), np.nan)
    table = pd.DataFrame({"ap": list(scans)[4:], "x_m": aps_m[:, 0], "y_m": aps_m[:, 1], "floor": 0})
    return pd.DataFrame(scans), table
