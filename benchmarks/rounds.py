"""The daemon over many simulated rounds, and what `fit` and `status` then cost. Linux only.

    python benchmarks/rounds.py [--rounds 1000]

The office is walked first, so that every model can be fitted.
The peer is a bare pandas process that reads the same survey's frames and counts them.
"""

import argparse
import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path

CONFIGS = Path(__file__).resolve().parents[1] / "configs"
CAMPAIGN = f"""
floor_plan = '{CONFIGS / "office-plan.toml"}'
locations = '{CONFIGS / "office-locations.csv"}'

[ap]
kind = "simulated"

[daemon]
location = "18"
interval_s = 0
raw_limit_mb = 50
"""
PEER = """
import glob, sys
import pandas as pd
columns = ["run", "rssi_dbm", "mcs", "nss"]
pd.read_parquet(glob.glob(sys.argv[1] + "/runs/*/frames.parquet"), columns=columns).value_counts()
"""
PROGRAM = [sys.executable, "-m", "collector"]
LIMIT_MB = 500
FLAT_MB = 10


def watch_daemon(campaign, survey, rounds):
    """Its resident memory in MB and its open descriptors, at the end of each round."""
    command = [*PROGRAM, "daemon", campaign, "--survey", survey, "--rounds", str(rounds)]
    samples = {}
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as daemon:
        for line in daemon.stderr:
            if ended := re.search(r"Round (\d+): \d+ heard", line):
                process = Path("/proc") / str(daemon.pid)
                pages = int((process / "statm").read_text().split()[1])
                samples[int(ended[1])] = (
                    pages * os.sysconf("SC_PAGESIZE") / 1e6,
                    len(list(process.glob("fd/*"))),
                )
            elif "warning:" in line or "error:" in line:
                print(line, end="", file=sys.stderr)
    if daemon.returncode:
        sys.exit(f"The daemon ended with status {daemon.returncode}.")
    return samples


def first_rounds(survey, rounds, copy):
    """The survey as it was after that many rounds."""
    for path in [*survey.glob("*.json"), *survey.glob("runs/*/*")]:
        number = re.match(r"round(\d+)", path.parent.name)
        if not number or int(number[1]) <= rounds:
            link = copy / path.relative_to(survey)
            link.parent.mkdir(parents=True, exist_ok=True)
            link.hardlink_to(path)
    return copy


def cost(command):
    """Processor seconds and peak MB."""
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"{command} failed.")
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss * 1024 / 1e6


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--rounds", type=int, default=1000)
    rounds = max(parser.parse_args().rounds, 20)
    marks = [rounds // 10, rounds // 4, rounds // 2, rounds]
    with tempfile.TemporaryDirectory() as scratch:
        campaign, survey = Path(scratch, "rounds.toml"), Path(scratch, "survey")
        campaign.write_text(CAMPAIGN)
        walk = [*PROGRAM, "collect", campaign, "--survey", survey, "--no-prompt"]
        subprocess.run(walk, check=True, capture_output=True)
        samples = watch_daemon(campaign, survey, rounds)
        print("| Rounds | Runs | Daemon | Descriptors | `fit` | `status` | pandas on the frames |")
        print("|---|---|---|---|---|---|---|")
        costs = {}
        for mark in marks:
            part = first_rounds(survey, mark, Path(scratch, str(mark)))
            commands = (
                [*PROGRAM, "fit", part],
                [*PROGRAM, "status", part],
                [sys.executable, "-c", PEER, part],
            )
            costs[mark] = [cost(command) for command in commands]
            # The next round may have begun, so the least of a few samples is what stays open.
            descriptors = min(samples[number][1] for number in range(max(mark - 9, 1), mark + 1))
            runs = len(list(part.glob("runs/*")))
            cells = " | ".join(f"{seconds:.1f} s, {peak_mb:,.0f} MB" for seconds, peak_mb in costs[mark])
            print(
                f"| {mark:,} | {runs:,} | {samples[mark][0]:.0f} MB | {descriptors} | {cells} |",
                flush=True,
            )
        raw_mb = sum(path.stat().st_size for path in survey.glob("runs/round*/capture.pcap")) / 1e6
        rest_mb = sum(path.stat().st_size for path in survey.glob("runs/round*/*")) / 1e6 - raw_mb
        print(f"\nRaw captures: {raw_mb:.1f} MB, capped at 50. All else: {rest_mb / rounds:.2f} MB a round.")

    early, late = marks[0], marks[-1]
    held = [
        min(samples[number][1] for number in span)
        for span in (range(1, early + 1), range(late - early, late))
    ]
    runs_grew = runs / (runs - 9 * (late - early))
    verdicts = {
        f"the daemon grew by under {FLAT_MB} MB": samples[late][0] - samples[early][0] < FLAT_MB,
        "its descriptors did not grow": held[1] <= held[0],
        f"fit and status stay under {LIMIT_MB} MB": all(peak_mb < LIMIT_MB for _, peak_mb in costs[late][:2]),
        "they grow no faster than the runs": all(
            costs[late][command][figure] / costs[early][command][figure] <= runs_grew
            for command in (0, 1)
            for figure in (0, 1)
        ),
    }
    for claim, holds in verdicts.items():
        print(f"{'yes' if holds else 'NO '} {claim}")
    sys.exit(not all(verdicts.values()))


if __name__ == "__main__":
    main()
