"""The building model beside the usual ways, at places that neither was fitted on.

    python benchmarks/whole_building.py [DATA] [--part NAME] [--building NAME] [--repeats N]

DATA holds buildings/. It defaults to $TMB_SURVEY_TEST_DATA. Each folder of buildings/ has a wide
scans.csv and, where the APs' positions are known, aps.csv. Two made-up buildings join them. A target counts
as missed only in a large building with known positions: in one room there is little to share.
"""

import argparse
import os
import resource
import sys
import time
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
from held_out import Row, coverage_row, from_table, ratio_row, rms, show
from large_buildings import large_building
from scipy.interpolate import RBFInterpolator

from fitting import FitError, Observations, fit, predict_points
from fitting.data.training import Training
from fitting.floorplan.drawing import Ap
from fitting.models.site.model import SITE
from fitting.prediction.signal import SignalMap

PLACE = ["location", "x_m", "y_m", "floor"]
SCORED, CLIP_DBM, SILENCE_DBM, STOREY_M = 200, -85, -95, 3.7


@dataclass
class Building:
    name: str
    scans: pd.DataFrame
    aps: pd.DataFrame | None

    def target(self, most):
        large = np.ptp(self.scans[["x_m", "y_m"]].to_numpy(), axis=0).max() > 30
        return most if large and self.aps is not None else None

    def split(self, places, seed):
        shuffled = self.scans.sample(frac=1, random_state=100 * places + seed)
        return shuffled[:places], shuffled[places : places + SCORED]


def observed(scans, aps, *, silence=True):
    links = scans.melt("location", list(scans.columns.drop(PLACE)), "ap", "rssi_dbm")
    links = links if silence else links.dropna().reset_index(drop=True)
    heard = links.dropna()
    return Observations(
        scans[PLACE],
        links[["location", "ap"]].assign(method="scan", frequency_mhz=5180),
        pd.DataFrame({"run": heard.index, "rssi_dbm": heard["rssi_dbm"]}),
        aps=pd.DataFrame() if aps is None else aps[aps["ap"].isin(links["ap"])],
    )


def interpolated(known, rssi_dbm, wanted):
    """As heat-map tools do it, with a floor as a height."""
    rows = rssi_dbm.notna().to_numpy()
    known, wanted = (table[PLACE[1:]].to_numpy(float) * (1, 1, STOREY_M) for table in (known, wanted))
    return RBFInterpolator(known[rows], rssi_dbm[rows], kernel="linear", smoothing=1e-9)(wanted)


def scores(building, places, seed, *, silence, given=True, fewest=3):
    """The model's error and the interpolation's, how often the interval held, and the fit."""
    known, rest = building.split(places, seed)
    fitted = fit(observed(known, building.aps if given else None, silence=silence))
    aps = [ap for ap in fitted.aps if ap.locations_heard >= fewest]
    found, read_dbm = SignalMap(fitted).at(rest, aps), rest[[ap.ap for ap in aps]].to_numpy().T
    heard = ~np.isnan(read_dbm)
    filled = known.fillna(SILENCE_DBM) if silence else known
    maps = found.rssi_dbm, np.array([interpolated(known, filled[ap.ap], rest) for ap in aps])
    errors = [
        np.fmax(m, CLIP_DBM) - np.fmax(read_dbm, CLIP_DBM) if silence else (m - read_dbm)[heard] for m in maps
    ]
    covered = (np.abs(found.rssi_dbm - read_dbm) < 1.645 * found.sigma_db)[heard].mean()
    return rms(errors[0]), rms(errors[1]), covered, fitted


def links(building, repeats):
    for what, silence, most in (("heard links", False, 0.80), ("all links", True, 0.87)):
        found = []
        for places, seed in np.ndindex(3, repeats):
            try:
                found.append(scores(building, 10 * 2**places, seed, silence=silence)[:3])
            except FitError:
                continue  # no AP was heard often enough to locate
        model_db, rbf_db, covered = np.mean(found, axis=0)
        yield ratio_row(f"{building.name}, {what}", "linear RBF", rbf_db, model_db, building.target(most))
        if not silence:
            yield coverage_row(f"{building.name}, {what}", covered)


def new_ap(building, repeats):
    """A quarter of the APs at a time is kept from the fit."""

    def terms(scans, ap):
        floors = (scans["floor"] - ap.floor).abs()
        distance_m = np.hypot(np.hypot(scans["x_m"] - ap.x_m, scans["y_m"] - ap.y_m), STOREY_M * floors)
        return np.column_stack([np.ones(len(scans)), np.log10(distance_m.clip(lower=1)), floors])

    if building.aps is None:
        return
    errors = []
    for seed, quarter in np.ndindex(repeats, 4):
        known, rest = building.split(40, seed)
        new = building.aps.sample(frac=1, random_state=seed)[quarter::4]
        others = building.aps.drop(new.index)
        signals = SignalMap(fit(observed(known.drop(columns=new["ap"]), others, silence=False)))
        design, read_dbm = (
            np.vstack([terms(known, ap) for ap in others.itertuples()]),
            known[others["ap"]].to_numpy().T.ravel(),
        )
        line = np.linalg.lstsq(design[~np.isnan(read_dbm)], read_dbm[~np.isnan(read_dbm)])[0]
        for ap in new.itertuples():
            heard = rest.dropna(subset=ap.ap)
            found = signals.at(heard, [Ap(ap.x_m, ap.y_m, ap.floor, ap="new")])
            errors.append(np.array([found.rssi_dbm[0], terms(heard, ap) @ line]) - heard[ap.ap].to_numpy())
    model_db, line_db = map(rms, np.hstack(errors))
    yield ratio_row(
        f"{building.name}, an AP never measured", "one line", line_db, model_db, building.target(0.93)
    )


def located(building, repeats):
    if building.aps is None:
        return
    truth, errors, off = building.aps.set_index("ap"), [], []
    for seed in range(repeats):
        given, found = (scores(building, 40, seed, silence=True, given=g, fewest=5) for g in (True, False))
        errors.append((given[0], found[0]))
        known = building.split(40, seed)[0]
        for ap in found[3].aps:
            true, loudest = truth.loc[ap.ap], known.loc[known[ap.ap].idxmax()]
            gaps_m = [np.hypot(true.x_m - spot.x_m, true.y_m - spot.y_m) for spot in (ap, loudest)]
            off.append((*gaps_m, gaps_m[0] <= ap.position_radius_m))
    yield ratio_row(
        f"{building.name}, no positions", "with them", *np.mean(errors, axis=0), building.target(1.07)
    )
    off_m, loudest_m, inside = np.mean(off, axis=0)
    what = f"{building.name}, located APs"
    yield Row(
        f"{what}: off by", f"loudest place {loudest_m:.1f} m", f"{off_m:.1f} m", "no more", off_m <= loudest_m
    )
    yield Row(f"{what}: inside their radius", "", f"{inside:.0%}", ">= 80 %", inside >= 0.8)


def one_ap(building, repeats):
    """Each of some APs alone, on its own floor."""
    if building.aps is None:
        return

    def error_db(known, rest, model="site", **options):
        fitted = fit(from_table(known), **options)
        points = predict_points(rest.drop(columns="rssi_dbm"), fit=fitted, model=model)
        return rms([point.rssi_dbm for point in points] - rest["rssi_dbm"])

    found = []
    for seed, ap in enumerate(building.aps.sample(4 * repeats, replace=True, random_state=0).itertuples()):
        scans = (
            building.scans[building.scans["floor"] == ap.floor]
            .dropna(subset=ap.ap)
            .sample(frac=1, random_state=seed)
        )
        if len(scans) < 60:
            continue
        table = scans[["location"]].assign(
            x_m=scans["x_m"] - ap.x_m, y_m=scans["y_m"] - ap.y_m, rssi_dbm=scans[ap.ap]
        )
        distance_m = np.hypot(table["x_m"], table["y_m"]).clip(lower=0.3)
        table = table.assign(distance_m=distance_m, tx_power_dbm=20.0, frequency_mhz=5180.0)
        rest, nearest = table[40 : 40 + SCORED], table[:20]["distance_m"].idxmin()
        missed = table[:20].assign(rssi_dbm=table[:20]["rssi_dbm"].drop(nearest))
        rbf_dbm = interpolated(scans[:40], table[:40]["rssi_dbm"], scans[40 : 40 + SCORED])
        found.append(
            [
                (error_db(table[:20].drop(nearest), rest, quick=True), error_db(missed, rest, quick=True)),
                (error_db(table[:10], rest, quick=True), error_db(table[:10], rest, None)),
                (rms(rbf_dbm - rest["rssi_dbm"]), error_db(table[:40], rest, quick=True)),
            ]
        )
    cases = (
        ("nearest of 20 missed", "left out", 1.05),
        ("10 places, as chosen", "site", 1.01),
        ("40 places", "linear RBF", 0.95),
    )
    for (what, baseline, most), errors in zip(cases, np.mean(found, axis=0), strict=True):
        yield ratio_row(f"{building.name}, one AP, {what}", baseline, *errors, most)


def speed(building, _):
    """In CPU time. `site` gets each AP's position from the building's fit, and no held-out errors."""

    def timed(work):
        started = time.process_time()
        return work(), time.process_time() - started

    if building.aps is None:
        observations = observed(building.scans, None)
        fitted, ours_s = timed(lambda: fit(observations))
        megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
        site_s = 0.0
        for ap in fitted.aps:
            table = building.scans[PLACE[:3]].assign(
                rssi_dbm=building.scans[ap.ap], tx_power_dbm=20, frequency_mhz=5180
            )
            training = Training.of(
                from_table(table.assign(x_m=table["x_m"] - ap.x_m + 1e-3, y_m=table["y_m"] - ap.y_m))
            )
            site_s += timed(lambda training=training: SITE.estimator(training))[1]
        result = f"{ours_s:.1f} s = {ours_s / site_s:.2f}"
        yield Row(
            f"{building.name}, time", f"site for each {site_s:.1f} s", result, "<= 0.50", ours_s <= site_s / 2
        )
        yield Row(f"{building.name}, memory", "", f"{megabytes:.0f} MB", "<= 1 GB", megabytes <= 1000)
    if building.name == "made-up 0":
        for what, sizes in (("places", ((100, 24), (1000, 24))), ("APs", ((100, 24), (100, 240)))):
            surveys = [observed(*large_building(0, *size)) for size in sizes]
            few_s, many_s = (timed(lambda survey=survey: fit(survey))[1] for survey in surveys)
            result = f"{many_s:.1f} s = {many_s / few_s:.1f}"
            yield Row(
                f"Ten times the {what}", f"2,400 links {few_s:.1f} s", result, "<= 15", many_s <= 15 * few_s
            )


def main():
    parts = {part.__name__: part for part in (speed, links, new_ap, located, one_ap)}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("data", nargs="?", type=Path, default=os.environ.get("TMB_SURVEY_TEST_DATA"))
    parser.add_argument("--part", action="append", choices=parts, help="only this part; may be repeated")
    parser.add_argument("--building", action="append", help="only this building; may be repeated")
    parser.add_argument("--repeats", type=int, default=3, help="random draws of the places (default 3)")
    arguments = parser.parse_args()
    buildings = []
    for path in sorted(arguments.data.glob("buildings/*/scans.csv")) if arguments.data else ():
        aps = pd.read_csv(path.with_name("aps.csv")) if path.with_name("aps.csv").exists() else None
        buildings.append(Building(path.parent.name, pd.read_csv(path), aps))
    buildings += [Building(f"made-up {seed}", *large_building(seed)) for seed in range(2)]
    chosen = [each for each in buildings if each.name in (arguments.building or [each.name])]
    names = arguments.part or parts
    return show(row for name in names for each in chosen for row in parts[name](each, arguments.repeats))


if __name__ == "__main__":
    sys.exit(main())
