"""Other people's uncommitted `uci` edits. They stay pending, but netifd applies them at any reload."""

import re
import shlex
from collections import Counter
from dataclasses import dataclass, field

from drivers.openwrt.radio import Radio

# The options that we set or rely on. A pending edit of one is masked for the moment of each reload.
_MASKED = ("channel", "htmode", "txpower", "country", "noscan")
# None is a whole section.
_CUT_THE_LINK = {
    None,
    "disabled",
    "band",
    "hwmode",
    "path",
    "device",
    "mode",
    "network",
    "phy",
    "radio",
    "mlo",
}
_CUT_THE_LINK |= {"ssid", "encryption", "key", "ieee80211w", "macaddr", "macfilter", "maclist"}
# netifd reports these exactly as they are configured.
_CREDENTIALS = ("ssid", "encryption", "key")


@dataclass(frozen=True)
class Edit:
    package: str
    section: str
    option: str | None
    value: str = field(repr=False)  # empty for a deletion; it may be the Wi-Fi key

    def __str__(self) -> str:
        return ".".join(filter(None, (self.package, self.section, self.option)))


@dataclass(frozen=True)
class Section:
    """Of the wireless configuration, as the next reload would find it."""

    position: str  # such as @wifi-iface[1], which up to 24.10 is netifd's name for one without a name
    options: dict[str, str] = field(repr=False)


@dataclass(frozen=True)
class Pending:
    edits: list[Edit]
    sections: dict[str, Section]

    def masks(self, radio: str, options: dict[str, str]) -> dict[str, str]:
        """What to load in place of pending edits, so that the radio keeps to those options."""
        edited = {edit.option for edit in self.edits if (edit.package, edit.section) == ("wireless", radio)}
        values = {option: options.get(option, "") for option in _MASKED if option in edited}
        return {option: value for option, value in values.items() if re.fullmatch(r"[\w.+-]*", value)}

    def hazards(self, radio: Radio) -> list[Edit]:
        """The edits that could lock the laptop out, which no lease of ours would undo."""
        return [edit for edit in self.edits if self._is_risky(edit, radio)]

    def unapplied(self, radio: Radio) -> list[Edit]:
        """Where the configuration is ahead of the air, as after a commit without a reload."""
        return [
            Edit("wireless", name, option, "")
            for name, section in self.sections.items()
            for option in _CREDENTIALS
            if option in section.options
            and self._on_radio(name, radio)
            and (self._loaded(name, radio) or {}).get(option, section.options[option])
            != section.options[option]
        ]

    def hazard(self, radio: Radio) -> str | None:
        """Why the radio must not be restarted, and the cure."""
        if risky := self.hazards(radio):
            return (
                f"Someone has uncommitted changes on the AP ({listed(risky)}). A radio restart would apply "
                "them, and they could cut the link. Run `uci commit` or `uci revert` there first."
            )
        if ahead := self.unapplied(radio):
            return (
                f"The AP's configuration has changes that are not on air yet ({listed(ahead)}). A radio "
                "restart would apply them, and they could cut the link. Run `wifi reload` there, and rejoin."
            )
        return None

    def _is_risky(self, edit: Edit, radio: Radio) -> bool:
        if edit.package == "network":
            return True
        if edit.option not in _CUT_THE_LINK:
            return False
        section, loaded = self.sections.get(edit.section), self._loaded(edit.section, radio)
        if section is None:  # deleted or renamed; if it had no name, nothing says any more whose it was
            nameless = re.fullmatch(r"cfg[0-9a-f]{6}", edit.section)
            return loaded is not None or bool(nameless and any(name[:1] == "@" for name in radio.loaded))
        enabled = section.options.get("disabled", "0") in ("", "0")
        if loaded is None:  # a client or a mesh that joins this radio would take the channel with it
            return enabled and self._on_radio(edit.section, radio)
        if edit.option is None:
            return not edit.value
        if edit.option == "disabled":
            return not enabled
        if edit.option == "device":  # netifd does not report it
            return not self._on_radio(edit.section, radio)
        return section.options.get(edit.option, "") != loaded.get(edit.option, "")

    def _on_radio(self, name: str, radio: Radio) -> bool:
        return radio.name in self.sections[name].options.get("device", "").split()

    def _loaded(self, name: str, radio: Radio) -> dict[str, str] | None:
        section = self.sections.get(name)
        return radio.loaded.get(name) or (radio.loaded.get(section.position) if section else None)


def parse_pending(changes: str, config: str) -> Pending:
    """From `uci changes` and `uci -X show wireless`, which both call a nameless section cfg033579 or so."""
    sections: dict[str, Section] = {}
    counts: Counter[str] = Counter()
    for line in parse_lines(config):
        if line.option is None:
            sections[line.section] = Section(f"@{line.value}[{counts[line.value]}]", {})
            counts[line.value] += 1
        elif line.section in sections:
            sections[line.section].options[line.option] = line.value
    return Pending(parse_lines(changes), sections)


def listed(edits: list[Edit]) -> str:
    return ", ".join(map(str, edits[:3])) + (f" and {len(edits) - 3} more" if len(edits) > 3 else "")


def parse_lines(text: str) -> list[Edit]:
    edits = []
    for line in text.splitlines():
        if found := re.fullmatch(r"-?(wireless|network)\.([\w@\[\]-]+?)(?:\.(\w+))?(?:[+-]?=(.*))?", line):
            try:
                value = " ".join(shlex.split(found[4] or ""))
            except ValueError:  # a value of several lines
                value = found[4]
            edits.append(Edit(found[1], found[2], found[3], value))
    return list({str(edit): edit for edit in edits}.values())
