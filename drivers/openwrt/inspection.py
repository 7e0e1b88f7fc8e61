"""What an AP is and what state it is in. Nothing here changes it."""

import json
import re
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from drivers.equipment.protocols import Shell
from drivers.errors import EquipmentError
from drivers.openwrt.iw import Phy, parse_country, parse_phys
from drivers.openwrt.limits import Limits
from drivers.openwrt.pending import Pending, listed, parse_pending
from drivers.openwrt.radio import Radio, RadioDown, find_radio
from drivers.openwrt.script import parse_sections, run_script

_OLDEST, _NEWEST = (21, 2), (25, 12)


@dataclass(frozen=True)
class Facts:
    firmware: str
    release: tuple[int, int] | None  # None for a snapshot
    model: str
    global_country: str | None  # what `iw reg set` last set
    radio: Radio
    limits: Limits
    pending: Pending
    leased: bool  # a collector holds the AP, or has left it changed

    @property
    def hazard(self) -> str | None:
        return self.pending.hazard(self.radio)

    @property
    def cautions(self) -> list[str]:
        found = []
        if self.release and not _OLDEST <= self.release <= _NEWEST:
            found.append(
                f"{self.firmware} is outside the releases that this was written for, 21.02 to 25.12."
            )
        if self.pending.edits and not self.hazard:
            found.append(
                f"Someone has uncommitted changes on the AP ({listed(self.pending.edits)}). They stay "
                "uncommitted, but a radio restart applies any that are not about this radio's channel "
                "or power."
            )
        if self.radio.mld_address:
            found.append(
                f"{self.radio.ifname} is a multi-link (MLO) network, so its power changes on every link, and "
                f"the laptop may take its traffic on another band. Survey on a {self.radio.band:g} GHz "
                "network of its own."
            )
        return found


def inspect(
    shell: Shell, radio: str | None = None, bssid: str | None = None, timeout_s: float = 20, band: float = 5
) -> Facts:
    """`bssid` is the laptop's, and chooses among several radios or networks."""
    sections = parse_sections(run_script(shell, "inspect", timeout_s=timeout_s))
    found = find_radio(sections, shell.name, radio, bssid, band)
    if found.on_air is None or found.phy is None:
        raise RadioDown(
            f"{shell.name}: the {band:g} GHz radio {found.name} is not on air. "
            "Wait if it is starting or listening for radar; else see `logread` there."
        )
    board = _board(sections.get("board", ""))
    release = board.get("release", {})
    number = re.match(r"(\d+)\.(\d+)", release.get("version", ""))
    regulatory = sections.get("country", "")
    phy = parse_phys(sections.get("phys", ""), band).get(found.phy) or Phy(f"phy{found.phy}", {}, (), ())
    return Facts(
        firmware=release.get("description") or "OpenWrt",
        release=(int(number[1]), int(number[2])) if number else None,
        model=board.get("model", ""),
        global_country=parse_country(regulatory),
        radio=found,
        limits=Limits(phy, band, parse_country(regulatory, found.phy), found.options),
        pending=_pending(sections),
        leased=bool(sections.get("lease", "").strip()),
    )


def raw_replies(shell: Shell) -> str:
    """All that `inspect` reads, and the survey dumps. It holds the Wi-Fi key."""
    return run_script(shell, "inspect", "surveys", timeout_s=30)


def look(shell: Shell, radio: Radio, timeout_s: float) -> Radio:
    """The radio alone, whatever its state."""
    sections = parse_sections(run_script(shell, "look", timeout_s=timeout_s))
    return find_radio(sections, shell.name, radio.name, radio.bssid, radio.band)


def read_pending(shell: Shell, radio: Radio, holder: str, timeout_s: float) -> tuple[Radio, Pending]:
    """What a restart would apply. The AP keeps any later edit out of the reloads of `holder`'s lease."""
    sections = parse_sections(run_script(shell, "pending", holder, timeout_s=timeout_s))
    return find_radio(sections, shell.name, radio.name, radio.bssid, radio.band), _pending(sections)


def read_log(shell: Shell, timeout_s: float) -> str:
    """The last lines from hostapd and netifd, if they can be had."""
    with suppress(EquipmentError):
        return parse_sections(run_script(shell, "log", timeout_s=timeout_s)).get("log", "")
    return ""


def _pending(sections: dict[str, str]) -> Pending:
    return parse_pending(sections.get("changes", ""), sections.get("config", ""))


def _board(text: str) -> dict[str, Any]:
    try:
        return dict(json.loads(text))
    except ValueError:
        return {}
