"""The bench as this laptop's own state shows it, for `init --detect`. Only the kernel is asked."""

import json
import re
import socket
import struct
import sys
import tomllib
from contextlib import closing
from dataclasses import dataclass, field
from pathlib import Path

from collector.errors import SystemFailure
from collector.files.owner import home
from drivers.equipment.setting import channel_at, widths_mhz
from drivers.errors import EquipmentError
from drivers.monitor.netlink import Netlink
from drivers.shell.ssh_config import alias_for

ROUTES = Path("/proc/net/route")
_USUAL_LIMIT_DBM = 20  # at 2.4 GHz, in most countries


@dataclass
class DetectedBench:
    interface: str
    frequency_mhz: int | None = None
    widest_mhz: int = 160  # of the adapter
    host: str | None = None
    account: list[str] = field(default_factory=list)  # what was found and what was assumed, for the user

    def filled_in(self, template: str) -> str:
        text = _with(template, "capture", "interface", self.interface)
        if "[ap]" not in text or self.frequency_mhz is None:
            return text
        band, channel = channel_at(self.frequency_mhz)
        sweep = tomllib.loads(text)["sweep"]
        possible = [width for width in widths_mhz(channel, band) if width <= self.widest_mhz]
        widths = [width for width in sweep["bandwidths_mhz"] if width in possible] or possible[-1:]
        # A template of several channels keeps their number.
        nearby = sorted(
            (each for each in range(1, 234) if set(widths) <= set(widths_mhz(each, band))),
            key=lambda each: abs(each - channel),
        )
        powers = [min(dbm, _USUAL_LIMIT_DBM) if band == 2.4 else dbm for dbm in sweep["tx_power_dbm"]]
        for table, key, value in (
            ("ap", "host", self.host),
            ("ap", "user", None),  # root, unless ~/.ssh/config knows better
            # The template's server would be some stranger on this network.
            ("traffic", "server", None),
            ("traffic", "start", "ap"),
            ("sweep", "band", band),
            ("sweep", "channels", sorted(nearby[: len(sweep["channels"])])),
            ("sweep", "bandwidths_mhz", widths),
            ("sweep", "tx_power_dbm", powers),
        ):
            text = _with(text, table, key, value)
        return text


def detect_bench(*, scanning: bool) -> DetectedBench:
    if not sys.platform.startswith("linux"):
        raise SystemFailure("--detect needs Linux. Run it on the laptop that will do the survey, or drop it.")
    with closing(Netlink()) as netlink:
        stations = sorted(
            (each for each in netlink.interfaces() if each.mode == "managed"), key=lambda each: each.name
        )
        if not stations:
            raise EquipmentError("This machine has no Wi-Fi interface. Plug in an adapter, or drop --detect.")
        gateways = _gateways()
        links = {each: link for each in stations for link in netlink.links(each) if link.frequency_mhz}
        # Of several, the one that the laptop's traffic takes.
        by_route = [each for name in gateways for each in links if each.name == name]
        station = (by_route or list(links) or stations)[0]
        found = DetectedBench(station.name)
        others = ", ".join(each.name for each in stations if each is not station)
        found.account.append(f"Interface: {station.name}{f' (there is also {others})' if others else ''}.")
        if scanning:
            return found
        if station not in links:
            raise EquipmentError(
                f"{station.name} is not connected, so there is no AP to detect. Join the AP's network, or "
                "drop --detect."
            )
        found.frequency_mhz = frequency_mhz = links[station].frequency_mhz or 0
        band, channel = channel_at(frequency_mhz)
        if can := netlink.abilities(station).bands.get(band):
            found.widest_mhz = max(can.widest_mhz.values(), default=20)
    if not widths_mhz(channel, band):
        raise EquipmentError(f"Channel {channel} at {band:g} GHz cannot be surveyed. Move the AP to another.")
    found.account.append(f"Link: {band:g} GHz, channel {channel}.")
    if gateway := gateways.get(station.name):
        found.host = alias_for(home() / ".ssh", gateway) or gateway
        known = f", {found.host} in ~/.ssh/config" if found.host != gateway else ""
        found.account.append(
            f"AP: {gateway}{known}. That is the gateway; if the AP is another box, change ap.host."
        )
    else:
        found.account.append(f"AP: not found, since {station.name} has no IPv4 gateway. Fill in ap.host.")
    found.account.append(
        "Traffic: from iperf3 on the AP, which must be installed there. For a wired host, set traffic.server "
        'and traffic.start = "running".'
    )
    return found


def _gateways() -> dict[str, str]:
    """Each interface's default IPv4 gateway, the preferred route first."""
    rows = [line.split() for line in ROUTES.read_text("utf-8", "replace").splitlines()[1:]]
    defaults = [row for row in rows if not int(row[1], 16) and not int(row[7], 16) and int(row[2], 16)]
    found: dict[str, str] = {}
    for name, _, gateway, *_ in sorted(defaults, key=lambda row: int(row[6])):
        found.setdefault(name, socket.inet_ntoa(struct.pack("=I", int(gateway, 16))))
    return found


def _with(text: str, table: str, key: str, value: object) -> str:
    """A template with one key set, or with None switched off. Its comment stays."""
    body = re.search(rf"^\[{table}\].*\n((?:(?!\[|# \[).*\n)*)", text, re.MULTILINE)
    assert body, table
    old = re.search(rf"^(?:# )?({key} = .*?)(?: +(#.*))?$", body[1], re.MULTILINE)
    if value is None and not old:
        return text
    line = f"# {old[1]}" if value is None and old else f"{key} = {json.dumps(value, ensure_ascii=False)}"
    if old is None:
        return f"{text[: body.start(1)]}{line}\n{text[body.start(1) :]}"
    line = f"{line:<31} {old[2]}" if old[2] else line
    return text[: body.start(1) + old.start()] + line + text[body.start(1) + old.end() :]
