"""The laptop's privileges, its adapters and its link. Nothing here changes anything."""

from collections.abc import Sequence

from collector.checks.findings import Finding, failed, from_message, ok, together, warning
from drivers.equipment.setting import Setting, channel_at
from drivers.monitor.interfaces import Abilities, Association
from drivers.monitor.laptop import Laptop
from drivers.monitor.privileges import CURE, missing_capabilities
from drivers.monitor.reach import out_of_reach


def without_monitor(detail: str, cure: str, method: str) -> Finding:
    """Fatal only to a campaign that insists on one."""
    if method == "auto":
        return warning(f"{detail} The survey would poll the connected link (the station method).", cure)
    return failed(detail, f'{cure} Or set capture.method = "station".')


def check_privileges(method: str) -> Finding:
    if method == "station":
        return ok("The station method needs none.")
    if missing := missing_capabilities():
        return without_monitor(f"This process lacks {' and '.join(missing)}.", CURE, method)
    return ok("This process has CAP_NET_ADMIN and CAP_NET_RAW.")


def check_adapters(adapters: dict[str, Abilities], settings: Sequence[Setting], method: str) -> Finding:
    """The last of `adapters` is the one that monitors."""
    problems = [
        from_message(problem, "Use another adapter.")
        for name, can in adapters.items()
        for problem in out_of_reach(name, can, settings)
    ]
    name, can = list(adapters.items())[-1]
    if not can.monitor and method != "station":
        cure = "Name an adapter that `iw list` shows with monitor mode as capture.second_adapter."
        problems.append(without_monitor(f"{name}'s driver has no monitor mode.", cure, method))
    verb = "receive" if method == "station" else "monitor"
    return together(problems, ok(f"{name} can {verb} every channel and width swept."))


def no_monitor(message: str, method: str) -> Finding:
    found = from_message(message, "Look in `dmesg` for a fault of the Wi-Fi driver.")
    return without_monitor(found.detail, found.cure or "", method)


def check_monitor(laptop: Laptop) -> Finding:
    driver = laptop.versions["wifi_driver"]
    if laptop.no_monitor:
        return no_monitor(laptop.no_monitor, "auto")
    if laptop.monitor_name:
        return ok(f"{laptop.monitor_name} came up ({driver}), and power save can be turned off.")
    stays = " Without root, power save stays on." * laptop.power_save_stays_on
    return ok(f"The station method needs none ({driver}).{stays}")


def surveyed_link(links: Sequence[Association], band: float) -> Association | None:
    """A multi-link connection has one on each band."""
    return max(links, key=lambda link: _band_of(link) == band, default=None)


def check_link(interface: str, links: Sequence[Association], ap_bssid: str | None, band: float) -> Finding:
    link = surveyed_link(links, band)
    if link is None:
        return failed(
            f"{interface} is not connected.",
            f"Join the AP's {band:g} GHz network, near the AP. `rfkill` shows whether Wi-Fi is switched off.",
        )
    joined = f"{interface} is connected to {link.bssid} on {link.frequency_mhz} MHz"
    if ap_bssid and link.bssid != ap_bssid.lower():
        return failed(
            f"{joined}, but the AP's {band:g} GHz radio is {ap_bssid}.",
            f"Join that one: `nmcli device wifi connect {ap_bssid} ifname {interface}`.",
        )
    if _band_of(link) != band:
        cure = f"Join the AP's {band:g} GHz network, or change sweep.band."
        return failed(f"{joined}, which is not in the {band:g} GHz band.", cure)
    if not link.address:
        return failed(
            f"{joined}, but has no IP address.", "Turn on the AP's DHCP server, or set one by hand."
        )
    if len(links) > 1:
        return warning(
            f"{joined}, and on another band too, which may take the traffic.",
            "Turn multi-link operation (MLO) off on the AP.",
        )
    signal = f", at {link.signal_dbm} dBm" if link.signal_dbm else ""
    return ok(f"{joined}{signal}.")


def on_air(link: Association) -> Setting | None:
    """The channel and width to listen on. The laptop cannot know the power, and listening needs none."""
    if not link.frequency_mhz:
        return None
    band, channel = channel_at(link.frequency_mhz)
    return Setting(channel, link.bandwidth_mhz or 20, 0, band)


def _band_of(link: Association) -> float | None:
    return channel_at(link.frequency_mhz)[0] if link.frequency_mhz else None
