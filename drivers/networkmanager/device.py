"""One Wi-Fi device as NetworkManager sees it, and its saved profiles. Nothing here edits a profile."""

from contextlib import suppress
from dataclasses import dataclass

from drivers.networkmanager.bus import Bus, BusError, plain

SERVICE = "org.freedesktop.NetworkManager"
_ROOT = "/org/freedesktop/NetworkManager"
_DEVICE, _WIRELESS = f"{SERVICE}.Device", f"{SERVICE}.Device.Wireless"
_NOTHING = "/"

# NMDeviceState. Those between DISCONNECTED and ACTIVATED are the steps of an activation.
UNMANAGED, DISCONNECTED, NEED_AUTH, ACTIVATED, FAILED = 10, 30, 60, 100, 120


@dataclass(frozen=True)
class Profile:
    uuid: str
    name: str
    ssid: bytes
    autoconnect: bool = True
    bssid: str | None = None  # this and the next two are what it is locked to
    band: str | None = None  # "a" or "bg"
    channel: int | None = None
    key_management: str | None = None  # "wpa-psk", "sae" and so on; None for an open network


@dataclass(frozen=True)
class DeviceState:
    state: int
    reason: int  # NMDeviceStateReason, of the last change
    profile_uuid: str | None  # active, or being activated


class Device:
    """Every method may raise `BusError`. Object paths are looked up afresh, as a restart changes them."""

    def __init__(self, bus: Bus, interface: str) -> None:
        self.interface = interface
        self._bus = bus

    def is_managed(self) -> bool:
        """False too if NetworkManager is not running."""
        with suppress(BusError):
            return self._bus.is_running(SERVICE) and self.state().state > UNMANAGED
        return False

    def state(self) -> DeviceState:
        path = self._path()
        state, reason = self._bus.property(SERVICE, path, f"{_DEVICE}.StateReason")
        active, uuid = self._bus.property(SERVICE, path, f"{_DEVICE}.ActiveConnection"), None
        if active != _NOTHING:
            with suppress(BusError):  # it has just ended
                uuid = self._bus.property(SERVICE, active, f"{SERVICE}.Connection.Active.Uuid")
        return DeviceState(state, reason, uuid)

    def failures(self) -> list[int]:
        """The reason of each since this was last asked. A device forgets it within milliseconds."""
        changes = self._bus.signals(SERVICE, f"{_DEVICE}.StateChanged")
        return [reason for path, (state, _, reason) in changes if state == FAILED and path == self._path()]

    def profiles(self) -> list[Profile]:
        """Those with which this device could join a network, in range or not."""
        found = []
        for path in self._bus.call(SERVICE, f"{_ROOT}/Settings", f"{SERVICE}.Settings.ListConnections")[0]:
            try:  # GetSettings never holds a secret
                (tables,) = self._bus.call(SERVICE, path, f"{SERVICE}.Settings.Connection.GetSettings")
            except BusError:  # another user's
                continue
            connection, wifi, security = (
                plain(tables.get(name, {}))
                for name in ("connection", "802-11-wireless", "802-11-wireless-security")
            )
            here = connection.get("interface-name", self.interface) == self.interface
            if wifi and here and wifi.get("mode", "infrastructure") == "infrastructure":
                profile = Profile(
                    uuid=connection["uuid"],
                    name=connection["id"],
                    ssid=wifi.get("ssid", b""),
                    autoconnect=connection.get("autoconnect", True),
                    bssid=wifi.get("bssid", b"").hex(":") or None,
                    band=wifi.get("band"),
                    channel=wifi.get("channel") or None,
                    key_management=security.get("key-mgmt"),
                )
                found.append(profile)
        return found

    def may_activate(self) -> bool:
        (permissions,) = self._bus.call(SERVICE, _ROOT, f"{SERVICE}.GetPermissions")
        return bool(permissions.get(f"{SERVICE}.network-control") == "yes")

    def activate(self, uuid: str) -> None:
        """Returns once the activation has begun. It ends whatever the device was doing."""
        (profile,) = self._bus.call(
            SERVICE, f"{_ROOT}/Settings", f"{SERVICE}.Settings.GetConnectionByUuid", "s", uuid
        )
        self._bus.call(
            SERVICE, _ROOT, f"{SERVICE}.ActivateConnection", "ooo", profile, self._path(), _NOTHING
        )

    def request_scan(self) -> None:
        """Of every channel. It returns at once.

        NetworkManager puts it off while it connects, or for some seconds after its last scan.
        """
        self._bus.call(SERVICE, self._path(), f"{_WIRELESS}.RequestScan", "a{sv}", {})

    def _path(self) -> str:
        return str(self._bus.call(SERVICE, _ROOT, f"{SERVICE}.GetDeviceByIpIface", "s", self.interface)[0])
