"""Waiting for an AP whose radio, and with it our only way in, may be down."""

import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import TypeVar

from drivers.equipment.protocols import ReadBack, SettingRefused, Shell, Station, Tell, Unreachable
from drivers.equipment.setting import Setting, centre_frequency_mhz, channel_frequency_mhz, needs_radar_check
from drivers.errors import EquipmentError
from drivers.openwrt.inspection import look, read_log
from drivers.openwrt.log import does_not_start
from drivers.openwrt.radio import Radio, RadioDown

T = TypeVar("T")

_BRIEF_S = 10  # a wait that needs no explanation
_WEATHER_RADAR_MHZ = (5600, 5650)


@dataclass(frozen=True)
class Patience:
    answer_s: float = 5  # for one command on a working link, with a login
    rejoin_s: float = 30  # for the radio to start, and the laptop to associate and get its address
    settle_s: float = 3  # for a radio that has been told to restart to go down
    pause_s: float = 0.25
    hurried_s: float = 8  # for the radio to return after Ctrl-C
    repair_s: float = 50  # for the whole of a repair, which systemd ends at its units' TimeoutStopSec


def radar_wait_s(channel: int, bandwidth_mhz: int, band: float = 5) -> float:
    """The longest silence before the first beacon: a minute, or ten in Europe's weather radar band."""
    if not needs_radar_check(channel, bandwidth_mhz, band):
        return 0
    centre_mhz = centre_frequency_mhz(channel, bandwidth_mhz) or channel_frequency_mhz(channel)
    low, high = _WEATHER_RADAR_MHZ
    return 610 if low - bandwidth_mhz / 2 < centre_mhz < high + bandwidth_mhz / 2 else 70


class Waiter:
    """The laptop's own link says when asking is worth it: a command sent too early costs a new login."""

    def __init__(self, shell: Shell, station: Station | None, tell: Tell, patience: Patience) -> None:
        self.patience = patience
        self._shell = shell
        self._station = station
        self._tell = tell
        self._hurried = False

    def hurry(self) -> None:
        self._hurried = True

    def joined_bssid(self) -> str | None:
        return self._station.associated_bssid() if self._station else None

    def until_joined(self, radio: Radio, timeout_s: float) -> bool:
        if self._station is None:
            return False
        # Knowing the channel spares the laptop a scan of all the others.
        seen = radio.on_air if timeout_s else None
        frequency_mhz = channel_frequency_mhz(seen.channel, radio.band) if seen else None
        return bool(self._station.wait_for_link(timeout_s, radio.bssid, frequency_mhz))

    def answer_s(self) -> float:
        """With no link only a cable can answer, and that is quick."""
        return self.patience.answer_s * (1 if self._station is None or self.joined_bssid() else 0.4)

    def let_go_down(self) -> None:
        time.sleep(self.patience.settle_s)

    def until_answered(self, ask: Callable[[float], T], patience_s: float, *, first: bool = False) -> T:
        """Calls `ask(timeout_s)` until it gets through. `first` is the first contact of all."""
        end = time.monotonic() + patience_s
        timeout_s, told = self.patience.answer_s * (3 if first else 1), False
        while True:
            try:
                return ask(timeout_s)
            except (Unreachable, RadioDown) as error:
                if first and isinstance(error.__cause__, ConnectionRefusedError):
                    raise Unreachable(
                        f"{error} Correct ap.host and ap.port, or turn SSH on there."
                    ) from error
                if time.monotonic() >= end:
                    if isinstance(error, RadioDown):
                        raise
                    raise Unreachable(
                        f"{error} Gave up after {patience_s:.0f} s. See that the AP is on and in range, that "
                        "the laptop joins it by itself, and that ap.host is right."
                    ) from error
                slow = isinstance(error, RadioDown) and time.monotonic() > end - patience_s + _BRIEF_S
                if not told and (first or slow):
                    self._tell(f"{error} Waiting up to {end - time.monotonic():.0f} s for it.")
                    told = True
            time.sleep(self.patience.pause_s)
            if self._station:
                self._station.wait_for_link(self.patience.answer_s)
            # The AP may just be slow.
            timeout_s = min(1.5 * self.answer_s(), max(end - time.monotonic(), self.answer_s()))

    def until_seen(self, radio: Radio, patience_s: float) -> Radio:
        return self.until_answered(lambda timeout_s: look(self._shell, radio, timeout_s), patience_s)

    def until_tuned(
        self, which: Radio, before: Radio, setting: Setting, options: dict[str, str], patience_s: float
    ) -> Radio:
        """The radio once it is on air with those options, though perhaps not on the channel asked for."""
        wanted = shape(setting)
        radio = self._until_back(which, before, wanted, options, patience_s)
        if radio and (log := radio.refusal_of(options)) is not None:
            raise SettingRefused(does_not_start(setting, log))
        if radio and _has_loaded(radio, options) and (radio.gave_up or radio.on_air is None):
            raise SettingRefused(does_not_start(setting, read_log(self._shell, self.patience.answer_s)))
        if radio is None or radio.on_air is None:
            raise Unreachable(
                f"The AP was not back {patience_s:.0f} s after going to channel {setting.channel} at "
                f"{setting.bandwidth_mhz} MHz, and now restores itself. See that both ends may use that "
                "channel, and that the laptop joins by itself."
            )
        if not _has_loaded(radio, options):
            raise EquipmentError(
                f"{self._shell.name} did not load the new channel and width. See its `logread`."
            )
        return radio

    def until_restored(self, original: Radio, last: Radio | None) -> None:
        """Only so that the link is back when the command ends: the AP needs nothing more from us."""
        if original.on_air is None:
            return
        wanted = shape(original.on_air)
        if radar_wait_s(*wanted, original.band):
            self._tell("The AP is back on its own channel, and listens for radar before it goes on air.")
            return
        patience_s = self.patience.hurried_s if self._hurried else self.patience.rejoin_s
        with suppress(EquipmentError):
            radio = self._until_back(original, last or original, wanted, {}, patience_s)
            if radio and radio.on_air:
                return
        self._tell("The AP is going back to its own settings, but the laptop has not rejoined it yet.")

    def _until_back(
        self, which: Radio, before: Radio, wanted: tuple[int, int], options: dict[str, str], patience_s: float
    ) -> Radio | None:
        """A reload returns while the old state is still on air, so that state counts only at the very end."""
        old = shape(before.on_air) if before.on_air else None
        if old == wanted:
            self.let_go_down()
        end = time.monotonic() + patience_s
        radio = stray = None
        while (left_s := end - time.monotonic()) > 0:
            self._until_worth_asking(which, wanted, left_s)
            try:
                timeout_s = max(min(1.5 * self.patience.answer_s, end - time.monotonic()), 1)
                radio = look(self._shell, which, timeout_s)
            except (Unreachable, RadioDown):
                radio = None
            if radio and options and radio.refusal_of(options) is not None:
                break
            if radio and _has_loaded(radio, options):
                now = shape(radio.on_air) if radio.on_air else None
                if now == wanted or radio.gave_up or (now not in (None, old) and now == stray):
                    break
                stray = now
            time.sleep(self.patience.pause_s)
        return radio

    def _until_worth_asking(self, radio: Radio, wanted: tuple[int, int], left_s: float) -> None:
        """At once if the link is as wanted; soon if there is another; else now and then, for a cable."""
        if self._station is None:
            return
        end = time.monotonic() + min(left_s, 2 * self.patience.answer_s)
        frequency_mhz = channel_frequency_mhz(wanted[0], radio.band)
        while not self._station.wait_for_link(self.patience.settle_s, radio.bssid, frequency_mhz, wanted[1]):
            if self._station.wait_for_link(0):
                return
            if time.monotonic() >= end:  # it may be on another channel, having failed to start on this one
                self._station.wait_for_link(min(self.patience.settle_s, left_s), radio.bssid)
                return


def shape(setting: ReadBack | Setting) -> tuple[int, int]:
    """The part of a setting that takes a radio restart to change."""
    return setting.channel, setting.bandwidth_mhz


def _has_loaded(radio: Radio, options: dict[str, str]) -> bool:
    return all(radio.options.get(option) == value for option, value in options.items())
