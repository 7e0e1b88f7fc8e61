"""`coverage` against places and APs that the fit never saw, beside what a surveyor could do without it.

python benchmarks/coverage_share.py DATA/buildings
"""

import argparse
from dataclasses import replace
from itertools import combinations
from pathlib import Path

import numpy as np
import pandas as pd

from collector import load
from fitting import Ap, coverage, fit

PLACES = 40


class Building:
    def __init__(self, folder):
        known = folder / "aps.csv"
        self.name, self.positions = folder.name, pd.read_csv(known) if known.exists() else None
        self.observations = load(folder / "scans.csv", aps=known if known.exists() else None)
        self.scans = pd.read_csv(folder / "scans.csv").set_index("location").fillna(-110)
        self.aps = [name for name in self.scans if name.startswith("ap")]

    def split(self, random, aps):
        """The fit of those APs at some places, those places, and the others."""
        seen = random.choice(self.scans.index, PLACES, replace=False)
        runs = self.observations.runs
        kept = self.observations.of_runs((runs["location"].isin(seen) & runs["ap"].isin(aps)).to_numpy())
        kept = replace(kept, locations=kept.locations[kept.locations["location"].isin(seen)])
        return fit(kept, quick=True), self.scans.loc[seen], self.scans.drop(seen)


def share_trial(building, random):
    """With all APs or a third of them, at -67 dBm and at the level that half of the places reach."""
    aps = list(random.choice(building.aps, max(2, len(building.aps) // random.choice([1, 3])), replace=False))
    fitted, seen, others = building.split(random, aps)
    for dbm in (-67.0, float(np.round(building.scans[aps].max(axis=1).median()))):
        found = coverage(fitted, points=others[["x_m", "y_m", "floor"]], min_rssi_dbm=dbm)
        true, counted = ((each[aps].max(axis=1) >= dbm).mean() for each in (others, seen))
        held = found.share_low - 1e-4 <= true <= found.share_high + 1e-4
        yield abs(found.share - true), found.share - true, held, abs(counted - true)


def placing_trial(building, random):
    """A quarter of the APs stand. The level is -67 dBm, or more, so that they cover a third at most."""
    standing = list(random.choice(building.aps, max(2, len(building.aps) // 4), replace=False))
    fitted, _, others = building.split(random, standing)
    dbm = max(-67.0, float(np.round(others[standing].max(axis=1).quantile(0.67))))
    spare = building.positions[~building.positions["ap"].isin(standing)]
    candidates = [Ap.from_row(row) for row in spare.to_dict("records")]
    found = coverage(
        fitted, points=others[["x_m", "y_m", "floor"]], min_rssi_dbm=dbm, add=2, candidates=candidates
    )
    reaches = others[building.aps] >= dbm
    bare = reaches[~reaches[standing].any(axis=1)]
    gains = {frozenset(pair): bare[list(pair)].any(axis=1).sum() for pair in combinations(spare["ap"], 2)}
    return gains[frozenset(new.ap.ap for new in found.added)], np.mean([*gains.values()]), max(gains.values())


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("buildings", type=Path)
    parser.add_argument("--trials", type=int, default=20)
    arguments = parser.parse_args()
    print("building   off by (bias)  interval holds  counting the 40  two APs  by chance")
    for building in map(Building, sorted(arguments.buildings.iterdir())):
        randoms = [np.random.default_rng(seed) for seed in range(arguments.trials)]
        off, bias, held, counted = 100 * np.mean(
            [row for each in randoms for row in share_trial(building, each)], axis=0
        )
        line = f"{building.name:10} {off:6.1f} ({bias:+.1f}) {held:13.0f} % {counted:16.1f}"
        if building.positions is not None:
            ours, chance, best = np.sum([placing_trial(building, each) for each in randoms], axis=0)
            line += f" {ours / best:8.2f} {chance / best:10.2f}"
        print(line, flush=True)


if __name__ == "__main__":
    main()
