"""`predict -o` on many points, beside a process that interpolates them and writes a CSV.

    python benchmarks/predict.py [--points N] [--repeats N]

Both are whole processes that read the points from a CSV. The surveys are the two simulated ones, and a
made-up building of 40 locations. The peer is a linear `RBFInterpolator` for each AP, and the strongest.
"""

import argparse
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from buildings import building

from collector import load, write_fit
from fitting import fit

PEER = """
import sys
import numpy as np, pandas as pd
from scipy.interpolate import RBFInterpolator
readings, points = pd.read_csv(sys.argv[1]), pd.read_csv(sys.argv[2])
place = ["x_m", "y_m", "floor"][: 2 + (readings["floor"].nunique() > 1)]
maps = [
    RBFInterpolator(own[place], own["rssi_dbm"], kernel="linear")(points[place])
    for _, own in readings.groupby("ap")
]
points.assign(rssi_dbm=np.max(maps, axis=0)).to_csv(sys.argv[3], index=False)
"""
TMB_SURVEY = [sys.executable, "-m", "collector"]


def cost(command):
    """CPU seconds, and the peak of memory in MB."""
    process = subprocess.Popen([*map(str, command)], stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"This failed: {command}")
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024


def surveys(folder):
    table = building("offices", 0, 40).drop(columns=["distance_m", "walls_drywall", "walls_concrete"])
    mcs = np.clip((table["rssi_dbm"] + 90) // 4, 0, 8)
    table.assign(mcs=mcs, nss=2 + 0 * mcs, bandwidth_mhz=20).to_csv(folder / "made-up.csv", index=False)
    yield "one AP, no plan", folder / "made-up.csv"
    for name, template in (("one AP, with a plan", "simulated"), ("several APs", "simulated-scan")):
        campaign, survey = folder / f"{template}.toml", folder / template
        if not survey.exists():
            for step in (
                ["init", campaign, "--template", template],
                ["collect", campaign, "--survey", survey, "--no-prompt"],
            ):
                subprocess.run([*TMB_SURVEY, *step], check=True, capture_output=True)
        yield name, survey


def prepare(source, folder, count):
    observations = load(source)
    write_fit(fit(observations), folder / "fit.json")
    places = observations.locations.fillna({"floor": 0})[["location", "x_m", "y_m", "floor"]]
    links = observations.runs.fillna({"rssi_dbm": -95}).groupby(["ap", "location"])["rssi_dbm"].mean()
    readings = links.reset_index().merge(places).assign(ap=lambda table: "ap " + table["ap"])
    readings.drop_duplicates(["ap", "x_m", "y_m", "floor"]).to_csv(folder / "readings.csv", index=False)
    random = np.random.default_rng(0)
    points = {
        name: random.uniform(places[name].min(), places[name].max(), count).round(3)
        for name in ("x_m", "y_m")
    }
    if places["floor"].nunique() > 1:
        points["floor"] = random.choice(places["floor"].astype(int), count)
    pd.DataFrame(points).to_csv(folder / "points.csv", index=False)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--points", type=int, default=100_000)
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--folder", type=Path, help="keeps the files here, and reuses its surveys")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        root = arguments.folder or Path(scratch)
        print(f"{'':20} {'peer, s':>8} {'predict, s':>11} {'ratio':>6} {'MB':>5}   (targets: 2 and 500)")
        for index, (name, source) in enumerate(surveys(root)):
            folder = root / str(index)
            folder.mkdir(exist_ok=True)
            prepare(source, folder, arguments.points)
            points, output = folder / "points.csv", folder / "out.csv"
            peer = [sys.executable, "-c", PEER, folder / "readings.csv", points, output]
            ours = [*TMB_SURVEY, "predict", "--fit", folder / "fit.json", "--points", points, "-o", output]
            (peer_s, _), (our_s, our_mb) = np.min(
                [(cost(peer), cost(ours)) for _ in range(arguments.repeats)], axis=0
            )
            print(f"{name:20} {peer_s:8.2f} {our_s:11.2f} {our_s / peer_s:6.2f} {our_mb:5.0f}", flush=True)


if __name__ == "__main__":
    main()
