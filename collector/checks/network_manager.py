"""What NetworkManager or iwd would do to a survey: scan in mid-run, or not come back after a restart."""

from collections.abc import Iterator, Sequence

from collector.checks.findings import Finding, Status, failed, ok, skipped, together, warning
from drivers.equipment.setting import Setting
from drivers.networkmanager.bus import Bus
from drivers.networkmanager.device import Device, Profile
from drivers.networkmanager.iwd import Iwd
from drivers.networkmanager.network_manager import NetworkManager
from drivers.networkmanager.supplicant import Supplicant
from fitting.wording import listed

_MOST_NAMED = 5


def check_network_manager(
    bus: Bus, interface: str, adapter: str | None, bssid: str | None, settings: Sequence[Setting]
) -> Finding:
    problems = []
    if adapter and Device(bus, adapter).is_managed():
        problems.append(
            failed(
                f"NetworkManager manages {adapter}, and would take it off the channel to scan.",
                f"Run `nmcli device set {adapter} managed no`.",
            )
        )
    device = Device(bus, interface)
    if not device.is_managed():
        if Iwd(bus, interface).is_managing():
            problems.append(_iwd(interface, adapter))
        advice = "If wpa_supplicant's file has a bgscan line, remove it, and disable its other networks."
        return together(problems, ok(f"NetworkManager does not manage {interface}. {advice}"))
    uuid, profiles = device.state().profile_uuid, device.profiles()
    ours = next((each for each in profiles if each.uuid == uuid), None)
    if ours is None:
        return together(problems, skipped(f"{interface} has no active profile to look at."))
    problems += _profile_problems(ours, bssid, settings)
    problems += _competitors([each for each in profiles if each.autoconnect and each is not ours])
    if not device.may_activate():
        detail = "NetworkManager would not let this process bring the profile back after a lost link."
        problems.append(warning(detail, NetworkManager.permission))
    elif not Supplicant(bus, interface).is_within_reach():
        detail = (
            "wpa_supplicant is out of reach, so each rejoin waits up to 15 s for a scan of every channel."
        )
        problems.append(warning(detail, "That only costs time. Run with sudo, or join the group netdev."))
    return together(problems, ok(f"{interface}'s profile is locked to one BSSID, so it does not scan."))


def _profile_problems(profile: Profile, bssid: str | None, settings: Sequence[Setting]) -> list[Finding]:
    wrong: list[tuple[Status, str, str]] = []
    if not profile.bssid:
        detail = "The profile is not locked to a BSSID, so the laptop scans and may roam on a weak signal."
        wrong.append(("warning", detail, f"wifi.bssid {bssid or 'THE-BSSID'}"))
    if profile.channel and {each.channel for each in settings} != {profile.channel}:
        detail = f"The profile is locked to channel {profile.channel}, and would not follow the AP."
        wrong.append(("failed", detail, "wifi.channel ''"))
    if profile.band and any((profile.band == "bg") != (each.band == 2.4) for each in settings):
        detail = f"The profile is locked to the band '{profile.band}', which is not the sweep's."
        wrong.append(("failed", detail, "wifi.band '' wifi.channel ''"))
    changes = " ".join(change for _, _, change in wrong)
    cure = f"Run `nmcli connection modify {profile.uuid} {changes} && nmcli connection up {profile.uuid}`."
    return [Finding(status, detail, cure) for status, detail, _ in wrong]


def _competitors(others: Sequence[Profile]) -> Iterator[Finding]:
    if others:
        names = [repr(each.name) for each in others[:_MOST_NAMED]]
        names += [f"{len(others) - _MOST_NAMED} more"] * (len(others) > _MOST_NAMED)
        yield warning(
            f"During a long silence NetworkManager may join another saved network: {listed(names)}.",
            "The survey then brings its own back. For one in range of the walk, "
            "`nmcli connection modify NAME connection.autoconnect no` saves that delay.",
        )


def _iwd(interface: str, adapter: str | None) -> Finding:
    spare = f" Start it with `--nointerfaces {adapter}`." if adapter else ""
    return warning(
        f"iwd manages {interface}. The survey has it rejoin the AP, but that takes a scan of every channel, "
        "and on a weak signal it scans in mid-run.",
        f"Put `DisableRoamingScan=true` under [Scan] in /etc/iwd/main.conf, and restart iwd.{spare}",
    )
