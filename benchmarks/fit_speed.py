"""`fit` on the TMB paper's folder, beside a bare pandas process that only reads the same files.

    python benchmarks/fit_speed.py DATA/upf [--repeats 7]

Both are whole processes, run in turn so that a busy machine slows them alike. The target is 4 times at most.
"""

import argparse
import json
import os
import platform
import resource
import statistics
import subprocess
import sys
import time
from pathlib import Path

TARGET = 4.0
BARE_PANDAS = """
import sys, pathlib, pandas
for path in pathlib.Path(sys.argv[1]).rglob("*.txt"):
    if path.stat().st_size:
        pandas.read_csv(path, sep="\\t", header=None)
"""
STAGES = """
import json, sys, time
marks = [("", time.process_time())]
def mark(name): marks.append((name, time.process_time()))
import pandas
mark("import pandas")
from collector.sources import load
mark("import the readers")
observations = load(sys.argv[1], locations=sys.argv[2], frequency_mhz=5000)
mark("read the files")
from fitting.estimation.survey_fit import fit
mark("import the models")
fit(observations)
mark("fit the models")
print(json.dumps({name: end - start for (_, start), (name, end) in zip(marks, marks[1:])}))
"""


def timed(command):
    """Seconds on the clock and of processor time, and what the process printed."""
    before, start = resource.getrusage(resource.RUSAGE_CHILDREN), time.perf_counter()
    finished = subprocess.run(command, capture_output=True, text=True, check=False)
    clock_s, after = time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN)
    if finished.returncode:
        sys.exit(finished.stderr)
    return clock_s, after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime, finished.stdout


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument(
        "upf", type=Path, help="the folder with B_D.Path_loss_Spatial_Streams and locations.csv"
    )
    parser.add_argument("--repeats", type=int, default=7)
    arguments = parser.parse_args()
    folder, locations = arguments.upf / "B_D.Path_loss_Spatial_Streams", arguments.upf / "locations.csv"
    options = ["--locations", locations, "--frequency", "5000", "--json"]
    commands = {
        "pandas, reading only": [sys.executable, "-c", BARE_PANDAS, folder],
        "tmb-survey fit": [sys.executable, "-m", "collector", "fit", folder, *options],
    }
    # The first round fills the file cache, and is not counted.
    rounds = [[timed(command) for command in commands.values()] for _ in range(arguments.repeats + 1)][1:]
    fitted = json.loads(rounds[0][1][2])
    print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    print(f"{fitted['data']['packets']:,} packets, {len(fitted['models'])} models fitted\n")
    print(f"{'median of ' + str(len(rounds)):24}{'clock s':>10}{'CPU s':>10}")
    medians = [[statistics.median(each[who][what] for each in rounds) for what in (0, 1)] for who in (0, 1)]
    for name, (clock_s, cpu_s) in zip(commands, medians, strict=True):
        print(f"{name:24}{clock_s:10.2f}{cpu_s:10.2f}")
    ratios = [ours / bare for bare, ours in zip(*medians, strict=True)]
    print(f"{f'ratio (target {TARGET:g})':24}{ratios[0]:10.2f}{ratios[1]:10.2f}\n")
    for stage, cpu_s in json.loads(timed([sys.executable, "-c", STAGES, folder, locations])[2]).items():
        print(f"{stage:34}{cpu_s:10.2f}")
    return ratios[0] > TARGET


if __name__ == "__main__":
    sys.exit(main())
