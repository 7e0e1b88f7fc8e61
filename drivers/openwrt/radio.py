"""The surveyed radio, from netifd's status and `iw dev`."""

import json
from dataclasses import dataclass, field, replace
from typing import Any

from drivers.equipment.protocols import ReadBack
from drivers.errors import EquipmentError
from drivers.openwrt.iw import ApInterface, parse_interfaces

_BANDS = {"2g": 2.4, "5g": 5, "6g": 6}
_HWMODES = {"a": 5, "na": 5, "b": 2.4, "g": 2.4, "ng": 2.4}


class RadioDown(EquipmentError):
    """The radio is not on air, but may be on its way."""


@dataclass(frozen=True)
class Radio:
    name: str
    ifname: str = ""
    phy: int | None = None
    bssid: str = ""
    on_air: ReadBack | None = None
    gave_up: bool = False
    # What netifd last loaded, by uci section: the request, not what is on air. It holds the Wi-Fi key.
    loaded: dict[str, dict[str, str]] = field(default_factory=dict, repr=False)
    band: float = 5
    ifnames: tuple[str, ...] = ()  # of all its networks, the surveyed one first
    mld_address: str | None = None  # of a multi-link network, whose `bssid` is this band's link
    # The options of the last restart, if the AP had to take them back, and its log of that moment.
    refused: tuple[frozenset[str], str] | None = field(default=None, repr=False)

    @property
    def options(self) -> dict[str, str]:
        return self.loaded[self.name]

    @property
    def shares_phy(self) -> bool:
        """Wi-Fi 7 chips show all their bands as one phy."""
        return self.options.get("radio", "").isdigit()

    @property
    def configured_power(self) -> str:
        """As `iw set txpower` takes it, and as OpenWrt's own scripts would set it."""
        dbm = self.options.get("txpower", "").partition(".")[0]
        # 25.12 reads 0 as automatic; earlier releases radiate 0 dBm.
        automatic = not dbm.isdigit() or (int(dbm) == 0 and self.on_air and self.on_air.tx_power_dbm > 0)
        return "auto" if automatic else f"fixed {int(dbm) * 100}"

    def refusal_of(self, options: dict[str, str]) -> str | None:
        """The AP's log, if its radio did not come up with these options."""
        asked = {f"{option}={value}" for option, value in options.items()}
        return self.refused[1] if self.refused and asked <= self.refused[0] else None


def find_radio(
    sections: dict[str, str], host: str, name: str | None, bssid: str | None, band: float = 5
) -> Radio:
    """Of several radios or networks in the band, the one with that BSSID."""
    try:
        status = json.loads(sections["status"])
    except (KeyError, ValueError):
        raise RadioDown(f"{host}: netifd does not answer. Let it finish booting, or restart it.") from None
    bands = {each: _band(state.get("config", {})) for each, state in status.items()}
    candidates = [each for each in bands if bands[each] == band]
    if not candidates or (name and name not in candidates):
        has = ", ".join(f"{each} at {its:g} GHz" for each, its in bands.items() if its)
        cure = "Correct ap.radio or sweep.band" if name else "Set sweep.band, or correct ap.host"
        raise EquipmentError(
            f"{host} has no {band:g} GHz radio{f' named {name}' if name else ''}; "
            f"it has {has or 'none'}. {cure}."
        )
    enabled = [each for each in ([name] if name else candidates) if _networks(status[each])]
    if not enabled:
        raise EquipmentError(
            f"{host}: the {band:g} GHz radio {name or candidates[0]} is disabled or has no access point "
            "network. Enable both under Network > Wireless, and set the country there."
        )
    live = parse_interfaces(sections.get("interfaces", ""), band)
    radios = [_radio(each, status[each], live, bssid) for each in enabled]
    radios = [radio for radio in radios if bssid and bssid in (radio.bssid, radio.mld_address)] or radios
    if len(radios) > 1:
        raise EquipmentError(
            f"{host} has several {band:g} GHz radios: {', '.join(enabled)}. Name one as ap.radio."
        )
    asked, _, log = sections.get("refused", "").partition("\n")
    return replace(radios[0], band=band, refused=(frozenset(asked.split()), log) if asked else None)


def _band(config: dict[str, Any]) -> float | None:
    if "band" in config:
        return _BANDS.get(config["band"])
    if "hwmode" in config:  # up to 21.02.0
        return _HWMODES.get(config["hwmode"].removeprefix("11"))
    return 5 if str(config.get("channel")).isdigit() and int(config["channel"]) > 14 else 2.4


def _networks(state: dict[str, Any]) -> list[dict[str, Any]]:
    """Up to 24.10 a fresh install disables the radio; from 25.12, its network."""
    if state.get("disabled"):
        return []
    configs = [(each, each.get("config", {})) for each in state.get("interfaces", [])]
    return [each for each, config in configs if config.get("mode") == "ap" and not config.get("disabled")]


def _radio(name: str, state: dict[str, Any], live: dict[str, ApInterface], bssid: str | None) -> Radio:
    loaded = {each.get("section", ""): _as_uci(each["config"]) for each in _networks(state)}
    loaded[name] = _as_uci(state["config"])
    present = [each for each in _networks(state) if each.get("ifname") in live]
    if not present:
        return Radio(name, gave_up=bool(state.get("retry_setup_failed")), loaded=loaded)
    ifnames = sorted((each["ifname"] for each in present), key=lambda ifname: not live[ifname].has(bssid))
    interface = live[ifnames[0]]
    # Until netifd is through, its scripts may still overwrite the power.
    settled = state.get("up") and not state.get("pending")
    return Radio(
        name,
        ifnames[0],
        interface.phy,
        interface.address,
        interface.on_air if settled else None,
        bool(state.get("retry_setup_failed")),
        loaded,
        ifnames=tuple(ifnames),
        mld_address=interface.mld_address,
    )


def _as_uci(config: dict[str, Any]) -> dict[str, str]:
    def text(value: Any) -> str:
        if isinstance(value, list):
            return " ".join(map(text, value))
        return str(int(value) if isinstance(value, bool) else value)

    return {option: text(value) for option, value in config.items()}
