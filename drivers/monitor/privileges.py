"""The two capabilities that a monitor needs."""

import re
from pathlib import Path

_NEEDED = {"CAP_NET_ADMIN": 12, "CAP_NET_RAW": 13}

CURE = (
    'Run `sudo "$(which tmb-survey)" ...`, or a service with AmbientCapabilities=CAP_NET_ADMIN CAP_NET_RAW.'
)


def missing_capabilities(status: Path = Path("/proc/self/status")) -> list[str]:
    """Asks for the capabilities and not for the user: a service has them, root in a container may not."""
    effective = re.search(r"^CapEff:\s*(\w+)", status.read_text(), re.MULTILINE)
    held = int(effective[1], 16) if effective else 0
    return [name for name, bit in _NEEDED.items() if not held >> bit & 1]
