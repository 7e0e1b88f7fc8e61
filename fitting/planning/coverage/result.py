"""The answer to "is this floor covered?"."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any

import pandas as pd

from fitting.floorplan.drawing import Ap
from fitting.planning.coverage.area import Area
from fitting.planning.coverage.gaps import Gap
from fitting.planning.coverage.requirement import Requirement
from fitting.planning.coverage.sampling import Share
from fitting.wording import counted

_AP_COLUMNS = ("ap", "x_m", "y_m", "floor", "height_m", "tx_power_dbm", "frequency_mhz")


@dataclass(frozen=True)
class FloorShare(Share):
    floor: int
    area_m2: float


@dataclass(frozen=True)
class Added(Share):
    """A new AP, and the share covered with it and those before it."""

    ap: Ap
    gain: float
    channel: int

    def to_json(self) -> dict[str, Any]:
        rest = {name: value for name, value in vars(self).items() if name != "ap"}
        return {name: getattr(self.ap, name) for name in _AP_COLUMNS} | rest


@dataclass(frozen=True, eq=False)
class Coverage:
    """`share`, `share_low`, `share_high`, `floors`, `gaps`, `added` and `warnings` are as in the JSON."""

    share: float
    share_low: float
    share_high: float
    floors: tuple[FloorShare, ...]
    gaps: tuple[Gap, ...]
    added: tuple[Added, ...]
    warnings: tuple[str, ...]
    requirement: Requirement
    area: Area
    aps: tuple[Ap, ...]  # those that count, before any is added
    setting: Mapping[str, float]  # the TX power and bandwidth, where the survey varied or stated them
    target: float | None = None

    @property
    def target_met(self) -> bool | None:
        share = self.added[-1].share if self.added else self.share
        return None if self.target is None else share >= self.target

    @property
    def area_m2(self) -> float:
        return round(self.area.area_m2, 1)

    @property
    def verdict(self) -> str:
        what = "the floors reach" if len(self.floors) > 1 else "the floor reaches"
        what = "the points reach" if "points" in self.area.bases.values() else what
        return (
            f"{percent(self.share)} of {what} {self.requirement} (90 % interval: {interval(self)}), "
            f"with {counted(len(self.aps), 'AP')}."
        )

    def added_table(self) -> pd.DataFrame:
        """The new APs, in the columns of a table of APs."""
        return pd.DataFrame([each.to_json() for each in self.added], columns=[*_AP_COLUMNS, "channel"])

    def to_json(self) -> dict[str, Any]:
        kinds = {*self.area.bases.values()}
        return {
            **asdict(self.requirement),
            "share": self.share,
            "share_low": self.share_low,
            "share_high": self.share_high,
            "area": kinds.pop() if len(kinds) == 1 else "mixed",
            "area_m2": self.area_m2,
            "aps": len(self.aps),
            "tx_power_dbm": self.setting.get("tx_power_dbm"),
            "bandwidth_mhz": self.setting.get("bandwidth_mhz"),
            "floors": [asdict(each) | {"area": self.area.bases[each.floor]} for each in self.floors],
            "gaps": [asdict(gap) for gap in self.gaps],
            "added": [each.to_json() for each in self.added],
            "target": self.target,
            "target_met": self.target_met,
            "warnings": list(self.warnings),
        }


def percent(share: float) -> str:
    return f"{_points(share)} %"


def interval(share: Share | Coverage) -> str:
    return f"{_points(share.share_low)} to {percent(share.share_high)}"


def _points(share: float) -> str:
    """Nearly all is not rounded up to all."""
    return f"{100 * share:.1f}" if 0.995 <= share < 0.9995 else f"{100 * share:.0f}"
