"""One scan of every channel, and only what was heard during it."""

import errno
import time
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager

from drivers.equipment.protocols import Clock
from drivers.equipment.scanning import Bss, Scan, ScanBench
from drivers.errors import EquipmentError
from drivers.monitor.interfaces import Interface, Refused
from drivers.monitor.system import versions
from drivers.networkmanager.bus import Bus, BusError
from drivers.networkmanager.device import DISCONNECTED, Device
from drivers.scan.interfaces import scanning_interface
from drivers.scan.kernel import ScanNetlink

_DEADLINE_S = 60  # NetworkManager may put a scan off by 8 s, and three bands take some 15 s
_POLL_S, _ASK_AGAIN_S = 0.2, 1.0
_READ_EVERY_S = 12  # by the end of a slow scan, the kernel has forgotten its first channels
# A roaming or rejoining client scans a few channels by itself. And the allowed ones may change meanwhile.
_WHOLE_SHARE = 0.8
# wpa_supplicant aborts its scan after 10 or 30 s, which a connected adapter with many channels may need.
# mac80211 is the slowest at it: 0.11 s on a channel, and 0.2 s back with the AP.
_TIMED_OUT_S, _SLOWEST_CHANNEL_S = 9.0, 1 / 3
_PREFERRED_MHZ = range(5975, 7116, 80)  # the 6 GHz channels of an AP that no other band announces
_SUDO = 'run the command as `sudo "$(which tmb-survey)"`'


@contextmanager
def scanning(interface: str | None) -> Iterator[ScanBench]:
    with closing(ScanNetlink()) as kernel, closing(Bus()) as bus:
        chosen = scanning_interface(kernel, interface)
        yield ScanBench(
            AdapterScanner(kernel, chosen, Device(bus, chosen.name), time), time, versions(chosen.name)
        )


class AdapterScanner:
    """It starts a scan itself where it may, and otherwise asks NetworkManager. It changes no setting."""

    def __init__(self, kernel: ScanNetlink, interface: Interface, manager: Device, clock: Clock) -> None:
        self._kernel, self._interface, self._manager, self._clock = kernel, interface, manager, clock
        self._privileged = True  # until the kernel says otherwise
        self._told_of_6_ghz = False
        self._put_off = ""  # why the last request started nothing

    @property
    def name(self) -> str:
        return self._interface.name + ("" if self._privileged else ", through NetworkManager,")

    def joined_ssid(self) -> str | None:
        return self._kernel.joined_ssids().get(self._interface.index)

    def scan(self, waiting: Callable[[], None]) -> Scan:
        """A scan that was under way already, or that left channels out, must not pass for silence."""
        kernel, clock = self._kernel, self._clock
        bands = kernel.abilities(self._interface).bands
        allowed_mhz = {mhz for each in bands.values() for mhz in each.frequencies_mhz}
        needed_mhz = {mhz for band, each in bands.items() if band < 6 for mhz in each.frequencies_mhz}
        asked_mhz = allowed_mhz if self._told_of_6_ghz else needed_mhz | allowed_mhz & set(_PREFERRED_MHZ)
        kernel.events(self._interface, 0)  # of earlier scans
        ask_at_s = began_s = clock.monotonic()
        started_s: float | None = None  # of the scan that is running
        scanned_mhz: set[int] = set()
        heard: dict[tuple[str, int], Bss] = {}
        old: set[tuple[str, int]] = set()
        read_at_s = began_s + _READ_EVERY_S
        while (now_s := clock.monotonic()) < began_s + _DEADLINE_S:
            if now_s >= ask_at_s and started_s is None:
                ask_at_s = float("inf") if self._request(asked_mhz) else now_s + _ASK_AGAIN_S
            if now_s >= read_at_s:
                old |= self._read(began_s, heard)
                read_at_s = now_s + _READ_EVERY_S
            waiting()
            for event in kernel.events(self._interface, _POLL_S):
                if event.kind == "started":
                    started_s = clock.monotonic()
                    continue
                ran_s = None if started_s is None else clock.monotonic() - started_s
                if ran_s is not None and (event.kind == "ended" or ran_s >= _TIMED_OUT_S):
                    cut_short = event.kind == "aborted"
                    reached = int(ran_s / _SLOWEST_CHANNEL_S) if cut_short else None
                    scanned_mhz |= allowed_mhz.intersection(event.frequencies_mhz[:reached])
                    old |= self._read(began_s, heard)
                    stale = len(old - heard.keys())
                    if cut_short or len(scanned_mhz & needed_mhz) >= _WHOLE_SHARE * len(needed_mhz):
                        return Scan(tuple(heard.values()), stale, frozenset(scanned_mhz), cut_short)
                started_s, ask_at_s = None, clock.monotonic() + _ASK_AGAIN_S * (event.kind == "aborted")
        raise EquipmentError(
            f"{self._interface.name} finished no scan of all its channels in {_DEADLINE_S} s{self._put_off}. "
            "Let it finish connecting, or disconnect it; and look in `dmesg` for a crashed driver."
        )

    def _request(self, frequencies_mhz: set[int]) -> bool:
        """False if it is to be asked again in a moment."""
        name, self._put_off = self._interface.name, ""
        try:
            if self._privileged:
                self._kernel.trigger(self._interface, frequencies_mhz)
                return True
        except Refused as error:
            if error.code in (errno.EBUSY, errno.EAGAIN):
                self._put_off = ": it stayed busy"
                return False
            if error.code == errno.ENETDOWN:
                raise EquipmentError(
                    f"{name} is down. Switch Wi-Fi on, or run `ip link set {name} up`."
                ) from error
            if error.code != errno.EPERM:
                raise
        return self._request_of_manager()

    def _request_of_manager(self) -> bool:
        name = self._interface.name
        if not self._manager.is_managed():
            raise EquipmentError(
                f"Starting a scan needs root or NetworkManager, which does not manage {name}. "
                f"Hand the adapter to NetworkManager, or {_SUDO}."
            )
        self._privileged = False
        if self._manager.state().state < DISCONNECTED:
            raise EquipmentError(f"NetworkManager cannot use {name}. Switch Wi-Fi on: `nmcli radio wifi on`.")
        try:
            self._manager.request_scan()
        except BusError as error:
            if error.denied:
                raise EquipmentError(
                    "NetworkManager does not let this user scan. Work from the laptop's own desktop and not "
                    f"over SSH, or {_SUDO}."
                ) from error
            if not error.name.endswith("NotAllowed"):  # as it says while it scans or connects
                raise
            self._put_off = f": {str(error).rstrip('.')}"
            return False
        return True

    def _read(self, began_s: float, heard: dict[tuple[str, int], Bss]) -> set[tuple[str, int]]:
        """Adds what was heard since the scan began, and returns the BSSID and frequency of the rest."""
        # The time before the reading makes an entry seem older than it is, never younger.
        elapsed_s, now_s = self._clock.monotonic() - began_s, self._clock.time()
        cache = self._kernel.cache(self._interface)
        self._told_of_6_ghz |= any(each.names_neighbours for each in cache)
        fresh = [(each, each.age_s) for each in cache if each.age_s is not None and each.age_s <= elapsed_s]
        if fresh and all(each.rssi_dbm is None for each, _ in fresh):
            raise EquipmentError(
                f"{self._interface.name}'s driver gives no signal strength in dBm. Scan with another adapter."
            )
        for each, age_s in fresh:
            if each.rssi_dbm is not None:
                bss = Bss(each.bssid, each.ssid, each.frequency_mhz, each.rssi_dbm, now_s - age_s)
                heard[each.bssid, each.frequency_mhz] = bss
        return {(each.bssid, each.frequency_mhz) for each in cache} - heard.keys()
