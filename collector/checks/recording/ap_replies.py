"""An OpenWrt AP's replies. Only what is known to be harmless stays as it is."""

import json
import re
import shlex
from typing import Any

from collector.checks.recording.aliases import Aliases
from drivers.openwrt.pending import parse_lines
from drivers.openwrt.script import parse_sections

_PLAIN_OPTIONS = {
    "type",
    "band",
    "hwmode",
    "channel",
    "htmode",
    "txpower",
    "country",
    "radio",
    "radios",
    "doth",
}
_PLAIN_OPTIONS |= {"noscan", "disabled", "mode", "mlo", "encryption", "ieee80211w", "wmm", "cell_density"}
_NAMES = {"section", "ifname", "device"}
_STOCK_NAME = re.compile(
    r"(default_)?radio\d+|wifinet\d+|cfg[0-9a-f]{6}|@[\w-]+\[\d+\]|wlan\d+(-\d+)?|(phy|wl)[\d.]+-[a-z]+\d+|ap-mld\d+"
)
_PLAIN_IW_LINE = re.compile(
    r"\s*(phy#|Unnamed|MLD with|- link|(ifindex|wdev|addr|type|wiphy|channel|txpower|link|Radios:) )"
)
_BOARD = ("kernel", "system", "model", "board_name", "release")


def without_secrets(replies: str, aliases: Aliases) -> str:
    sections = parse_sections(replies)
    kept = {
        "status": _json(_masked(_loaded(sections.get("status", "")), "", aliases, top=True)),
        "interfaces": _interfaces(sections.get("interfaces", ""), aliases),
        "changes": _uci(sections.get("changes", ""), aliases),
        "config": _uci(sections.get("config", ""), aliases),
        "board": _json(
            {key: value for key, value in _loaded(sections.get("board", "")).items() if key in _BOARD}
        ),
        "country": sections.get("country", ""),
        "phys": sections.get("phys", ""),
        "surveys": re.sub(
            r"(?<=from )\S+", lambda name: _name(name[0], aliases), sections.get("surveys", "")
        ),
        "lease": "someone" if sections.get("lease", "").strip() else "",
    }
    return "".join(f"#{name}\n{text.rstrip()}\n" for name, text in kept.items() if name in sections)


def _loaded(text: str) -> dict[str, Any]:
    try:
        return dict(json.loads(text))
    except (ValueError, TypeError):
        return {}


def _json(value: object) -> str:
    return json.dumps(value, indent=1) if value else ""


def _masked(value: Any, key: str, aliases: Aliases, *, top: bool = False) -> Any:
    if key in ("stations", "vlans"):
        return []
    if isinstance(value, dict):
        return {
            _name(name, aliases) if top else name: _masked(each, name, aliases)
            for name, each in value.items()
        }
    if isinstance(value, list):
        return [_masked(each, key, aliases) for each in value]
    if value is None or isinstance(value, bool) or key in _PLAIN_OPTIONS:
        return value
    return _value(key, str(value), aliases)


def _value(option: str, value: str, aliases: Aliases) -> str:
    if option in _NAMES:
        return " ".join(_name(each, aliases) for each in value.split())
    return value if option in _PLAIN_OPTIONS else aliases.text(value)


def _name(name: str, aliases: Aliases) -> str:
    """People name sections and interfaces after their networks."""
    return name if _STOCK_NAME.fullmatch(name) else aliases.text(name).replace("-", "_")


def _interfaces(text: str, aliases: Aliases) -> str:
    lines = []
    for line in text.splitlines():
        if named := re.fullmatch(r"(\s*Interface )(.*)", line):
            lines.append(named[1] + _name(named[2], aliases))
        elif named := re.fullmatch(r"(\s*ssid )(.*)", line):
            lines.append(named[1] + aliases.text(named[2]))
        elif _PLAIN_IW_LINE.match(line):
            lines.append(aliases.addresses_in(line))
    return "\n".join(lines)


def _uci(text: str, aliases: Aliases) -> str:
    lines = []
    for edit in parse_lines(text):
        path = ".".join(filter(None, (edit.package, _name(edit.section, aliases), edit.option)))
        if edit.package == "wireless" and edit.option:
            value = _value(edit.option, edit.value, aliases)
        else:
            value = (
                edit.value if edit.value.startswith("wifi-") and not edit.option else aliases.text(edit.value)
            )
        lines.append(f"{path}={shlex.quote(value)}" if value else f"-{path}")
    return "\n".join(lines)
