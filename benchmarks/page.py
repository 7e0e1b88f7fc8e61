"""How soon the page answers, in Chromium, on a simulated building with 20 APs.

    python -m benchmarks.page [--places 50 500] [--repeats 5] [--unplaced]

A new map is timed from the moment that the run is on disk until the browser has painted it. Beside each clock
time stands the processor time of the fitting process, which a busy machine does not stretch, and that of a
peer: SciPy's linear `RBFInterpolator` for each AP, on as many cells.
"""

import argparse
import os
import shutil
import subprocess
import sys
import tempfile
import time
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from statistics import median

import numpy as np
from playwright.sync_api import sync_playwright
from scipy.interpolate import RBFInterpolator

from collector.campaign.examples import example
from collector.files.floor_plans import read_floor_plan, write_floor_plan
from drivers.simulated import building
from fitting.floorplan.drawing import Ap
from tests.collector.page.browsing import FLAGS, Tab
from tests.collector.page.serving import BARE_SCAN, Server

APS, CELLS = 20, 2_000
MAP_TARGETS_S, DRAG_TARGET_S = {50: 1.0, 500: 3.0}, 0.2
PROGRAM = ("-m", "benchmarks.page", "tmb-survey")
NOTE_PAINTS = """() => new MutationObserver(() => {
    const idle = document.getElementById("map").ariaBusy === "false";
    window.painted = idle ? new Promise((done) => requestAnimationFrame(() => done(Date.now()))) : null;
}).observe(document.getElementById("map"), {attributeFilter: ["aria-busy"]})"""


def radios():
    random = np.random.default_rng(1)
    return tuple(
        building.Radio(
            f"ap-{number}",
            *random.uniform((1, 1), (39, 19)).round(1).tolist(),
            number % 2,
            5180 + 20 * (number % 8),
            14,
            f"02:5a:{random.bytes(3).hex(':')}:0",
            (building.SSID,),
        )
        for number in range(APS)
    )


def surveyed(folder, places, unplaced):
    random = np.random.default_rng(2)
    aps = [Ap(each.x_m, each.y_m, each.floor, 2.6, each.name, each.bssid()) for each in radios()]
    plan = replace(read_floor_plan(example("building-plan.toml")), aps=() if unplaced else tuple(aps))
    write_floor_plan(plan, folder / "plan.toml")
    rows = [f"at-{n},{random.uniform(0, 40):.2f},{random.uniform(0, 20):.2f},{n % 2}" for n in range(places)]
    (folder / "places.csv").write_text("\n".join(["location,x_m,y_m,floor", *rows]))
    named = 'survey = "survey"\nfloor_plan = "plan.toml"\nlocations = "places.csv"\n'
    (folder / "scan.toml").write_text(named + BARE_SCAN)
    command = [sys.executable, *PROGRAM, "collect", folder / "scan.toml", "--no-prompt"]
    subprocess.run(command, check=True, capture_output=True)


def cpu_s(pid="self"):
    """Of every process below that one: the server's worker, or else the server and the browser too."""
    total_s = 0.0
    for child in " ".join(map(_text, Path(f"/proc/{pid}/task").glob("*/children"))).split():
        if fields := _text(Path(f"/proc/{child}/stat")).rpartition(")")[2].split():
            total_s += (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK") + cpu_s(child)
    return total_s


def _text(path):
    try:
        return path.read_text()
    except OSError:  # the thread has ended
        return ""


def peer_cpu_s(places):
    random, start = np.random.default_rng(3), time.process_time()
    for _ in range(APS):
        known = RBFInterpolator(random.random((places // 2, 2)), random.random(places // 2), kernel="linear")
        known(random.random((CELLS, 2)))
    return time.process_time() - start


def measure(tab, runs, x_m):
    """When the run was asked for, and when it was on disk."""
    before, asked_s = set(runs.iterdir()), time.time()
    tab.measured(tab.server.measure(x_m, 9))
    (run,) = set(runs.iterdir()) - before
    return asked_s, (run / "run.json").stat().st_mtime


def painted_s(tab):
    tab.mapped()
    return tab.page.evaluate("window.painted") / 1000


def timings(tab, runs, repeats):
    found = {name: [] for name in ("map", "map cpu", "drag", "drag cpu", "alone", "refitting")}
    server = tab.server.process.pid
    tab.page.evaluate(NOTE_PAINTS)
    for number in range(repeats):
        tab.server.post("advice")  # which follows each map, and would be counted with the next
        used_s = cpu_s(server)
        asked_s, stored_s = measure(tab, runs, 2 + number)
        found["map"].append(painted_s(tab) - stored_s)
        found["map cpu"].append(cpu_s(server) - used_s)
        found["alone"].append(stored_s - asked_s)
        measure(tab, runs, 12 + number)
        asked_s, stored_s = measure(tab, runs, 22 + number)
        found["refitting"].append(stored_s - asked_s)
        tab.mapped()
    tab.press("Coverage")
    tab.click(10, 4)
    tab.mapped()
    tab.page.mouse.down()
    for number in range(3 * repeats):
        pixel, used_s, moved_s = tab.pixel(12 + number, 5), cpu_s(), time.time()
        tab.page.mouse.move(*pixel)
        found["drag"].append(painted_s(tab) - moved_s)
        found["drag cpu"].append(cpu_s() - used_s)
    assert tab.troubles == [], tab.troubles
    return {name: median(values) for name, values in found.items()}


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--places", type=int, nargs="+", default=list(MAP_TARGETS_S))
    parser.add_argument("--repeats", type=int, default=5)
    parser.add_argument("--unplaced", action="store_true", help="the plan places no AP, so all are located")
    options = parser.parse_args()
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=FLAGS)
        for places in options.places:
            with tempfile.TemporaryDirectory() as name:
                surveyed(folder := Path(name), places, options.unplaced)
                with closing(Server(["scan.toml"], folder, program=PROGRAM)) as server:
                    tab = Tab(browser, server)
                    took = timings(tab, folder / "survey/runs", options.repeats)
                    tab.page.close()
            print(
                f"{places} places, {APS} APs; medians, at a load of {os.getloadavg()[0]:.1f}\n"
                f"  new map        {took['map']:.2f} s, of which {took['map cpu']:.2f} s fitting and mapping "
                f"(target {MAP_TARGETS_S.get(places, '-')} s; peer {peer_cpu_s(places):.2f} s)\n"
                f"  dragged AP     {took['drag']:.2f} s, of which {took['drag cpu']:.2f} s of processor "
                f"(target {DRAG_TARGET_S} s)\n"
                f"  a measurement  {took['alone']:.2f} s alone, {took['refitting']:.2f} s while refitting",
                flush=True,
            )


if __name__ == "__main__":
    if sys.argv[1:2] == ["tmb-survey"]:
        from collector import cli

        building.APS = radios()
        cli.main(sys.argv[2:])
    main()
