"""Times a location's nine 10 s runs in the radio lab, beside the same traffic from bare iperf3.

The guest follows the host's clock here, so run this on a quiet machine. It takes about five minutes.
"""

import itertools
import sys
import tempfile
import time
from pathlib import Path

from tests.lab.bench import Bench
from tests.lab.stored import runs
from tests.lab.wiring import WIRED_HOST, wired_guest

RUNS, DURATION_S = 9, 10
TRAFFIC_S = RUNS * DURATION_S
LIMIT = 1.35


def bare_iperf3_s(bench):
    client = f"iperf3 --client {WIRED_HOST} --udp --reverse --bitrate 1M --length 1470 --time {DURATION_S}"
    began = time.monotonic()
    bench.run(f"for _ in $(seq {RUNS}); do {client}; done", within_s=3 * TRAFFIC_S)
    return time.monotonic() - began


def collect_s(bench):
    """Until the first prompt, from Enter until the next, and from the last Enter until the command ends."""
    campaign = bench.campaign(
        ap={"lease_s": None},
        traffic={"duration_s": DURATION_S},
        sweep={"bandwidths_mhz": None, "tx_power_dbm": None},
    )
    times = [time.monotonic()]
    job = bench.start_guided(campaign)
    for prompt in ("[Enter] start", "[Enter] finish"):
        job.until(lambda prompt=prompt: prompt in job.out, "the next prompt")
        times.append(time.monotonic())
        bench.press_enter()
    bench.finish(job)
    times.append(time.monotonic())
    return [later - earlier for earlier, later in itertools.pairwise(times)]


def main():
    with tempfile.TemporaryDirectory() as share, wired_guest(Path(share), real_time=True) as guest:
        bench = Bench(guest)
        bare_s = bare_iperf3_s(bench)
        start_s, location_s, end_s = collect_s(bench)
        stored = runs(bench.survey())
        frames = sum(len(run.frames) for run in stored)
        sent = sum(bench.datagrams_sent()[RUNS:])
    print(f"bare iperf3, no setting changed: {bare_s:6.1f} s, {bare_s / TRAFFIC_S:.2f} times the traffic")
    print(
        f"collect, from Enter to prompt:   {location_s:6.1f} s, {location_s / TRAFFIC_S:.2f} (limit {LIMIT})"
    )
    print(f"once a survey: {start_s:.1f} s to start, {end_s:.1f} s to restore and fit")
    print(f"{len(stored)} runs hold {frames} of the {sent} datagrams sent")
    return len(stored) == RUNS and location_s <= LIMIT * TRAFFIC_S


if __name__ == "__main__":
    sys.exit(0 if main() else 1)
