from dataclasses import replace
from queue import Queue
from types import SimpleNamespace

import pytest

from collector.campaign import load_campaign
from collector.campaign.schema import Ap, Location
from collector.measuring import trail
from collector.measuring.sitting import open_sitting
from collector.measuring.stopping import Stopper
from collector.measuring.trail import Turn, follow
from collector.measuring.visit import Visits
from collector.survey import read_observations
from collector.survey.corrections import Edit
from drivers.equipment.scanning import Bss, Scan, ScanBench
from drivers.errors import EquipmentError
from drivers.simulated.clock import VirtualClock
from tests.collector.surveying import records, write_scan_campaign


def watcher(**changes):
    return SimpleNamespace(**dict.fromkeys(("starting", "progressing", "stored"), lambda _: None) | changes)


def positions(survey):
    return read_observations(survey).locations[["x_m", "y_m", "floor"]].to_numpy().tolist()


def walked(tmp_path, monkeypatch, marks, failing_from_s=1e9):
    """Scans of 4 s, each of which hears the AP after 1 s. `marks` are clicked at their times."""
    clock, turns = VirtualClock(0), Queue()
    monkeypatch.setattr(trail, "time", clock)

    def scan(waiting):
        began_s = clock.time()
        clock.sleep(4)
        while marks and marks[0].at_s <= clock.monotonic():
            turns.put(marks.pop(0))
            if not marks:
                turns.put(None)
        if began_s >= failing_from_s:
            raise EquipmentError("The adapter has gone.")
        return Scan((Bss("02:00:00:00:00:01", "office", 5180, -40 - began_s, began_s + 1),))

    turns.put(marks.pop(0))
    campaign = replace(load_campaign(write_scan_campaign(tmp_path, {}, capture='ssids = "*"')), ap=Ap())
    with open_sitting(campaign, campaign.survey) as sitting:
        bench = ScanBench(SimpleNamespace(scan=scan), clock, {})
        follow(sitting, Visits(campaign, bench, sitting.store, sitting.progress, watcher(), Stopper()), turns)
    return campaign.survey


def test_a_scan_is_placed_by_its_time_between_two_turns(tmp_path, monkeypatch):
    marks = [
        Turn(0, 0, 0),
        Turn(10, 10, 0),
        Turn(18, 10, 4),
        Turn(26, 12, 4, floor=1),
        Turn(30, 12, 8, floor=1),
    ]
    survey = walked(tmp_path, monkeypatch, marks)
    # Heard at 1, 5 and 9 s; at 13 and 17 s; on the stairs at 21 and 25 s; and at 29 s.
    assert positions(survey) == [[1, 0, 0], [5, 0, 0], [9, 0, 0], [10, 1.5, 0], [10, 3.5, 0], [12, 7, 1]]
    assert read_observations(survey).runs["rssi_dbm"].tolist() == [-40, -44, -48, -52, -56, -68]


def test_a_broken_adapter_ends_the_walk_and_loses_only_the_open_leg(tmp_path, monkeypatch):
    with pytest.raises(EquipmentError, match="adapter has gone"):
        walked(tmp_path, monkeypatch, [Turn(0, 0, 0), Turn(8, 8, 0), Turn(99, 8, 50)], failing_from_s=12)
    assert positions(tmp_path / "survey") == [[1, 0, 0], [5, 0, 0]]


def test_a_simulated_walk_is_scanned_along_the_line_and_leaves_nothing_to_do(cli, tmp_path):
    campaign, turns = load_campaign(write_scan_campaign(tmp_path, {}, more="[sweep]\nrepeats = 2")), Queue()
    for turn in (Turn(0, 6, 10), Turn(0, 38, 10), None):
        turns.put(turn)
    with open_sitting(campaign, campaign.survey) as sitting, sitting.equipped(watcher(), Stopper()) as visits:
        names = follow(sitting, visits, turns)
    lobby = read_observations(campaign.survey).runs.query("ap == '02:5a:10:3c:71:a0'").set_index("location")
    assert lobby["rssi_dbm"][names[:2]].mean() > lobby["rssi_dbm"][names[-2:]].mean() + 10
    assert (len(names), cli("status", campaign.survey, "--json").json["runs"]["to_do"]) == (10, 0)


def test_a_redo_that_is_cancelled_loses_nothing_and_a_new_scale_is_not_warned_of(tmp_path):
    def cancel(progress):
        raise KeyboardInterrupt

    campaign = load_campaign(write_scan_campaign(tmp_path, {"a": (4, 4, 0)}))
    with open_sitting(campaign, campaign.survey) as sitting:
        sitting.add(Location(location=sitting.unused_name(), x_m=8, y_m=2))
        with sitting.equipped(watcher(), Stopper()) as visits:
            for name, place in sitting.places().items():
                visits.visit(place, sitting.progress.missing(name))
        with (
            sitting.equipped(watcher(progressing=cancel), Stopper()) as visits,
            pytest.raises(KeyboardInterrupt),
        ):
            visits.visit(place, list(sitting.progress.agenda.runs_at(name)), redo=True)
        sitting.revise(
            load_campaign(write_scan_campaign(tmp_path, {"a": (8, 8, 0)})), {"1": Edit(x_m=16, y_m=4)}
        )
    assert (len(records(campaign.survey)), positions(campaign.survey)) == (2, [[8, 8, 0], [16, 4, 0]])
    assert read_observations(campaign.survey).warnings == ()
