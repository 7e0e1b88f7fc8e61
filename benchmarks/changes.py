"""How often `compare` cries wolf, and how often it finds a wall, beside a test of each link alone.

python benchmarks/changes.py DATA/buildings
"""

import argparse
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.spatial import KDTree
from scipy.stats import norm

from fitting import Observations, compare


def observed(xy_m, rssi_dbm):
    """`rssi_dbm` has a row for each place and a column for each AP; NaN is silent."""
    names = np.array([f"p{n}" for n in range(len(xy_m))])
    place, ap = np.indices(rssi_dbm.shape).reshape(2, -1)
    heard = np.flatnonzero(~np.isnan(rssi_dbm.ravel()))
    return Observations(
        pd.DataFrame({"location": names, "x_m": xy_m[:, 0], "y_m": xy_m[:, 1]}),
        pd.DataFrame({"location": names[place], "ap": ap.astype(str), "method": "scan"}),
        pd.DataFrame({"run": heard, "rssi_dbm": rssi_dbm.ravel()[heard]}),
    )


def made_up(random, places, aps, noise_db):
    """Two visits to a floor of 50 by 15 m. Each misses one link in thirty."""
    xy_m, aps_m = (random.uniform((0, 0), (50, 15), (count, 2)) for count in (places, aps))
    aps_m[0] = 10, 7
    distance_m = np.linalg.norm(xy_m[:, None] - aps_m, axis=2) + 1
    level = -30 - 28 * np.log10(distance_m) + random.normal(0, 5, distance_m.shape)
    visits = [level + random.normal(0, noise_db, level.shape) for _ in range(2)]
    for visit in visits:
        visit[random.random(level.shape) < 1 / 30] = np.nan
    return xy_m, aps_m, *visits


def real(random, folder, places):
    """Two visits to a real floor: the second stands at the next place of the grid, so its noise is real."""
    scans, aps = pd.read_csv(folder / "scans.csv"), pd.read_csv(folder / "aps.csv")
    scans = scans[scans["floor"] == random.choice(scans["floor"])]
    xy_m, levels = scans[["x_m", "y_m"]].to_numpy(), scans[aps["ap"]].to_numpy()
    rows = random.choice(len(scans), places, replace=False)
    beside = KDTree(xy_m + random.normal(0, 0.01, xy_m.shape)).query(xy_m[rows], 2)[1][:, 1]
    return xy_m[rows], aps[["x_m", "y_m"]].to_numpy(), levels[rows], levels[beside]


def link_by_link(before, after):
    """The peer: any link further from the median change than Bonferroni's bound on the robust deviation."""
    change = (after - before)[~np.isnan(after - before)]
    off = np.abs(change - np.median(change))
    return bool(off.max() > norm.isf(0.025 / len(change)) * 1.48 * np.median(off))


def trial(xy_m, aps_m, before, after, wall_db):
    wall_x_m = np.quantile(xy_m[:, 0], 0.67)
    after = after - wall_db * ((xy_m[:, :1] > wall_x_m) != (aps_m[:, 0] > wall_x_m))
    before, after = (np.where(visit < -92, np.nan, visit) for visit in (before, after))
    return compare(observed(xy_m, before), observed(xy_m, after)).changed, link_by_link(before, after)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("buildings", type=Path)
    parser.add_argument("--trials", type=int, default=20)
    arguments = parser.parse_args()
    cases = {
        "made up, 1 AP, 20 places, 1 dB": lambda random: made_up(random, 20, 1, 1.0),
        "made up, 1 AP, 40 places, 2 dB": lambda random: made_up(random, 40, 1, 2.0),
        "made up, 6 APs, 30 places, 2 dB": lambda random: made_up(random, 30, 6, 2.0),
    }
    for name in ("cetc331", "office", "theatre"):
        cases[f"{name}, 40 places"] = lambda random, name=name: real(random, arguments.buildings / name, 40)
    print("Trials called changed, in %: compare (link by link)")
    print(f"{'':34}{'no change':>12}{'6 dB wall':>12}{'12 dB wall':>12}")
    for name, case in cases.items():
        drawn = [case(np.random.default_rng(seed)) for seed in range(arguments.trials)]
        shares = (100 * np.mean([trial(*each, wall_db) for each in drawn], axis=0) for wall_db in (0, 6, 12))
        print(
            f"{name:34}" + "".join(f"{f'{ours:.0f} ({peer:.0f})':>12}" for ours, peer in shares), flush=True
        )


if __name__ == "__main__":
    main()
