"""What an AP is and what it may radiate. Nothing here changes it."""

import json
import re
from dataclasses import dataclass
from typing import Any

from drivers.equipment.protocols import Shell
from drivers.equipment.setting import Setting, centre_frequency_mhz
from drivers.openwrt import pending
from drivers.openwrt.iw import Phy, parse_country, parse_phys
from drivers.openwrt.pending import Edit
from drivers.openwrt.radio import Radio, RadioDown, find_radio
from drivers.openwrt.script import parse_sections, run_script

_OLDEST, _NEWEST = (21, 2), (25, 12)


@dataclass(frozen=True)
class Facts:
    firmware: str
    release: tuple[int, int] | None  # None for a snapshot
    model: str
    country: str | None  # in force on the radio
    global_country: str | None  # what `iw reg set` last set
    radio: Radio
    phy: Phy
    edits: list[Edit]
    leased: bool  # a collector holds the AP, or has left it changed

    @property
    def max_power_dbm(self) -> dict[int, float]:
        """For each channel on which an AP may start. A radar check lifts "no IR", but needs a country."""
        return {
            number: channel.max_power_dbm
            for number, channel in self.phy.channels.items()
            if (self.country != "00" if channel.radar else not channel.listen_only)
        }

    @property
    def widths_mhz(self) -> tuple[int, ...]:
        return self.phy.widths_mhz

    def obstacle(self, setting: Setting) -> str | None:
        """Why the setting cannot go on air in the country in force, and the cure."""
        return self.channel_obstacle(setting) or self.power_obstacle(setting)

    def channel_obstacle(self, setting: Setting) -> str | None:
        if not self.phy.channels:  # an `iw` that does not list them: the read-back will tell
            return None
        if setting.bandwidth_mhz not in self.widths_mhz:
            return (
                f"The AP's radio is at most {max(self.widths_mhz)} MHz wide, not {setting.bandwidth_mhz}. "
                "Change sweep.bandwidths_mhz."
            )
        if any(channel not in self.max_power_dbm for channel in _bonded(setting)):
            return (
                f"The AP may not use channel {setting.channel} at {setting.bandwidth_mhz} MHz in country "
                f"{self.country}. Set ap.country, or change sweep.channels."
            )
        return None

    def power_obstacle(self, setting: Setting) -> str | None:
        limit_dbm = self.max_power_dbm.get(setting.channel)
        if limit_dbm is None or setting.tx_power_dbm <= limit_dbm + 0.5:
            return None
        return (
            f"The AP allows {limit_dbm:g} dBm on channel {setting.channel} in country {self.country}, "
            f"not {setting.tx_power_dbm}. Set ap.country, or lower tx_power_dbm."
        )

    @property
    def hazard(self) -> str | None:
        risky = pending.hazards(self.edits, self.radio)
        if not risky:
            return None
        return (
            f"Someone has uncommitted changes on the AP ({_listed(risky)}). A radio restart would apply "
            "them, and they could cut the link. Run `uci commit` or `uci revert` there first."
        )

    @property
    def cautions(self) -> list[str]:
        found = []
        if self.release and not _OLDEST <= self.release <= _NEWEST:
            found.append(
                f"{self.firmware} is outside the releases that this was written for, 21.02 to 25.12."
            )
        if self.edits and not self.hazard:
            found.append(
                f"Someone has uncommitted changes on the AP ({_listed(self.edits)}). They stay uncommitted, "
                "but a radio restart applies any that are not about this radio's channel or power."
            )
        return found


def inspect(shell: Shell, radio: str | None = None, bssid: str | None = None, timeout_s: float = 20) -> Facts:
    """`bssid` is the laptop's, and chooses among several radios or networks."""
    sections = parse_sections(run_script(shell, "inspect", timeout_s=timeout_s))
    found = find_radio(sections, shell.name, radio, bssid)
    if found.on_air is None or found.phy is None:
        raise RadioDown(
            f"{shell.name}: the 5 GHz radio {found.name} is not on air. "
            "Wait if it is starting or listening for radar; else see `logread` there."
        )
    board = _board(sections.get("board", ""))
    release = board.get("release", {})
    number = re.match(r"(\d+)\.(\d+)", release.get("version", ""))
    regulatory = sections.get("country", "")
    return Facts(
        firmware=release.get("description") or "OpenWrt",
        release=(int(number[1]), int(number[2])) if number else None,
        model=board.get("model", ""),
        country=parse_country(regulatory, found.phy),
        global_country=parse_country(regulatory),
        radio=found,
        phy=parse_phys(sections.get("phys", "")).get(found.phy) or Phy(f"phy{found.phy}", {}, (), ()),
        edits=pending.parse_changes(sections.get("changes", "")),
        leased=bool(sections.get("lease", "").strip()),
    )


def look(shell: Shell, radio: str | None, bssid: str | None, timeout_s: float) -> Radio:
    """The radio alone, whatever its state."""
    return find_radio(
        parse_sections(run_script(shell, "look", timeout_s=timeout_s)), shell.name, radio, bssid
    )


def _board(text: str) -> dict[str, Any]:
    try:
        return dict(json.loads(text))
    except ValueError:
        return {}


def _bonded(setting: Setting) -> range:
    centre = (
        (centre_frequency_mhz(setting.channel, setting.bandwidth_mhz) or setting.frequency_mhz) - 5000
    ) // 5
    reach = setting.bandwidth_mhz // 10 - 2
    return range(centre - reach, centre + reach + 1, 4)


def _listed(edits: list[Edit]) -> str:
    return ", ".join(map(str, edits[:3])) + (f" and {len(edits) - 3} more" if len(edits) > 3 else "")
