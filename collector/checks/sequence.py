"""The checks in order. One is skipped only if it cannot be made without another that failed."""

import sys
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path

from collector.campaign import Campaign
from collector.checks.disk import check_disk
from collector.checks.findings import Checklist, ok
from collector.checks.scan import check_scan
from collector.checks.traffic import check_capture, check_traffic, send_and_listen
from collector.errors import SystemFailure
from collector.measuring.bench import open_bench
from collector.measuring.stopping import Stopper
from drivers.equipment.protocols import Ask, Position
from fitting.wording import counted


def check_bench(
    campaign: Campaign, folder: Path, checklist: Checklist, *, ask: Ask | None, stopper: Stopper
) -> None:
    runs = "A scan" if campaign.scanning else counted(len(campaign.settings), "setting")
    sweep = f"{runs} at {counted(len(campaign.locations), 'location')}"
    simulated = ", on the simulated bench: no equipment is tried" * campaign.simulated
    checklist.add("campaign", ok(f"{sweep}{simulated}."))
    with checklist.trying("disk", "Give another --survey."):
        checklist.add("disk", check_disk(campaign, folder))
    if campaign.scanning:
        check_scan(campaign, checklist)
        return
    if campaign.simulated:
        _check_simulated(campaign, checklist)
        return
    if not sys.platform.startswith("linux"):
        raise SystemFailure("A real bench needs Linux. Run `check` on the laptop that will do the survey.")

    from collector.checks.equipment import EquipmentChecks

    with ExitStack() as undoing, stopper.then_shielded():
        EquipmentChecks(campaign, checklist, ask, undoing).run()
    stopper.check()


def _check_simulated(campaign: Campaign, checklist: Checklist) -> None:
    setting, load = max(campaign.settings), replace(campaign.load, duration_s=1)
    with open_bench(campaign) as bench:
        bench.move_to(Position("check", distance_m=3, walls=0))
        with bench.access_point.applied(setting, load.duration_s) as lease:
            report, heard = send_and_listen(bench.traffic, load, bench.frames, setting, lease.bssid)
            if checklist.specimens:
                checklist.specimens.frames, checklist.specimens.bssid = list(heard.raw), lease.bssid
    checklist.add("traffic", check_traffic(report))
    checklist.add("capture", check_capture(heard, report.received or 0))
