"""A thread that notices a lost link, whatever the survey is waiting for, and has it brought back."""

import os
import re
import threading
import time
import zlib
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path

from drivers.equipment.protocols import Tell
from drivers.errors import EquipmentError
from drivers.monitor import system
from drivers.monitor.interfaces import Interface, Refused, named
from drivers.monitor.netlink import Netlink
from drivers.networkmanager.bus import Bus
from drivers.networkmanager.rejoining import Rejoiner, connector_of

_EVERY_S = 0.25
_NOTE = re.compile(r"\[tmb-survey: (\w+) joins by (\S+)\]")


@contextmanager
def keeping(netlink: Netlink, interface: str, campaign: str, tell: Tell) -> Iterator[Rejoiner | None]:
    """Keeps the laptop on the AP until the block ends. None if no known program manages the interface."""
    with closing(Bus()) as bus:
        note = ProfileNote(netlink, interface, campaign)
        connector = connector_of(bus, interface)
        if connector is None:
            note.write(None)
            yield None
            return
        rejoiner = Rejoiner(connector, tell, note.read())
        ending = threading.Event()
        arguments = (netlink, interface, rejoiner, note, ending)
        thread = threading.Thread(target=_keep, args=arguments, name="rejoin", daemon=True)
        thread.start()
        try:
            yield rejoiner
        finally:
            ending.set()
            thread.join(2)
            note.write(None)


def _keep(
    netlink: Netlink, interface: str, rejoiner: Rejoiner, note: "ProfileNote", ending: threading.Event
) -> None:
    settled = None
    while not ending.is_set():
        # While the carrier has not changed, the link is the one that was last seen.
        now = (system.carrier_changes(interface), rejoiner.bssid)
        if now != settled or now[0] is None:
            with suppress(EquipmentError):  # the run that it spoils reports it
                links = netlink.links(named(netlink.interfaces(), interface, "capture.interface"))
                joined = {link.bssid: link.frequency_mhz for link in links}
                settled = now if rejoiner.tend(joined, time.monotonic()) else None
                if settled and rejoiner.confirmed and not ending.is_set():
                    note.write(rejoiner.profile)
        ending.wait(_EVERY_S)


class ProfileNote:
    """Which profile joins the campaign's AP, for whoever comes after a crash.

    Like the notes of `changes`, it goes into the interface's alias. A user who may not write that gets a
    file in their runtime folder, which does not outlive a reboot either.
    """

    def __init__(self, netlink: Netlink, interface: str, campaign: str) -> None:
        self._netlink = netlink
        self._interface = interface
        self._campaign = f"{zlib.crc32(os.fsencode(campaign)):08x}"
        folder = os.environ.get("XDG_RUNTIME_DIR")
        self._file = Path(folder, f"tmb-survey-{interface}") if folder else None

    def read(self) -> str | None:
        """Another campaign's says nothing of this one's AP."""
        text = ""
        with suppress(EquipmentError):
            text = self._netlink.alias(self._station())
        with suppress(OSError, ValueError):
            text += self._file.read_text() if self._file else ""
        return next((profile for whose, profile in _NOTE.findall(text) if whose == self._campaign), None)

    def write(self, profile: str | None) -> None:
        """None removes it. A survey goes on without one."""
        note = f"[tmb-survey: {self._campaign} joins by {profile}]" if profile else ""
        with suppress(EquipmentError, OSError):
            if self._file and not note:
                self._file.unlink(missing_ok=True)
        with suppress(EquipmentError, OSError):
            try:
                self._netlink.edit_alias(self._station(), lambda alias: _NOTE.sub("", alias) + note)
            except Refused:
                if self._file and note:
                    self._file.write_text(note)

    def _station(self) -> Interface:
        return named(self._netlink.interfaces(), self._interface, "capture.interface")
