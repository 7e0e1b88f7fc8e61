"""What a place must have to count as covered."""

from dataclasses import dataclass

from fitting.errors import FitError

USUAL_MIN_RSSI_DBM = -67.0  # the level that voice and video are commonly designed for
USUAL_TARGET = 0.95  # the share that a report proposes APs for


@dataclass(frozen=True)
class Requirement:
    min_rssi_dbm: float = USUAL_MIN_RSSI_DBM  # of the strongest AP
    second_ap_dbm: float | None = None  # of another AP, to roam to
    min_rate_mbps: float | None = None  # the PHY rate that `min_rssi_dbm` stands for

    def __post_init__(self) -> None:
        for what, dbm in (("signal", self.min_rssi_dbm), ("second AP's signal", self.second_ap_dbm)):
            if dbm is not None and not -120 <= dbm < 0:
                example = -dbm if 0 < dbm <= 120 else USUAL_MIN_RSSI_DBM
                raise FitError(
                    f"The {what} required is {dbm:g} dBm. Give a level below 0 and not below -120, "
                    f"such as {example:g}."
                )
        if self.second_ap_dbm is not None and self.second_ap_dbm > self.min_rssi_dbm:
            raise FitError(
                f"The second AP is to reach {self.second_ap_dbm:g} dBm, which is more than the "
                f"{self.min_rssi_dbm:g} dBm asked of the strongest. Lower it, or raise --min-rssi."
            )

    @property
    def weakest_dbm(self) -> float:
        """No signal below this counts for anything."""
        return self.min_rssi_dbm if self.second_ap_dbm is None else self.second_ap_dbm

    def __str__(self) -> str:
        words = f"{round(self.min_rssi_dbm, 1):g} dBm"
        if self.min_rate_mbps is not None:
            words = f"{self.min_rate_mbps:g} Mbit/s ({words})"
        if self.second_ap_dbm is not None:
            words += f" with a second AP at {self.second_ap_dbm:g} dBm"
        return words
