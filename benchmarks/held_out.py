"""The site model beside the usual ways, at locations that neither was fitted on.

    python benchmarks/held_out.py [DATA] [--part NAME] [--repeats N]

DATA holds upf/ (the TMB paper's measurements) and sites/. It defaults to $TMB_SURVEY_TEST_DATA. Each figure
comes from `fit` on the training locations alone, through the fit's JSON, and then `predict_points`, so that
every choice, that of the model included, is made without the locations that are scored.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd
from buildings import KINDS, building
from scipy.interpolate import RBFInterpolator

from collector import load
from fitting.data.observations import Observations
from fitting.data.training import Training
from fitting.estimation.result import Fit
from fitting.estimation.survey_fit import fit
from fitting.models.site.model import SITE
from fitting.prediction.answers import predict_points

SETTING = ["bandwidth_mhz", "tx_power_dbm", "frequency_mhz"]
PLACE = ["x_m", "y_m", "distance_m"]
FITTED_ON = 40


@dataclass
class Row:
    what: str
    baseline: str
    result: str
    target: str = ""
    met: bool | None = None


def rms(errors):
    return float(np.sqrt(np.mean(np.square(errors))))


def ratio_row(what, name, baseline_db, result_db, most=None):
    ratio = result_db / baseline_db
    target, met = ("", None) if most is None else (f"<= {most:.2f}", ratio <= most)
    return Row(what, f"{name} {baseline_db:.2f} dB", f"{result_db:.2f} dB = {ratio:.3f}", target, met)


def coverage_row(what, covered):
    share = float(np.mean(covered))
    return Row(f"{what}: 90 % intervals", "", f"cover {100 * share:.1f} %", "85-95 %", 0.85 <= share <= 0.95)


def saved_fit(observations):
    return Fit.from_json(json.loads(json.dumps(fit(observations).to_json())))


def scored(fitted, points, measured_dbm, model):
    """Each point's error, and whether its interval holds the measurement."""
    found = pd.DataFrame(map(vars, predict_points(points, fit=fitted, model=model)))
    low, high = (found[name].to_numpy(float) for name in ("rssi_low_dbm", "rssi_high_dbm"))
    measured_dbm = np.asarray(measured_dbm)
    return found["rssi_dbm"].to_numpy() - measured_dbm, (low <= measured_dbm) & (measured_dbm <= high)


def only(observations, kept):
    counts = observations.counts[kept[observations.counts["run"]]]
    counts = counts.assign(run=(np.cumsum(kept) - 1)[counts["run"]])
    return replace(observations, runs=observations.runs[kept], counts=counts)


def from_table(table):
    """One run for each row."""
    table = table.reset_index(drop=True)
    heard = table.dropna(subset="rssi_dbm")
    counts = pd.DataFrame({"run": heard.index, "rssi_dbm": heard["rssi_dbm"]})
    runs = table.filter(["location", *SETTING])
    return Observations(
        table.drop(columns=[*SETTING, "rssi_dbm"], errors="ignore").drop_duplicates(), runs, counts
    )


def paper(data, _):
    """One location left out at a time."""
    survey = load(data / "upf/B_D.Path_loss_Spatial_Streams", locations=data / "upf/locations.csv")
    runs = survey.runs.merge(survey.locations, on="location", how="left")
    cases = {"walls known": (["walls"], "wall-factor", 0.90), "distance alone": ([], "tmb", 0.82)}
    results, named = defaultdict(list), np.zeros(2)
    for location in survey.locations["location"]:
        left_out = (runs["location"] == location).to_numpy()
        fitted, heard = saved_fit(only(survey, ~left_out)), runs[left_out & ~runs["silent"]]
        for case, (given, baseline, _) in cases.items():
            for model in (baseline, "site", None):
                points = heard[["distance_m", *given, *SETTING]]
                results[case, model].append(scored(fitted, points, heard["rssi_dbm"], model))
        named += packets_named(fitted, only(survey, left_out))

    for case, (_, baseline, most) in cases.items():
        baseline_db = rms(np.hstack(results[case, baseline])[0])
        for model in ("site", None):
            errors, covered = np.hstack(results[case, model])
            what = f"Paper, {case}, {model or 'as chosen'}"
            yield ratio_row(what, baseline, baseline_db, rms(errors), most)
            yield coverage_row(what, covered)
    table, smooth = 100 * named / survey.counts["packets"].sum()
    result = f"{smooth:.1f} % = {smooth - table:+.1f}"
    yield Row("Paper, a packet's (MCS, NSS)", f"table {table:.1f} %", result, ">= +10", smooth - table >= 10)


def packets_named(fitted, left_out):
    """How many packets' rates the paper's table names from their RSSI, and how many the smoothed rates do."""
    packets = left_out.counts.join(left_out.runs[SETTING], on="run")
    cells = {
        (cell.bandwidth_mhz, cell.tx_power_dbm, rssi_dbm): (cell.mcs, cell.nss)
        for cell in fitted.mcs_table
        for rssi_dbm in range(cell.rssi_low_dbm, cell.rssi_high_dbm + 1)
    }
    by_table = [
        cells.get((row.bandwidth_mhz, row.tx_power_dbm, row.rssi_dbm)) for row in packets.itertuples()
    ]
    smooth = [(one.mcs, one.nss) for one in predict_points(packets[["rssi_dbm", *SETTING]], fit=fitted)]
    sent = list(zip(packets["mcs"], packets["nss"], strict=True))
    return [
        packets["packets"] @ [a == b for a, b in zip(guess, sent, strict=True)]
        for guess in (by_table, smooth)
    ]


def mapped(what, tables, most=None):
    """Each table's first rows are fitted, and the heard ones of the rest are predicted from coordinates."""
    errors, covered = defaultdict(list), defaultdict(list)
    for table in tables:
        known, rest = table[:FITTED_ON], table[FITTED_ON:].dropna(subset="rssi_dbm")
        heard, xy = known.dropna(subset="rssi_dbm"), ["x_m", "y_m"]
        interpolated = RBFInterpolator(heard[xy], heard["rssi_dbm"], kernel="linear")(rest[xy])
        errors["rbf"].append(rms(interpolated - rest["rssi_dbm"]))
        fitted = saved_fit(from_table(known))
        for model in ("site", None):
            found = scored(fitted, rest.filter([*PLACE, "floors", *SETTING]), rest["rssi_dbm"], model)
            errors[model].append(rms(found[0]))
            covered[model].append(found[1].mean())
    for model in ("site", None):
        name = f"{what}, {model or 'as chosen'}"
        yield ratio_row(name, "linear RBF", np.mean(errors["rbf"]), np.mean(errors[model]), most)
        yield coverage_row(name, covered[model])


def cetc331(data, repeats):
    """The TX power is not known, and any value gives the same RSSI."""
    tables = [
        pd.read_csv(path).assign(tx_power_dbm=20.0) for path in sorted(data.glob("sites/cetc331-*.csv"))
    ]
    for what, pools in (("any", tables), ("heard", [table.dropna() for table in tables])):
        drawn = [pool.sample(frac=1, random_state=seed) for pool in pools for seed in range(repeats)]
        yield from mapped(f"cetc331, {FITTED_ON} {what} points", drawn, 0.95)


def made_up(_, repeats):
    for kind in KINDS:
        tables = [
            building(kind, seed, 200).drop(columns=["walls_drywall", "walls_concrete"])
            for seed in range(repeats)
        ]
        yield from mapped(f"Made-up {kind}", tables)


def silence(_, repeats):
    """30 locations at three powers, and a receiver that misses the weakest 30 % of the runs."""
    for gamma, sigma_db, edge_db in ((2.2, 4, 0), (3.0, 6, 0), (3.0, 6, 2), (4.0, 8, 1)):
        found = []
        for seed in range(40 * repeats):
            random = np.random.default_rng(seed)
            table = pd.DataFrame({"location": range(30), "distance_m": 40 ** random.uniform(0, 1, 30)})
            loss_db = 10 * gamma * np.log10(table["distance_m"]) + random.normal(0, sigma_db, 30)
            table = table.assign(loss_db=loss_db).merge(
                pd.DataFrame({"tx_power_dbm": [4, 10, 23]}), how="cross"
            )
            rssi_dbm = table["tx_power_dbm"] - table.pop("loss_db") + random.normal(0, 1, len(table))
            rssi_dbm += random.uniform(-95, -85) - rssi_dbm.quantile(0.3)
            strength = rssi_dbm + random.normal(0, edge_db, len(table))
            table = table.assign(
                rssi_dbm=rssi_dbm.where(strength > strength.quantile(0.3)), frequency_mhz=5180
            )
            heard = table.dropna()
            plain = np.polyfit(
                10 * np.log10(heard["distance_m"]), heard["tx_power_dbm"] - heard["rssi_dbm"], 1
            )[0]
            found.append((plain, SITE.estimator(Training.of(from_table(table))).parameters["gamma"]))
        plain, site = np.mean(found, axis=0) - gamma
        error = np.std(found, axis=0)[1] / np.sqrt(len(found))
        what = f"Bias in gamma {gamma}, sigma {sigma_db} dB, edge {edge_db} dB"
        result = f"{site:+.3f} (+-{error:.3f}) = {abs(site / plain):.2f}"
        yield Row(what, f"least squares {plain:+.3f}", result, "<= 0.33", abs(site) <= abs(plain) / 3)


def memory(*_):
    """The whole command, with every model, on locations that give coordinates and walls by type."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "large.csv")
        building("offices", 2, 2000).to_csv(path, index=False)
        started = time.perf_counter()
        command = subprocess.Popen(
            [sys.executable, "-m", "collector", "fit", path, "--json"], stdout=subprocess.DEVNULL
        )
        _, status, usage = os.wait4(command.pid, 0)
    megabytes = usage.ru_maxrss / 1024
    result = f"{megabytes:.0f} MB, {time.perf_counter() - started:.1f} s"
    yield Row("`fit` of 2,000 locations", "", result, "<= 1 GB", status == 0 and megabytes <= 1000)


def show(rows):
    """Prints each as it comes, and gives the exit code."""
    missed = False
    print(f"{'Held out':<58}{'Baseline':<24}{'Result':<26}Target")
    for row in rows:
        verdict = {True: "met", False: "MISSED", None: ""}[row.met]
        print(f"{row.what:<58}{row.baseline:<24}{row.result:<26}{row.target:<9}{verdict}", flush=True)
        missed |= verdict == "MISSED"
    return int(missed)


def main():
    parts = {part.__name__: part for part in (memory, paper, cetc331, silence, made_up)}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("data", nargs="?", type=Path, default=os.environ.get("TMB_SURVEY_TEST_DATA"))
    parser.add_argument("--part", action="append", choices=parts, help="only this part; may be repeated")
    parser.add_argument("--repeats", type=int, default=10, help="random draws of each site (default 10)")
    arguments = parser.parse_args()
    chosen = arguments.part or list(parts)
    if {"paper", "cetc331"} & {*chosen} and not (arguments.data and (arguments.data / "upf").is_dir()):
        parser.error("give the folder that holds upf/ and sites/, or set TMB_SURVEY_TEST_DATA")
    return show(row for name in chosen for row in parts[name](arguments.data, arguments.repeats))


if __name__ == "__main__":
    sys.exit(main())
