"""What NetworkManager would do to a survey: scan in the middle of a run, or not come back after a restart."""

from collections.abc import Sequence

from collector.checks.findings import Finding, Status, failed, ok, skipped, together
from drivers.equipment.protocols import Shell
from drivers.errors import EquipmentError

_NOT_RUNNING, _NOT_INSTALLED = 8, 127
_BSSID, _CHANNEL, _AUTOCONNECT = "802-11-wireless.bssid", "802-11-wireless.channel", "connection.autoconnect"
_OTHERWISE = "If wpa_supplicant's file has a bgscan line, remove it."


def check_network_manager(
    shell: Shell, interface: str, adapter: str | None, bssid: str | None, channels: Sequence[int]
) -> Finding:
    listing = _nmcli(shell, "DEVICE,STATE,CON-UUID", "device", "status")
    if listing is None:
        return ok(f"NetworkManager is not running. {_OTHERWISE}")
    # A Bluetooth device is named by its address, colons and all.
    rows = [line.rsplit(":", 2) for line in listing]
    profiles = {row[0]: row[2] for row in rows if len(row) == 3 and row[1] != "unmanaged"}
    problems = []
    if adapter in profiles:
        problems.append(
            failed(
                f"NetworkManager manages {adapter}, and would take it off the channel to scan.",
                f"Run `nmcli device set {adapter} managed no`.",
            )
        )
    if interface not in profiles:
        return together(problems, ok(f"NetworkManager does not manage {interface}. {_OTHERWISE}"))
    if not profiles[interface]:
        return together(problems, skipped(f"{interface} has no active profile to look at."))
    problems += _profile_problems(shell, profiles[interface], bssid, channels)
    return together(problems, ok(f"{interface}'s profile is locked to one BSSID, so it does not scan."))


def _profile_problems(shell: Shell, uuid: str, bssid: str | None, channels: Sequence[int]) -> list[Finding]:
    lines = _nmcli(shell, f"{_BSSID},{_CHANNEL},{_AUTOCONNECT}", "connection", "show", "uuid", uuid) or []
    profile = {key: value for key, _, value in (line.partition(":") for line in lines)}
    locked = profile.get(_CHANNEL, "0")
    wrong: list[tuple[Status, str, str]] = []
    if not profile.get(_BSSID):
        detail = "The profile is not locked to a BSSID, so the laptop scans and may roam on a weak signal."
        wrong.append(("warning", detail, f"wifi.bssid {bssid or 'THE-BSSID'}"))
    if locked != "0" and {str(channel) for channel in channels} != {locked}:
        detail = f"The profile is locked to channel {locked}, and would not follow the AP."
        wrong.append(("failed", detail, "wifi.channel ''"))
    if profile.get(_AUTOCONNECT) == "no":
        detail = "The profile would not reconnect after the AP's radio restarts."
        wrong.append(("failed", detail, "connection.autoconnect yes"))
    changes = " ".join(change for _, _, change in wrong)
    cure = f"Run `nmcli connection modify {uuid} {changes} && nmcli connection up {uuid}`."
    return [Finding(status, detail, cure) for status, detail, _ in wrong]


def _nmcli(shell: Shell, fields: str, *words: str) -> list[str] | None:
    done = shell.run(["env", "LC_ALL=C", "nmcli", "--terse", "--escape", "no", "--fields", fields, *words])
    # Without a system bus, as on a server, nmcli cannot even ask whether NetworkManager runs.
    if done.code in (_NOT_RUNNING, _NOT_INSTALLED) or "Could not create NMClient" in done.err:
        return None
    if done.code:
        raise EquipmentError(f"nmcli failed: {' '.join(done.err.split()).rstrip('.')}.")
    return done.out.splitlines()
