"""Small simulated campaigns, and a bench that can be watched and broken."""

import json
from contextlib import contextmanager
from dataclasses import dataclass, field, replace

from drivers.equipment.protocols import Position
from drivers.equipment.setting import Setting
from drivers.simulated import simulated_bench

# 300 m away behind 20 walls, nothing can be heard.
PLACES = {"near": (2, 0), "hall": (6, 0), "far": (300, 20)}


def write_campaign(
    folder, places=PLACES, *, sweep="bandwidths_mhz = [20]\ntx_power_dbm = [10, 23]", more="", ap=""
):
    locations = "".join(
        f"[[locations]]\nlocation = {json.dumps(name)}\ndistance_m = {distance_m}\nwalls = {walls}\n"
        for name, (distance_m, walls) in places.items()
    )
    path = folder / "campaign.toml"
    path.write_text(
        f'survey = {json.dumps(str(folder / "survey"))}\n[ap]\nkind = "simulated"\n{ap}\n'
        f"[traffic]\nduration_s = 1\n[sweep]\n{sweep}\n{more}\n{locations}"
    )
    return path


# In the simulated building. Nothing reaches the field, 3 km away.
POINTS = {"lobby": (7, 9, 0), "hall": (19, 16, 0), "upstairs": (11, 14, 1), "field": (3000, 0, 0)}


def write_scan_campaign(folder, points=POINTS, *, capture="", more="", top=""):
    locations = "".join(
        f"[[locations]]\nlocation = {json.dumps(name)}\nx_m = {x_m}\ny_m = {y_m}\nfloor = {floor}\n"
        for name, (x_m, y_m, floor) in points.items()
    )
    path = folder / "scan.toml"
    path.write_text(
        f'survey = {json.dumps(str(folder / "survey"))}\n{top}\n[ap]\nkind = "simulated"\n'
        f'[capture]\nmethod = "scan"\n{capture}\n{more}\n{locations}'
    )
    return path


def records(survey, shelf="runs"):
    return [json.loads(path.read_text()) for path in sorted(survey.glob(f"{shelf}/*/run.json"))]


def contents(folder):
    """Every file and folder below it, hidden ones too."""
    return {str(path.relative_to(folder)): path.is_file() and path.read_bytes() for path in folder.rglob("*")}


@dataclass
class Rig:
    """Stands in for `open_bench`. `before_run(place, setting)` and `before_opening()` may raise."""

    before_run: object = lambda place, setting: None
    before_opening: object = lambda: None
    runs: list[tuple[Position, Setting]] = field(default_factory=list)
    events: list[str] = field(default_factory=list)

    @contextmanager
    def open_bench(self, campaign, **_):
        self.before_opening()
        bench = simulated_bench(campaign.simulation.seed)
        watched = _WatchedAp(self, bench)
        self.events.append("opened")
        try:
            yield replace(bench, access_point=watched, move_to=watched.move_to)
        finally:
            self.events.append("restored")

    @property
    def locations(self):
        return list(dict.fromkeys(place.location for place, _ in self.runs))


class _WatchedAp:
    def __init__(self, rig, bench):
        self._rig, self._bench, self._place = rig, bench, None

    def move_to(self, place):
        self._place = place
        self._bench.move_to(place)

    def applied(self, setting, hold_s):
        self._rig.runs.append((self._place, setting))
        self._rig.before_run(self._place, setting)
        before = self.on_air()
        if (before.channel, before.bandwidth_mhz) != (setting.channel, setting.bandwidth_mhz):
            self._rig.events.append(f"restart at {self._place.location}")
        return self._bench.access_point.applied(setting, hold_s)

    def rest(self):
        self._rig.events.append("rested")
        self._bench.access_point.rest()

    def __getattr__(self, name):
        return getattr(self._bench.access_point, name)


def rigged(monkeypatch):
    rig = Rig()
    monkeypatch.setattr("collector.measuring.sitting.open_bench", rig.open_bench)
    return rig
