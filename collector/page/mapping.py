"""From the survey to what the page draws over the plan. All of this runs in a worker."""

from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

from collector.errors import InputError
from collector.page.forms import Wish
from collector.page.parts import readings
from collector.page.raster import Raster
from collector.survey import layout
from collector.survey.observations import read_observations
from fitting.data import phy
from fitting.data.observations import Observations
from fitting.errors import FitError
from fitting.estimation.preparation import prepared
from fitting.estimation.survey_fit import fit
from fitting.planning.advice import Advice, advise
from fitting.planning.coverage.area import floor_area
from fitting.planning.coverage.assessment import coverage
from fitting.planning.coverage.requirement import Requirement
from fitting.prediction.signal import SignalMap
from fitting.wording import counted

_NOTHING_YET = "Measure a point. Those far apart help most."
_SPOTS = 300  # among which the next one is chosen
_FEWEST_POINTS = 5  # for a map, unless the plan places the APs
_LEAST_GAIN = 0.002


class BandMap:
    """The quick fit of one band. Raises FitError while the data allows none."""

    def __init__(self, observations: Observations, band: str) -> None:
        self.observations = prepared(observations, band)
        self.fit = fit(self.observations, quick=True)
        self.signal_map, self.area = SignalMap(self.fit), floor_area(self.fit)
        self._rasters: dict[int, Raster] = {}
        self._advices: dict[int | None, Advice] = {}

    def drawn(self, wish: Wish, *, measuring: bool) -> dict[str, Any]:
        names = ("ap", "bssid", "ssid", "x_m", "y_m", "floor")
        aps = [
            {name: getattr(ap, name) for name in names} | {"radius_m": getattr(ap, "position_radius_m", None)}
            for ap in self.signal_map.aps
        ]
        known: dict[str, Any] = {
            "aps": aps,
            "warnings": self.fit.warnings,
        }
        known["readings"] = self._readings
        if (floor := wish.floor) not in self.area.shapes:
            return known | {"problem": f"Nothing has been measured on floor {floor}, and it has no outline."}
        if floor not in self._rasters:
            self._rasters[floor] = Raster(self.signal_map, floor, self.area.shapes[floor])
        raster = self._rasters[floor].drawn(wish.ap, wish.new_aps, Requirement(wish.min_rssi_dbm))
        note = f"Of {self.area.on([floor]).basis}, {self.area.shapes[floor].area:,.0f} m²."
        if measuring and self.area.bases[floor] != "outline":
            note += " To count the whole floor, draw its outline."
        if all(each.floor != floor for each in self.fit.locations):
            note += " Nothing was measured on this floor: it is a guess from the others."
        return known | {"raster": raster | {"area_note": note}}

    @cached_property
    def _readings(self) -> list[tuple[str, float | None]]:
        return list(readings(self.observations).items())

    def advice(self, floor: int) -> dict[str, Any]:
        """The verdict is the building's. The spot is on the floor in view."""
        advice = self._advised(None)
        words, place = advice.summary, self._place_of(advice)
        if place is None:
            words += f" {advice.suggestion}"
        elif place["floor"] != floor:
            words += f" A point on floor {place['floor']} would help most."
            place = self._place_of(self._advised(floor)) if floor in self.area.shapes else None
        return {"settled": advice.settled, "summary": words, "place": place}

    def _advised(self, floor: int | None) -> Advice:
        if floor not in self._advices:
            area = self.area if floor is None else self.area.on([floor])
            spots = area.cells(_SPOTS)[["x_m", "y_m", "floor"]]
            self._advices[floor] = advise(self.observations, spots, fit=self.fit)
        return self._advices[floor]

    def _place_of(self, advice: Advice) -> dict[str, float] | None:
        at = {"floor": self.signal_map.aps[0].floor, **advice.place}
        return {"x_m": at["x_m"], "y_m": at["y_m"], "floor": int(at["floor"])} if "x_m" in at else None


@dataclass
class Mapper:
    """`source` is a survey that is being measured, or finished observations."""

    source: Path | Observations
    _revision: int | None = None
    _observations: Observations | None = None
    _maps: dict[str, BandMap | str] = field(default_factory=dict)  # or why there is none

    def draw(self, revision: int, wish: Wish) -> dict[str, Any]:
        """The survey is read and fitted again only when `revision` is a new one."""
        observations = self._read(revision)
        answer: dict[str, Any] = {
            **{"floor": wish.floor, "min_rssi_dbm": wish.min_rssi_dbm, "bands": [], "band": None},
            **{"heard": [], "aps": [], "problem": "", "warnings": [], "raster": None},
            "readings": [],
        }
        if observations is None:
            return answer | {"problem": _NOTHING_YET}
        bands = _bands(observations)
        answer |= {
            "bands": sorted(bands),
            "band": (band := wish.band if wish.band in bands else bands[0]),
            "heard": observations.aps[["ap", "bssid", "ssid"]].to_dict("records"),
        }
        try:
            return answer | self._map(observations, band).drawn(wish, measuring=isinstance(self.source, Path))
        except FitError as error:
            lacking = _FEWEST_POINTS - observations.runs["location"].nunique()
            early = isinstance(self.source, Path) and lacking > 0
            more = f"Measure {counted(lacking, 'more point')}, well apart. Then the APs can be located."
            return answer | {"problem": more if early else str(error)}

    def advise(self, revision: int, wish: Wish) -> dict[str, Any]:
        """Apart from the map, which need not wait for it."""
        try:
            return {"advice": self._map(*self._of_band(revision, wish)).advice(wish.floor)}
        except (FitError, InputError):  # the map says why
            return {"advice": None}

    def place(self, revision: int, wish: Wish) -> dict[str, Any]:
        """The best spot on the floor for one more AP, if any gains."""
        observations, band = self._of_band(revision, wish)
        fitted = self._map(observations, band).fit
        found = coverage(fitted, min_rssi_dbm=wish.min_rssi_dbm, floors=[wish.floor], aps=wish.new_aps, add=1)
        best = next((each.ap for each in found.added if each.gain >= _LEAST_GAIN), None)
        return {"place": best and {"x_m": best.x_m, "y_m": best.y_m, "floor": best.floor}}

    def report(self, revision: int, wish: Wish) -> dict[str, Any]:
        """From the full fit, as `tmb-survey report` makes it."""
        from fitting.report import Report

        observations, band = self._of_band(revision, wish, timeline=True)
        fitted = fit(observations, band=band)
        covered = None
        if fitted.locations:
            covered = coverage(fitted, min_rssi_dbm=wish.min_rssi_dbm, add=wish.new_aps or 0)
        return {"html": Report(observations, fitted, None, coverage=covered).html()}

    def _of_band(self, revision: int, wish: Wish, *, timeline: bool = False) -> tuple[Observations, str]:
        if (observations := self._read(revision, timeline=timeline)) is None:
            raise InputError("Nothing has been measured yet. Measure a few points first.")
        bands = _bands(observations)
        return observations, wish.band if wish.band and wish.band in bands else bands[0]

    def _read(self, revision: int, *, timeline: bool = False) -> Observations | None:
        if revision != self._revision:
            if isinstance(self.source, Observations):
                self._observations = self.source
            elif layout.run_names(self.source / layout.RUNS):
                self._observations = read_observations(self.source, timeline=timeline)
            self._revision, self._maps = revision, {}
        return None if self._observations is None or self._observations.runs.empty else self._observations

    def _map(self, observations: Observations, band: str) -> BandMap:
        if band not in self._maps:
            try:
                self._maps[band] = BandMap(observations, band)
            except FitError as error:
                self._maps[band] = str(error)
        if isinstance(found := self._maps[band], str):
            raise FitError(found)
        return found


def _bands(observations: Observations) -> list[str]:
    """The one with most runs first."""
    frequencies = observations.runs["frequency_mhz"].fillna(phy.ASSUMED_FREQUENCY_MHZ)
    names = {mhz: phy.band(mhz).removesuffix(" GHz") for mhz in frequencies.unique()}
    return [str(band) for band in frequencies.map(names).value_counts().index]
