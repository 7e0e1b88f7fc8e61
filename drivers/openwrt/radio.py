"""The 5 GHz radio, from netifd's status and `iw dev`."""

import json
from dataclasses import dataclass, field
from typing import Any

from drivers.equipment.protocols import ReadBack
from drivers.errors import EquipmentError
from drivers.openwrt.iw import parse_interfaces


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
    section: str = ""  # of the wifi-iface

    @property
    def options(self) -> dict[str, str]:
        return self.loaded[self.name]

    @property
    def configured_power(self) -> str:
        """As `iw set txpower` takes it, and as OpenWrt's own scripts would set it."""
        power = self.loaded.get(self.section, {}).get("txpower") or self.options.get("txpower", "")
        dbm = power.partition(".")[0]
        # 25.12 reads 0 as automatic; earlier releases radiate 0 dBm.
        automatic = not dbm.isdigit() or (int(dbm) == 0 and self.on_air and self.on_air.tx_power_dbm > 0)
        return "auto" if automatic else f"fixed {int(dbm) * 100}"


def find_radio(sections: dict[str, str], host: str, name: str | None, bssid: str | None) -> Radio:
    """Of several radios or networks, the one with that BSSID."""
    try:
        status = json.loads(sections["status"])
    except (KeyError, ValueError):
        raise RadioDown(f"{host}: netifd does not answer. Let it finish booting, or restart it.") from None
    candidates = [each for each, state in status.items() if _is_5_ghz(state.get("config", {}))]
    if name and name not in candidates:
        raise EquipmentError(
            f"{host} has no 5 GHz radio named {name}; it has {', '.join(candidates) or 'none'}. "
            "Correct ap.radio."
        )
    if not candidates:
        raise EquipmentError(f"{host} has no 5 GHz radio. Correct ap.host, or check `wifi status` there.")
    enabled = [each for each in ([name] if name else candidates) if _networks(status[each])]
    if not enabled:
        raise EquipmentError(
            f"{host}: the 5 GHz radio {name or candidates[0]} is disabled or has no access point network. "
            "Enable both under Network > Wireless, and set the country there."
        )
    radios = [_radio(each, status[each], sections.get("interfaces", ""), bssid) for each in enabled]
    radios = [radio for radio in radios if radio.bssid == bssid] or radios
    if len(radios) > 1:
        raise EquipmentError(f"{host} has several 5 GHz radios: {', '.join(enabled)}. Name one as ap.radio.")
    return radios[0]


def _is_5_ghz(config: dict[str, Any]) -> bool:
    if "band" in config:
        return bool(config["band"] == "5g")
    if "hwmode" in config:
        return config["hwmode"] in ("11a", "a", "11na")
    return str(config.get("channel")).isdigit() and int(config["channel"]) > 14


def _networks(state: dict[str, Any]) -> list[dict[str, Any]]:
    """Up to 24.10 a fresh install disables the radio; from 25.12, its network."""
    if state.get("disabled"):
        return []
    configs = [(each, each.get("config", {})) for each in state.get("interfaces", [])]
    return [each for each, config in configs if config.get("mode") == "ap" and not config.get("disabled")]


def _radio(name: str, state: dict[str, Any], iw_dev: str, bssid: str | None) -> Radio:
    loaded = {each.get("section", ""): _as_uci(each["config"]) for each in _networks(state)}
    loaded[name] = _as_uci(state["config"])
    live = parse_interfaces(iw_dev)
    present = [each for each in _networks(state) if each.get("ifname") in live]
    if not present:
        return Radio(name, gave_up=bool(state.get("retry_setup_failed")), loaded=loaded)
    network = next((each for each in present if live[each["ifname"]].address == bssid), present[0])
    interface = live[network["ifname"]]
    # Until netifd is through, its scripts may still overwrite the power.
    settled = state.get("up") and not state.get("pending")
    return Radio(
        name,
        network["ifname"],
        interface.phy,
        interface.address,
        interface.on_air if settled else None,
        bool(state.get("retry_setup_failed")),
        loaded,
        network.get("section", ""),
    )


def _as_uci(config: dict[str, Any]) -> dict[str, str]:
    def text(value: Any) -> str:
        if isinstance(value, list):
            return " ".join(map(text, value))
        return str(int(value) if isinstance(value, bool) else value)

    return {option: text(value) for option, value in config.items()}
