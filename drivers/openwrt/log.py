"""What the AP's log says about a radio that did not start."""

import re

from drivers.equipment.setting import Setting

_A_START = re.compile(r"Set new config for phy|Configuration file:")
_A_COMPLAINT = re.compile(r"fail|\bnot\b|invalid|unable|unknown|unsupported|error", re.IGNORECASE)
# The quotation is stored with the run, which holds no secret and no client's address.
_PRIVATE = re.compile(r"psk|passw|passphrase|secret|key|([0-9a-f]{2}:){5}", re.IGNORECASE)
_QUOTED = 3


def does_not_start(setting: Setting, log: str) -> str:
    complaints: list[str] = []
    for line in log.splitlines():
        message = re.split(r"(?:hostapd|netifd)(?:\[\d+\])?: ", line, maxsplit=1)[-1].strip()
        if _A_START.search(message):
            complaints = []
        elif _A_COMPLAINT.search(message) and not _PRIVATE.search(message):
            complaints.append(message[:120])
    quotation = "; ".join(list(dict.fromkeys(complaints))[:_QUOTED])
    phy = f" {setting.phy.upper()}" if setting.phy else ""
    said = f'`logread` there says "{quotation}"' if quotation else "See `logread` there"
    return (
        f"The AP's radio does not start on channel {setting.channel} at {setting.bandwidth_mhz} MHz{phy}. "
        f"{said}. Set ap.country, or change the sweep."
    )
