"""Which adapter scans."""

from contextlib import closing

from drivers.errors import EquipmentError
from drivers.monitor.interfaces import Interface, named
from drivers.scan.kernel import ScanNetlink


def joined_networks() -> dict[str, str | None]:
    """Each interface that can scan, with the SSID that it has joined."""
    with closing(ScanNetlink()) as kernel:
        joined = kernel.joined_ssids()
        return {each.name: joined.get(each.index) for each in kernel.interfaces() if each.mode == "managed"}


def scanning_interface(kernel: ScanNetlink, name: str | None) -> Interface:
    """The one named, or else the one that is connected, or else the only one."""
    if name is not None:
        interface = named(kernel.interfaces(), name, "capture.interface")
        if interface.mode != "managed":
            raise EquipmentError(
                f"{name} is no client interface, so it cannot scan. Change capture.interface."
            )
        return interface
    managed, joined = [each for each in kernel.interfaces() if each.mode == "managed"], kernel.joined_ssids()
    choices = [each for each in managed if each.index in joined] or managed
    if not choices:
        raise EquipmentError("This machine has no Wi-Fi interface. Plug in an adapter and load its driver.")
    if len(choices) > 1:
        names = ", ".join(sorted(each.name for each in choices))
        raise EquipmentError(
            f"This machine has several Wi-Fi interfaces. Set capture.interface to one of: {names}."
        )
    return choices[0]
