"""NetworkManager as a `Connector`."""

from collections.abc import Sequence

from drivers.networkmanager.bus import Bus
from drivers.networkmanager.connector import Standing
from drivers.networkmanager.device import ACTIVATED, DISCONNECTED, FAILED, NEED_AUTH, Device
from drivers.networkmanager.supplicant import Supplicant

# NMDeviceStateReason, with the names that NetworkManager's log gives them.
_NO_SECRETS, _SUPPLICANT_DISCONNECT, _SUPPLICANT_TIMEOUT, _SSID_NOT_FOUND = 7, 8, 11, 53
_REASONS = {
    5: "ip-config-unavailable: no DHCP server answered",
    6: "ip-config-expired: the DHCP lease ran out",
    _NO_SECRETS: "no-secrets: it took a failed handshake for a wrong password",
    _SUPPLICANT_DISCONNECT: "supplicant-disconnect: the AP dropped the laptop",
    10: "supplicant-failed: wpa_supplicant stopped",
}


class NetworkManager:
    name = "NetworkManager"
    permission = "Run at the laptop's own screen, or with sudo; a service needs a polkit rule."

    def __init__(self, bus: Bus, interface: str) -> None:
        self._device = Device(bus, interface)
        self._supplicant = Supplicant(bus, interface)
        self._ssids: dict[str, bytes] = {}

    def standing(self) -> Standing:
        now = self._device.state()
        reasons = [
            each for each in self._device.failures() if each not in (_SSID_NOT_FOUND, _SUPPLICANT_TIMEOUT)
        ]
        # Every activation passes through NEED_AUTH. With a reason, it waits for a dialog to be answered.
        asking = now.state == NEED_AUTH and now.reason in (_SUPPLICANT_DISCONNECT, _SUPPLICANT_TIMEOUT)
        reasons += [_NO_SECRETS] * (asking and now.reason == _SUPPLICANT_DISCONNECT)
        failure = _REASONS.get(reasons[-1], f"reason {reasons[-1]}") if reasons else None
        if now.state < DISCONNECTED:
            return Standing("off")
        idle = asking or now.state in (DISCONNECTED, FAILED)
        return Standing(
            "idle" if idle else "up" if now.state == ACTIVATED else "trying",
            now.profile_uuid,
            failure,
            refused=_NO_SECRETS in reasons,
        )

    def activate(self, profile: str) -> None:
        self._device.activate(profile)

    def search(self, profile: str, frequencies_mhz: Sequence[int]) -> None:
        if self._supplicant.is_within_reach():
            self._supplicant.search(self._ssid(profile), frequencies_mhz)

    def roam(self, profile: str, bssid: str, frequencies_mhz: Sequence[int]) -> None:
        if self._supplicant.is_within_reach():
            self._supplicant.roam(self._ssid(profile), bssid, frequencies_mhz)

    def _ssid(self, uuid: str) -> bytes:
        if uuid not in self._ssids:
            self._ssids |= {uuid: b""} | {each.uuid: each.ssid for each in self._device.profiles()}
        return self._ssids[uuid]
