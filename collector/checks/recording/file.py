"""The recording's file: JSON that its owner can read through before passing it on."""

import json
from collections.abc import Callable, Mapping
from contextlib import closing
from importlib.metadata import version
from pathlib import Path
from typing import Any

from collector.campaign import Campaign
from collector.checks.recording import ap_replies, nl80211
from collector.checks.recording.aliases import Aliases
from collector.checks.recording.headers import sample_headers
from collector.checks.recording.specimens import Specimens
from collector.errors import InputError
from collector.files.atomic import write_text
from collector.files.owner import give_back
from drivers.errors import EquipmentError

FORMAT = 1
KIND = "tmb-survey-recording"


def refuse_to_overwrite(path: Path) -> None:
    """Only an earlier recording may be replaced."""
    if path.is_dir():
        raise InputError(f"{path} is a folder. Give --record a file, such as {path / 'bench.json'}.")
    if path.is_file() and path.stat().st_size:
        with path.open("rb") as file:
            if KIND.encode() not in file.read(100):
                raise InputError(f"{path} is not a recording, and would be lost. Give --record another name.")


def write_recording(
    path: Path,
    campaign: Campaign,
    statuses: Mapping[str, str],
    specimens: Specimens,
    tell: Callable[[str], None],
) -> None:
    aliases = Aliases()
    replies = ap_replies.without_secrets(specimens.ap_replies, aliases).splitlines()
    adapters = [] if campaign.simulated else _adapters(campaign, aliases, tell)
    frames = sample_headers(specimens.frames, specimens.bssid, aliases) if specimens.bssid else []
    content = {
        "kind": KIND,
        "format": FORMAT,
        "tmb_survey": version("tmb-survey"),
        "simulated": campaign.simulated,
        "band": None if campaign.scanning else campaign.settings[0].band,
        "checks": dict(statuses),
        "ap": replies,
        "adapters": adapters,
        "frames": frames,
    }
    write_text(path, json.dumps(content, indent=1) + "\n")
    if path.is_file():
        give_back(path)
    parts = {"the AP's replies": replies, "the adapter's dumps": adapters, "radio headers": frames}
    missing = ", ".join(name for name, part in parts.items() if not part)
    tell(f"Wrote {path}, with no key, network name or address.{f' Not in it: {missing}.' if missing else ''}")


def _adapters(campaign: Campaign, aliases: Aliases, tell: Callable[[str], None]) -> list[dict[str, Any]]:
    """The campaign's, or all if it names none that is there."""
    from drivers.monitor import system
    from drivers.monitor.dumps import DumpingNetlink

    names = (campaign.capture.interface, campaign.capture.second_adapter)
    found = []
    try:
        with closing(DumpingNetlink()) as netlink:
            interfaces = netlink.interfaces()
            for interface in [each for each in interfaces if each.name in names] or interfaces:
                dumps = {
                    command: [
                        kept.hex() for each in messages if (kept := nl80211.without_addresses(each, aliases))
                    ]
                    for command, messages in netlink.dumps(interface).items()
                }
                name = aliases.addresses_in(interface.name)
                found.append({"interface": name, **system.versions(interface.name), "nl80211": dumps})
    except EquipmentError as error:
        tell(str(error))
    return found
