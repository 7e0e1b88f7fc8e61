"""Setting the power with `iw`. That takes no restart, and is on air before the AP answers.

So when a low power cuts the link, the run can start at once, and the AP's notes vouch for it afterwards.
"""

import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field

from drivers.equipment.protocols import Occupancy, ReadBack, SettingRefused, Unreachable
from drivers.equipment.setting import Setting
from drivers.errors import EquipmentError
from drivers.openwrt.evidence import on_air_throughout
from drivers.openwrt.limits import Limits
from drivers.openwrt.radio import Radio
from drivers.openwrt.script import Answer
from drivers.openwrt.tenancy import Step, Tenancy, now
from drivers.openwrt.waiting import Patience, shape

_LONGEST_UNRENEWED_RUN_S = 15


@dataclass
class PowerLease:
    bssid: str
    link_up: bool
    _step: Step
    _vouch: Callable[[float], tuple[Answer, ReadBack]]
    _began: float = field(default_factory=now)
    _occupancy: Occupancy = field(default_factory=Occupancy)

    def held(self) -> bool:
        return now() < self._step.safe_until

    def read_back(self) -> ReadBack:
        answer, seen = self._vouch(self._began)
        self.link_up = answer.holds(self._step.serial)
        if len(answer.surveys) > 1 and (last := answer.surveys[-1]):
            self._occupancy = last.since(answer.surveys[0])
        return seen

    def occupancy(self) -> Occupancy:
        return self._occupancy


class PowerControl:
    """`renew(surveying)` fetches the AP's notes, waiting for a lost link if need be."""

    def __init__(
        self, tenancy: Tenancy, host: str, patience: Patience, renew: Callable[[bool], Answer]
    ) -> None:
        self._tenancy = tenancy
        self._host = host
        self._patience = patience
        self._renew = renew
        self._misjudged = False

    def set(self, radio: Radio, limits: Limits, setting: Setting, hold_s: float) -> PowerLease:
        tenancy, answer_s, answer = self._tenancy, self._answer_s(), None
        target = (radio.ifname, limits.phy.name, setting.tx_power_dbm, radio.configured_power)
        scope = (radio.name, "dev" if radio.shares_phy else "phy", setting.frequency_mhz)
        with suppress(Unreachable):  # the ordinary case far from the AP: the answer is too weak to arrive
            answer = tenancy.send("power", *target, *scope, timeout_s=answer_s, needed_s=answer_s + hold_s)
            tenancy.need(min(hold_s, _LONGEST_UNRENEWED_RUN_S))
        step = tenancy.step
        assert step
        earlier = len(self._verified(answer, step, limits, setting).notes) if answer else 0

        def vouch(began: float) -> tuple[Answer, ReadBack]:
            notes = self._renew(True)
            try:
                return notes, on_air_throughout(
                    notes, step.serial, now() - began, self._host, earlier, radio.band
                )
            except EquipmentError:
                self._misjudged |= answer is None
                raise

        return PowerLease(radio.bssid, answer is not None, step, vouch)

    def _answer_s(self) -> float:
        """Every silent run waits this out, so it follows the AP's pace, unless that has cost a run."""
        longest_s = self._patience.answer_s
        return longest_s if self._misjudged else min(1 + 2 * self._tenancy.round_trip_s, longest_s)

    def _verified(self, answer: Answer, step: Step, limits: Limits, setting: Setting) -> Answer:
        """The answer that shows the setting on air."""

        def reading(answer: Answer) -> ReadBack:
            return on_air_throughout(answer, step.serial, 0, self._host, band=setting.band)

        seen = reading(answer)
        if not seen.matches(setting):  # some drivers report a new power a moment late
            time.sleep(self._patience.pause_s)
            seen = reading(answer := self._renew(False))
        if shape(seen) != shape(setting):
            raise EquipmentError(f"The AP has gone to {seen} by itself. Is someone else using it?")
        if not seen.matches(setting):
            unknown = f"The AP gives {seen.tx_power_dbm:g} dBm when asked for {setting.tx_power_dbm}."
            cause = limits.power_obstacle(setting) or f"{unknown} Set ap.country, or change tx_power_dbm."
            raise SettingRefused(cause, seen)
        return answer
