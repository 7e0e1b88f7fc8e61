"""In the radio lab, under NetworkManager: a location's nine 10 s runs beside the same traffic from bare
iperf3, a silent run, and the station method beside the monitor. It takes about eight minutes.

The guest follows the host's clock, so run this on a quiet machine. On a busy one use --guest-clock.
"""

import argparse
import itertools
import sys
import tempfile
from pathlib import Path

import pandas as pd

from tests.lab.bench import Bench
from tests.lab.stored import runs
from tests.lab.wiring import WIRED_HOST, wired_guest

RUNS, DURATION_S = 9, 10
TRAFFIC_S = RUNS * DURATION_S
LIMIT, SILENT_LIMIT_S, APART_LIMIT_DB = 1.25, 20, 1
FAR_DB = 98  # 4 dBm does not arrive, and the AP's own 23 dBm does
# The lab's signal is steady. This swings it by 12 dB, five times a second, so that a mean has to be earned.
FADING = "while :; do for loss in 50 54 62 58; do path-loss $loss; sleep 0.05; done; done"


def now_s(bench):
    return float(bench.run("cat /proc/uptime").split()[0])


def bare_iperf3_s(bench):
    client = f"iperf3 --client {WIRED_HOST} --udp --reverse --bitrate 1M --length 1470 --time {DURATION_S}"
    began = now_s(bench)
    bench.run(f"for _ in $(seq {RUNS}); do {client}; done", within_s=3 * TRAFFIC_S)
    return now_s(bench) - began


def collect(bench, sweep, method="auto"):
    """The runs, and the times until the first prompt, from Enter until the next, and until the end."""
    bench.run("rm -rf /srv/surveys")
    campaign = bench.campaign(
        ap={"lease_s": None}, traffic={"duration_s": DURATION_S}, capture={"method": method}, sweep=sweep
    )
    times = [now_s(bench)]
    job = bench.start_guided(campaign)
    for prompt in ("[Enter] start", "[Enter] finish"):
        job.until(lambda prompt=prompt: prompt in job.out, "the next prompt")
        times.append(now_s(bench))
        bench.press_enter()
    times.append(bench.finish(job).ended_s)
    return runs(bench.survey()), [later - earlier for earlier, later in itertools.pairwise(times)]


def sweep(bench):
    bare_s = bare_iperf3_s(bench)
    stored, (start_s, location_s, end_s) = collect(bench, {"bandwidths_mhz": None, "tx_power_dbm": None})
    frames, sent = sum(len(run.frames) for run in stored), sum(bench.datagrams_sent()[RUNS:])
    print(f"bare iperf3, no setting changed: {bare_s:6.1f} s, {bare_s / TRAFFIC_S:.2f} times the traffic")
    print(
        f"collect, from Enter to prompt:   {location_s:6.1f} s, {location_s / TRAFFIC_S:.2f} (limit {LIMIT})"
    )
    print(f"once a survey: {start_s:.1f} s to start, {end_s:.1f} s to restore and fit")
    print(f"{len(stored)} runs hold {frames} of the {sent} datagrams sent")
    return len(stored) == RUNS and location_s <= LIMIT * TRAFFIC_S


def silence(bench):
    bench.run(f"path-loss {FAR_DB}")
    (run,), (_, run_s, _) = collect(bench, {"bandwidths_mhz": [80], "tx_power_dbm": [4]})
    bench.run("path-loss 50")
    print(f"a {run.outcome} run, from Enter to prompt: {run_s:.1f} s (limit {SILENT_LIMIT_S})")
    return run.outcome == "silent" and run_s <= SILENT_LIMIT_S


def methods(bench):
    found = {}
    fading = bench.guest.start(FADING)
    for method in ("monitor", "station"):
        stored, _ = collect(bench, {"bandwidths_mhz": [80], "tx_power_dbm": [10, 23]}, method)
        frames = pd.concat(run.frames.assign(loss_db=run.power - run.frames.rssi_dbm) for run in stored)
        loss_db, mcs = found[method] = frames.loss_db.mean(), frames.mcs.mode()[0]
        print(f"{method}: {len(frames)} readings, a mean loss of {loss_db:.2f} dB, most often MCS {mcs}")
    bench.run(f"kill {fading.pid}; sleep 1; path-loss 50")
    (monitor_db, monitor_mcs), (station_db, station_mcs) = found.values()
    return abs(monitor_db - station_db) <= APART_LIMIT_DB and monitor_mcs == station_mcs


def main():
    parts = {"sweep": sweep, "silence": silence, "methods": methods}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=parts, action="append")
    parser.add_argument("--guest-clock", action="store_true", help="a nanosecond for each instruction")
    arguments = parser.parse_args()
    with (
        tempfile.TemporaryDirectory() as share,
        wired_guest(Path(share), real_time=not arguments.guest_clock) as guest,
    ):
        bench = Bench(guest)
        met = [parts[name](bench) for name in arguments.only or parts]
    return all(met)


if __name__ == "__main__":
    sys.exit(0 if main() else 1)
