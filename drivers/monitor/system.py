"""What /sys and /proc say about an interface."""

import platform
from pathlib import Path

_COUNTERS = Path("/proc/self/net/dev")


def versions(interface: str, interfaces: Path = Path("/sys/class/net")) -> dict[str, str]:
    """RSSI is not comparable across drivers, so each run records the one that measured it."""
    driver = interfaces / interface / "device" / "driver"
    name = driver.resolve().name if driver.exists() else "unknown"
    # A driver from the kernel's own tree has no version but the kernel's.
    version = driver / "module" / "version"
    if version.exists():
        name += f" {version.read_text().strip()}"
    return {"kernel": platform.release(), "wifi_driver": name}


def packets_received(interface: str, table: Path = _COUNTERS) -> int:
    return _received(interface, table)[1]


def bytes_received(interface: str, table: Path = _COUNTERS) -> int:
    return _received(interface, table)[0]


def carrier_changes(interface: str) -> int | None:
    """How often the link has come or gone."""
    try:
        return int(Path("/sys/class/net", interface, "carrier_changes").read_text())
    except OSError:
        return None


def _received(interface: str, table: Path) -> tuple[int, int]:
    for line in table.read_text().splitlines():
        name, _, counters = line.partition(":")
        if name.strip() == interface:
            size, packets, *_ = counters.split()
            return int(size), int(packets)
    return 0, 0
