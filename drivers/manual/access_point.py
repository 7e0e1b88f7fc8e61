"""Any other router: the user sets it when asked. The laptop checks what it can; the power is their word."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from drivers.equipment.protocols import Ask, Occupancy, ReadBack, SettingRefused, Station, Tell
from drivers.equipment.setting import Setting
from drivers.errors import EquipmentError

_TRIES = 3


@dataclass
class ManualLease:
    bssid: str
    link_up: bool
    _setting: Setting
    _station: Station
    _ask: Ask | None

    def held(self) -> bool:
        return True

    def read_back(self) -> ReadBack:
        setting = self._setting
        link = self._station.wait_for_link(0, self.bssid)
        self.link_up = link is not None
        if link and link.frequency_mhz not in (None, setting.frequency_mhz):
            raise EquipmentError(f"The AP moved to {link.frequency_mhz} MHz. Turn off its automatic channel.")
        if not link:
            question = f"There is no link. Does the AP itself show that it is on air with {setting}? [y/N] "
            if self._ask is None or not self._ask(question, False).strip().lower().startswith("y"):
                raise EquipmentError(f"There is no link, and nothing shows that the AP was on {setting}.")
        return ReadBack(setting.channel, setting.bandwidth_mhz, setting.tx_power_dbm)

    def occupancy(self) -> Occupancy:
        return Occupancy()


class ManualAp:
    """With nobody to ask, it takes the AP to be on the one setting that it is first given."""

    def __init__(self, station: Station, ask: Ask | None, tell: Tell, rejoin_s: float = 30) -> None:
        self._station = station
        self._ask = ask
        self._tell = tell
        self._rejoin_s = rejoin_s
        self._setting: Setting | None = None
        self._bssid = station.associated_bssid()
        self._asked = False

    def on_air(self) -> Setting | None:
        return self._setting

    @contextmanager
    def applied(self, setting: Setting, hold_s: float) -> Iterator[ManualLease]:
        if setting != self._setting:
            self._change_to(setting)
        if self._bssid is None:
            raise EquipmentError(
                f"The laptop is not connected. Connect capture.interface to the AP's "
                f"{setting.band:g} GHz network."
            )
        link_up = self._station.associated_bssid() == self._bssid
        yield ManualLease(self._bssid, link_up, setting, self._station, self._ask)

    def rest(self) -> None:
        """Nobody is sent back to the AP just for the walk."""

    def restore(self) -> None:
        if self._asked:
            self._tell("Remember to put the AP back to its own settings.")
            self._setting, self._asked = None, False

    def _change_to(self, setting: Setting) -> None:
        if self._ask is None and self._setting:
            raise SettingRefused(f"Nobody can be asked to set the AP to {setting}. Run with prompts.")
        self._setting, problem = None, ""
        for _ in range(_TRIES if self._ask else 1):
            if self._ask:
                self._asked = True
                question = f"{problem}Set the AP to {setting}, then press Enter (or type n if it cannot): "
                if self._ask(question, False).strip().lower().startswith("n"):
                    raise SettingRefused(f"The AP cannot be set to {setting}. Change the sweep.")
            if not (problem := self._contradiction(setting)):
                self._setting = setting
                return
        raise SettingRefused(f"{problem}Set the AP to {setting}, or change the sweep.")

    def _contradiction(self, setting: Setting) -> str:
        wanted = (setting.frequency_mhz, setting.bandwidth_mhz)
        link = self._station.wait_for_link(self._rejoin_s, self._bssid, *wanted)
        link = link or self._station.wait_for_link(0, self._bssid)
        if link is None:
            return ""
        self._bssid = link.bssid
        if link.frequency_mhz in (None, wanted[0]) and link.bandwidth_mhz in (None, wanted[1]):
            return ""
        return f"The laptop's link is on {link.frequency_mhz} MHz and {link.bandwidth_mhz} MHz wide. "
