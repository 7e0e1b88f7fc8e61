"""The signal of each AP over a building, as arrays: what maps, coverage and placement are made from."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from fitting.data.points import Points
from fitting.errors import FitError
from fitting.estimation.result import Fit
from fitting.floorplan.drawing import Ap
from fitting.floorplan.plan import FloorPlan
from fitting.prediction.path_loss import ModelSet
from fitting.prediction.point_table import default_setting
from fitting.statistics.arrays import Floats

_WAVES = 128
_SHADOW_M = 6.0


@dataclass(frozen=True, eq=False)
class Signals:
    """A row for each AP, and a column for each point."""

    rssi_dbm: Floats
    sigma_db: Floats  # of a new reading about `rssi_dbm`


class SignalMap:
    """Points are a table of `x_m`, `y_m`, `floor` and, where it is known, `height_m`.

    An AP with the name of one of `aps` is that AP, moved if its position differs. Any other is not there yet.
    """

    def __init__(
        self, fit: Fit, *, tx_power_dbm: float | None = None, bandwidth_mhz: float | None = None
    ) -> None:
        if not fit.locations:
            raise FitError("The fit has no coordinates, so it has no map. Give each location x_m and y_m.")
        self.fit = fit
        self.plan = fit.floor_plan or FloorPlan((Ap(0.0, 0.0),))
        self.aps: tuple[Ap, ...] = self.plan.aps
        given = {"tx_power_dbm": tx_power_dbm, "bandwidth_mhz": bandwidth_mhz}
        self.setting = default_setting(fit.extent) | {k: v for k, v in given.items() if v is not None}

    def at(self, points: pd.DataFrame, aps: Sequence[Ap] | None = None) -> Signals:
        rssi_dbm, sigma_db = [], []
        for ap in self.aps if aps is None else aps:
            plan = self.plan.seen_from(ap)
            links = plan.locate(points).assign(**self.setting)
            links["distance_m"] = links["distance_m"].clip(lower=1.0)
            if ap not in self.aps:  # the shadows that were measured are another AP's
                links[["x_m", "y_m"]] = np.nan
            losses = ModelSet(self.fit).loss(Points.of(links, plan))
            power_dbm = self.setting["tx_power_dbm"] if ap.tx_power_dbm is None else ap.tx_power_dbm
            rssi_dbm.append(power_dbm + self.setting["gain_db"] - losses.loss_db)
            sigma_db.append(losses.sigma_db)
        return Signals(np.array(rssi_dbm), np.array(sigma_db))

    def draws(
        self, points: pd.DataFrame, aps: Sequence[Ap] | None = None, *, count: int, seed: int = 0
    ) -> Floats:
        """RSSI by draw, AP and point: buildings that the readings allow, in which neighbours err together."""
        signals, random = self.at(points, aps), np.random.default_rng(seed)
        waves = random.normal(size=(2, _WAVES)) / (_SHADOW_M * np.abs(random.normal(size=_WAVES)))
        phase = points[["x_m", "y_m"]].to_numpy(float) @ waves
        basis = np.hstack([np.cos(phase), np.sin(phase)]) / _WAVES**0.5
        noise = random.normal(size=(count, len(signals.rssi_dbm), 2 * _WAVES)) @ basis.T
        return np.asarray(signals.rssi_dbm + signals.sigma_db * noise)
