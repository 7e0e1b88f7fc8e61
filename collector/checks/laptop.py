"""The laptop's privileges, its adapters and its link. Nothing here changes anything."""

from collections.abc import Sequence

from collector.checks.findings import Finding, failed, ok, together
from drivers.equipment.setting import Setting
from drivers.monitor.interfaces import Abilities, Association
from drivers.monitor.privileges import CURE, missing_capabilities
from fitting.wording import listed


def check_privileges() -> Finding:
    if missing := missing_capabilities():
        return failed(f"This process lacks {' and '.join(missing)}.", CURE)
    return ok("This process has CAP_NET_ADMIN and CAP_NET_RAW.")


def check_adapters(adapters: dict[str, Abilities], settings: Sequence[Setting]) -> Finding:
    """The last of `adapters` is the one that monitors."""
    problems = [problem for name, can in adapters.items() for problem in _out_of_reach(name, can, settings)]
    name, can = list(adapters.items())[-1]
    if not can.monitor:
        cure = "Name an adapter that `iw list` shows with monitor mode as capture.second_adapter."
        problems.append(failed(f"{name}'s driver has no monitor mode.", cure))
    return together(problems, ok(f"{name} can monitor every channel swept, up to {can.widest_mhz} MHz wide."))


def _out_of_reach(name: str, can: Abilities, settings: Sequence[Setting]) -> list[Finding]:
    if not can.frequencies_mhz:
        return [failed(f"{name} has no 5 GHz channels.", "Use an 802.11ac or later adapter.")]
    problems = []
    if barred := sorted({each.channel for each in settings if each.frequency_mhz not in can.frequencies_mhz}):
        problems.append(
            failed(
                f"{name} may not use channel {listed([str(channel) for channel in barred])}.",
                "Set the laptop's country with `iw reg set XX`, or change sweep.channels.",
            )
        )
    if (widest_mhz := max(each.bandwidth_mhz for each in settings)) > can.widest_mhz:
        problems.append(
            failed(
                f"{name} receives at most {can.widest_mhz} MHz, and the sweep goes to {widest_mhz} MHz.",
                "Use another adapter, or narrow sweep.bandwidths_mhz.",
            )
        )
    return problems


def check_link(interface: str, link: Association | None, ap_bssid: str | None) -> Finding:
    if link is None:
        return failed(
            f"{interface} is not connected.",
            "Join the AP's 5 GHz network, near the AP. `rfkill` shows whether Wi-Fi is switched off.",
        )
    joined = f"{interface} is connected to {link.bssid} on {link.frequency_mhz} MHz"
    if ap_bssid and link.bssid != ap_bssid.lower():
        return failed(
            f"{joined}, but the AP's 5 GHz radio is {ap_bssid}.",
            f"Join that one: `nmcli device wifi connect {ap_bssid} ifname {interface}`.",
        )
    if on_air(link) is None:
        return failed(f"{joined}, which is not in the 5 GHz band.", "Join the AP's 5 GHz network.")
    if not link.address:
        return failed(
            f"{joined}, but has no IP address.", "Turn on the AP's DHCP server, or set one by hand."
        )
    signal = f", at {link.signal_dbm} dBm" if link.signal_dbm else ""
    return ok(f"{joined}{signal}.")


def on_air(link: Association) -> Setting | None:
    """The channel and width to listen on. The laptop cannot know the power, and listening needs none."""
    if not link.frequency_mhz or not 5000 < link.frequency_mhz < 5900:
        return None
    return Setting((link.frequency_mhz - 5000) // 5, link.bandwidth_mhz or 20, 0)
