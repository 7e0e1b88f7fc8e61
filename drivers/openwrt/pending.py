"""Other people's uncommitted `uci` edits. They stay pending, but netifd applies them at any reload."""

import re
import shlex
from dataclasses import dataclass, field

from drivers.openwrt.radio import Radio

# The options that we set or rely on. A pending edit of one is masked for the moment of each reload.
_MASKED = ("channel", "htmode", "txpower", "country", "noscan")
# None is a whole section.
_CUT_THE_LINK = {None, "disabled", "band", "hwmode", "path", "device", "mode", "network"}
_CUT_THE_LINK |= {"ssid", "encryption", "key", "ieee80211w", "macaddr", "macfilter", "maclist"}


@dataclass(frozen=True)
class Edit:
    package: str
    section: str
    option: str | None
    value: str = field(repr=False)  # empty for a deletion; it may be the Wi-Fi key

    def __str__(self) -> str:
        return ".".join(filter(None, (self.package, self.section, self.option)))


def parse_changes(text: str) -> list[Edit]:
    edits = []
    for line in text.splitlines():
        if found := re.fullmatch(r"-?(wireless|network)\.([\w@\[\]-]+?)(?:\.(\w+))?(?:[+-]?=(.*))?", line):
            try:
                value = " ".join(shlex.split(found[4] or ""))
            except ValueError:  # a value of several lines
                value = found[4]
            edits.append(Edit(found[1], found[2], found[3], value))
    return list({str(edit): edit for edit in edits}.values())


def masks(edits: list[Edit], radio: Radio) -> dict[str, str]:
    """What to load in place of pending edits, so that the radio keeps to what it has now."""
    edited = {edit.option for edit in edits if (edit.package, edit.section) == ("wireless", radio.name)}
    values = {option: radio.options.get(option, "") for option in _MASKED if option in edited}
    return {option: value for option, value in values.items() if re.fullmatch(r"[\w.+-]*", value)}


def hazards(edits: list[Edit], radio: Radio) -> list[Edit]:
    """Those that could lock the laptop out, which no lease of ours would undo."""

    def risky(edit: Edit) -> bool:
        if edit.package == "network":
            return True
        if edit.section not in radio.loaded or edit.option not in _CUT_THE_LINK:
            return False
        if edit.option == "disabled":
            return edit.value not in ("", "0")
        if edit.option is None:  # a section that netifd has loaded can only be made again, or deleted
            return not edit.value
        return edit.value != radio.loaded[edit.section].get(edit.option, "")

    return [edit for edit in edits if risky(edit)]
