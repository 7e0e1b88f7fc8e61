"""When to urge the laptop back to the survey's AP, and how.

Left alone, NetworkManager scans every channel before it rejoins, takes one failed handshake for a wrong
password, and settles on another saved network during a long silence. No profile or setting is changed here,
so nothing needs undoing.
"""

from collections.abc import Mapping

from drivers.equipment.protocols import Tell
from drivers.networkmanager.bus import Bus, BusError
from drivers.networkmanager.connector import Connector, Standing
from drivers.networkmanager.device import Device
from drivers.networkmanager.iwd import Iwd
from drivers.networkmanager.network_manager import NetworkManager

_ACTIVATE_EVERY_S, _SEARCH_EVERY_S, _ROAM_EVERY_S = 2, 0.5, 1
# The AP may be on a channel that nobody named. So after the longest silence that a low power causes, the
# narrow scans pause for long enough to let one of every channel end.
_NARROW_S, _WIDE_S = 22, 16


def connector_of(bus: Bus, interface: str) -> Connector | None:
    if Device(bus, interface).is_managed():
        return NetworkManager(bus, interface)
    iwd = Iwd(bus, interface)
    return iwd if iwd.is_managing() else None


class Rejoiner:
    """One thread calls `tend`; any other may call `expect` and read the attributes."""

    def __init__(self, connector: Connector, tell: Tell, profile: str | None = None) -> None:
        self.profile = profile
        # The profile is known to join the survey's AP. Until then the user is free to choose another.
        self.confirmed = profile is not None
        self.bssid: str | None = None
        self.at_home = False  # when it was last tended
        self.trouble: str | None = None  # why the link is down, if the AP was in range
        self._connector = connector
        self._tell = tell
        self._first_mhz: int | None = None
        self._last_mhz: int | None = None
        self._expected_mhz: int | None = None
        self._lost_s: float | None = None
        self._wide = False
        self._due_s: dict[str, float] = {}
        self._said: set[str] = set()
        self._denied = False

    def expect(self, bssid: str | None, frequency_mhz: int | None) -> None:
        """Where the AP's driver says that the AP is, or is going."""
        self.bssid = bssid.lower() if bssid else self.bssid
        if frequency_mhz not in (None, self._expected_mhz):
            self._expected_mhz, self._lost_s = frequency_mhz, None

    def tend(self, joined: Mapping[str, int | None], now_s: float) -> bool:
        """`joined` is the frequency of each BSSID that the laptop is on. True once all is as it should be."""
        self.at_home = self._tend(joined, now_s)
        return self.at_home

    def _tend(self, joined: Mapping[str, int | None], now_s: float) -> bool:
        try:
            standing = self._connector.standing()
            if standing.failure:
                self._say(f"{self._connector.name} gave up on the AP ({standing.failure}). Rejoining.")
            if standing.refused:
                self.trouble = f"{self._connector.name} could not join the AP ({standing.failure})"
            if standing.phase in ("up", "trying") and self._is_home(joined, standing):
                self._settle(joined, standing)
                return standing.phase == "up"
            if self.profile and standing.phase != "off":
                self._urge(self.profile, standing, bool(joined), now_s)
        except BusError as error:
            if error.denied and not self._denied:
                self._denied = True
                self._tell(f"{error} The laptop must rejoin the AP by itself. {self._connector.permission}")
        return False

    def _is_home(self, joined: Mapping[str, int | None], standing: Standing) -> bool:
        if self.bssid in joined:
            return True
        if self.confirmed:
            return bool(joined) and self.bssid is None and standing.profile == self.profile
        return bool(joined)

    def _settle(self, joined: Mapping[str, int | None], standing: Standing) -> None:
        if standing.phase == "up":
            self.profile = standing.profile
            self.confirmed |= self.bssid in joined
        self._last_mhz = joined.get(self.bssid or "") or next(iter(joined.values()))
        if self.confirmed:
            self._first_mhz = self._first_mhz or self._last_mhz
        self.trouble = self._lost_s = None
        self._said.clear()

    def _urge(self, profile: str, standing: Standing, joined: bool, now_s: float) -> None:
        connector = self._connector
        # The AP goes back to its first channel when its lease runs out.
        known_mhz = list(dict.fromkeys(filter(None, (self._expected_mhz, self._last_mhz, self._first_mhz))))
        lost_s = self._lost_s = now_s if self._lost_s is None else self._lost_s
        if standing.phase == "idle" or standing.profile != profile:
            # Between one network and the next that the user chooses, the device is idle for a moment.
            if not self.confirmed and (standing.phase != "idle" or now_s == lost_s):
                return
            if standing.profile not in (None, profile):
                self._say(f"{connector.name} chose another saved network. Going back to the survey's.")
            if self._is_due("activate", _ACTIVATE_EVERY_S, now_s):
                connector.activate(profile)
        elif joined:
            if self.bssid and self._is_due("roam", _ROAM_EVERY_S, now_s):
                connector.roam(profile, self.bssid, known_mhz)
        elif known_mhz:
            was_wide, self._wide = self._wide, (now_s - lost_s) % (_NARROW_S + _WIDE_S) >= _NARROW_S
            if self._wide and not was_wide:
                connector.search(profile, [])
            elif not self._wide and self._is_due("search", _SEARCH_EVERY_S, now_s):
                connector.search(profile, known_mhz)

    def _is_due(self, action: str, every_s: float, now_s: float) -> bool:
        due = now_s >= self._due_s.get(action, now_s)
        if due:
            self._due_s[action] = now_s + every_s
        return due

    def _say(self, news: str) -> None:
        """Once for each time that the link is lost."""
        if news not in self._said:
            self._said.add(news)
            self._tell(news)
