"""The time that `report` takes on the demo and on ten times its locations, beside another checkout's.

git worktree add ../released 0d43a38
python benchmarks/report_speed.py ../released
"""

import argparse
import os
import re
import resource
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

ROOT = Path(__file__).resolve().parent.parent


def timed(checkout, *arguments):
    """Seconds on the clock, and of CPU."""
    cpu_s, start_s = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]), time.perf_counter()
    command = [sys.executable, "-m", "collector", *map(str, arguments)]
    subprocess.run(
        command, cwd=checkout, env=os.environ | {"PYTHONPATH": str(checkout)}, check=True, capture_output=True
    )
    return time.perf_counter() - start_s, sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - cpu_s


def tenfold(peer, folder):
    """Both surveys are made by the peer, so that both checkouts can read them."""
    configs = shutil.copytree(peer / "configs", folder / "configs")
    xy_m = np.random.default_rng(0).uniform((0.5, 0.5), (49.5, 13.5), (210, 2)).round(2)
    table = pd.DataFrame(xy_m, columns=["x_m", "y_m"]).rename_axis("location")
    table.to_csv(configs / "office-locations.csv")
    campaign = configs / "simulated.toml"
    campaign.write_text(re.sub(r"(?m)^survey = .*$", "", campaign.read_text()))
    timed(peer, "collect", campaign, "--no-prompt", "--survey", folder / "tenfold")
    return folder / "tenfold"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("peer", type=Path)
    peer = parser.parse_args().peer.resolve()
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        timed(peer, "demo", "--survey", folder / "demo")
        for survey, repeats in ((folder / "demo", 3), (tenfold(peer, folder), 1)):
            arguments = "report", survey, "-o", folder / "report.html"
            runs = [[timed(checkout, *arguments) for checkout in (ROOT, peer)] for _ in range(repeats)]
            (clock_s, cpu_s), (peer_clock_s, peer_cpu_s) = np.min(runs, axis=0)
            print(
                f"{survey.name}: {clock_s:.1f} s against {peer_clock_s:.1f} ({clock_s / peer_clock_s:.2f}); "
                f"CPU {cpu_s:.1f} s against {peer_cpu_s:.1f} ({cpu_s / peer_cpu_s:.2f})",
                flush=True,
            )


if __name__ == "__main__":
    main()
