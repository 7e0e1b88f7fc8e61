"""The laptop as a `FrameSource`: its associated interface, polled or with a monitor beside it."""

import errno
import time
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager, suppress
from typing import Literal

from drivers.equipment.protocols import ChannelSurvey, Method, Tell
from drivers.equipment.setting import Setting
from drivers.errors import EquipmentError
from drivers.monitor import adapters, changes, system
from drivers.monitor.capture import CaptureSocket
from drivers.monitor.interfaces import Association, Interface, NoMonitor, NoWifi, Refused, named
from drivers.monitor.keeper import ProfileNote, keeping
from drivers.monitor.listener import MonitorListener
from drivers.monitor.netlink import Netlink
from drivers.monitor.poller import StationPoller
from drivers.monitor.reach import out_of_reach
from drivers.networkmanager.rejoining import Rejoiner

_POLL_S = 0.1
_REJOIN_S = 20  # time for a scan of every channel


@contextmanager
def monitoring(
    interface: str,
    adapter: str | None = None,
    method: Method | Literal["auto"] = "monitor",
    *,
    settings: Sequence[Setting] = (),
    campaign: str | None = None,
    tell: Tell = lambda message: None,
) -> Iterator["Laptop"]:
    """The laptop made ready for that method, until the block ends. First undoes what a crash left.

    `settings` that it cannot receive are refused. Given the name of a `campaign`, it is kept on the AP.
    """
    adapter = None if method == "station" else adapter
    with closing(Netlink()) as netlink, ExitStack() as undoing, ExitStack() as rejoining:
        used = filter(None, adapters.in_their_roles(netlink, interface, adapter)) if settings else ()
        if problems := [
            each for it in used for each in out_of_reach(it.name, netlink.abilities(it), settings)
        ]:
            raise EquipmentError("\n".join(problems))
        laptop = Laptop(netlink, undoing, interface, adapter, method)
        if campaign is not None:
            laptop.rejoiner = rejoining.enter_context(keeping(netlink, interface, campaign, tell))
        yield laptop


def repair(interface: str, adapter: str | None = None) -> list[str]:
    """Undoes what a dead collector left, and says what. An unplugged adapter took our changes with it."""
    try:
        netlink = Netlink()
    except NoWifi:
        return []
    with closing(netlink):
        return adapters.repair(netlink, interface, adapter)


@contextmanager
def rejoined(interface: str, campaign: str, tell: Tell) -> Iterator[None]:
    """If the campaign's collector died, brings the laptop back to its AP while the block repairs that."""
    with ExitStack() as stack:
        rejoiner = None
        with suppress(NoWifi):
            netlink = stack.enter_context(closing(Netlink()))
            note = ProfileNote(netlink, interface, campaign)
            if note.read():
                rejoiner = stack.enter_context(keeping(netlink, interface, campaign, tell))
            else:
                note.write(None)  # another campaign's
        yield
        deadline = time.monotonic() + _REJOIN_S
        while rejoiner and not rejoiner.at_home and time.monotonic() < deadline:
            time.sleep(_POLL_S)


class Laptop:
    _station: Interface

    def __init__(
        self,
        netlink: Netlink,
        undoing: ExitStack,
        interface: str,
        adapter: str | None,
        method: Method | Literal["auto"],
    ) -> None:
        self.method = method  # "auto" becomes "station" if no monitor can be made
        self.no_monitor: str | None = None  # why not
        self.power_save_stays_on = False
        self.rejoiner: Rejoiner | None = None
        self._netlink = netlink
        self._undoing = undoing
        self._interface = interface
        self._adapter = adapter
        self._monitor: Interface | None = None
        self._bssid: str | None = None  # the AP's, once its driver has named it
        try:
            self._prepare()
        except NoMonitor as error:
            if method != "auto":
                raise
            undoing.close()
            self.method, self.no_monitor, self._adapter = "station", str(error), None
            self._prepare()

    @property
    def versions(self) -> dict[str, str]:
        return system.versions(self.monitor_name or self._interface)

    @property
    def monitor_name(self) -> str | None:
        return self._monitor.name if self._monitor else None

    @property
    def station(self) -> str:
        # NetworkManager scans under a random address, and may choose another for each connection.
        station = self._present_station()
        link = self.link() if station.links else None
        return link.station if link else station.mac

    def associated_bssid(self) -> str | None:
        station = self._present_station()
        found = self.link() if station.links else self._netlink.peer(station)
        return found.bssid if found else None

    def link(self, frequency_mhz: int | None = None) -> Association | None:
        """Of a multi-link connection, the link to the surveyed radio."""
        links = self._netlink.links(self._present_station())
        return max(
            links,
            key=lambda each: (each.bssid == self._bssid, each.frequency_mhz == frequency_mhz),
            default=None,
        )

    def wait_for_link(
        self,
        timeout_s: float,
        bssid: str | None = None,
        frequency_mhz: int | None = None,
        bandwidth_mhz: int | None = None,
    ) -> Association | None:
        """The link once it can carry traffic and is as described, or None when the time is up."""
        deadline = time.monotonic() + timeout_s
        self._bssid = bssid.lower() if bssid else self._bssid
        if self.rejoiner:
            self.rejoiner.expect(bssid, frequency_mhz)
        while True:
            link = self.link(frequency_mhz)
            if (
                link
                and link.address
                and (bssid is None or bssid.lower() == link.bssid)
                and frequency_mhz in (None, link.frequency_mhz)
                and bandwidth_mhz in (None, link.bandwidth_mhz)
            ):
                return link
            if time.monotonic() >= deadline:
                return None
            time.sleep(_POLL_S)

    @contextmanager
    def listening(self, setting: Setting) -> Iterator[MonitorListener]:
        self._make_ready()
        if self._monitor is None:
            raise NoMonitor(self.no_monitor or "The laptop was made ready for the station method alone.")
        self._netlink.set_up(self._monitor, True)  # flight mode leaves it down
        if self._adapter:
            self._tune(self._monitor, setting)
        with closing(_capture_on(self._monitor)) as capture:
            yield MonitorListener(self._netlink, self._station, self._monitor, setting, capture)

    @contextmanager
    def polling(self, setting: Setting) -> Iterator[StationPoller]:
        self._make_ready()
        yield StationPoller(
            self._netlink, self._station, setting, lambda: self.rejoiner.trouble if self.rejoiner else None
        )

    def channel_survey(self, setting: Setting) -> ChannelSurvey | None:
        try:
            surveys = self._netlink.channel_surveys(self._station)
        except Refused:
            return None
        return next((each for each in surveys if each.frequency_mhz == setting.frequency_mhz), None)

    def _prepare(self) -> None:
        self._monitor = None
        self._station, second = self._undoing.enter_context(
            adapters.held(self._netlink, self._interface, self._adapter)
        )
        if self.method != "station":
            self._monitor = adapters.make_monitor(self._netlink, self._station, second)
            _capture_on(self._monitor).close()
        self._turn_power_save_off()

    def _make_ready(self) -> None:
        # An adapter that was plugged in again, or whose driver was reloaded, is a new one to the kernel.
        present = {interface.index: interface for interface in self._netlink.interfaces()}
        self._monitor = present.get(self._monitor.index) if self._monitor else None
        if self._station.index not in present or (self._monitor is None and self.method != "station"):
            self._undoing.close()
            self._prepare()
        self._turn_power_save_off()  # NetworkManager turns it on at each activation

    def _turn_power_save_off(self) -> None:
        try:
            changes.turn_power_save_off(self._netlink, self._station)
        except Refused as error:
            if error.code != errno.EPERM or self.method != "station":
                raise
            self.power_save_stays_on = True

    def _tune(self, monitor: Interface, setting: Setting) -> None:
        adapters.clear_the_way(self._netlink, monitor)
        centre_mhz = setting.centre_mhz or setting.frequency_mhz
        try:
            self._netlink.tune(monitor, setting.frequency_mhz, setting.bandwidth_mhz, centre_mhz)
        except Refused as error:
            cures = {
                errno.EBUSY: "Something else uses the second adapter: make it unmanaged in NetworkManager.",
                errno.EINVAL: "The second adapter or its country does not allow that channel: see `iw list`.",
            }
            raise EquipmentError(f"{error} {cures.get(error.code, '')}".strip()) from error

    def _present_station(self) -> Interface:
        return named(self._netlink.interfaces(), self._interface, "capture.interface")


def _capture_on(monitor: Interface) -> CaptureSocket:
    capture = CaptureSocket(monitor.name)
    if not capture.is_radiotap:
        capture.close()
        raise NoMonitor(
            f"{monitor.name} delivers no radiotap headers, so no signal strength. "
            "Use an adapter with a mac80211 driver as capture.second_adapter."
        )
    return capture
