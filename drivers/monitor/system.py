"""What /sys and /proc say about an interface."""

import platform
from pathlib import Path


def versions(interface: str, interfaces: Path = Path("/sys/class/net")) -> dict[str, str]:
    """RSSI is not comparable across drivers, so each run records the one that measured it."""
    driver = interfaces / interface / "device" / "driver"
    name = driver.resolve().name if driver.exists() else "unknown"
    # A driver from the kernel's own tree has no version but the kernel's.
    version = driver / "module" / "version"
    if version.exists():
        name += f" {version.read_text().strip()}"
    return {"kernel": platform.release(), "wifi_driver": name}


def packets_received(interface: str, table: Path = Path("/proc/self/net/dev")) -> int:
    for line in table.read_text().splitlines():
        name, _, counters = line.partition(":")
        if name.strip() == interface:
            return int(counters.split()[1])
    return 0
