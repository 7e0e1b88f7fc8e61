"""From what Wireshark shows in a column to what tshark would print for the field."""

import re

_FULL = re.compile(r"(?<![0-9a-f:])[0-9a-f]{2}([:-][0-9a-f]{2}){5}(?![0-9a-f:])", re.IGNORECASE)
_AFTER_VENDOR = re.compile(r".+_([0-9a-f]{1,2}(?::[0-9a-f]{2}){0,2})(?: \(.*)?", re.IGNORECASE)
_GROUP = re.compile(r"broadcast|ipv[46]mcast|spanning-tree|lldp_multicast|nearest", re.IGNORECASE)
_WITH_UNIT = re.compile(r"([-+\u2212]?[0-9]+(?:\.[0-9]+)?)\s*(?:dbm?|mhz)?(?:\s*[,(].*)?", re.IGNORECASE)
_CHANNEL_NOTE = re.compile(r"([0-9]{4}) \[.*\]")  # the predefined column: 2437 [BG 6]
_FLAGS = re.compile(r"Flags=[.a-zA-Z]{6}([.F])([.T])")
_SSID = re.compile(r"SSID=(.*)")
_BEACON, _PROBE_RESPONSE, _DATA, _NULL, _OTHER = "0x08", "0x05", "0x20", "0x24", "0x0d"
_KINDS = {
    _BEACON: re.compile("beacon"),
    _PROBE_RESPONSE: re.compile("probe response"),
    _NULL: re.compile(r"(qos )?(null function|cf-)"),
    _OTHER: re.compile(
        r"probe request|(re|dis)?associat|(de)?authentication|action|atim|acknowledgement|request-to-send|"
        r"clear-to-send|802\.11 block ack|power-save poll|control wrapper|trigger|beamforming report|"
        r"(vht|he|eht)[/a-z]* ndp|measurement pilot|unrecognized|unknown protocol version|pv1|"
        r".*\[malformed packet"
    ),
}


def address(cell: str) -> str:
    """Empty for an IP address or a host's name. `Vendor_aa:bb:cc` is 00:00:00:aa:bb:cc."""
    if full := _FULL.search(cell):
        return full[0]
    if _GROUP.match(cell):
        return "ff:ff:ff:ff:ff:ff"
    if half := _AFTER_VENDOR.fullmatch(cell):
        return int(half[1].replace(":", ""), 16).to_bytes(6, "big").hex(":")
    return ""


def number(cell: str) -> str:
    """Without its unit. Of several, as with a signal for each antenna, the first."""
    found = _WITH_UNIT.fullmatch(cell) or _CHANNEL_NOTE.fullmatch(cell)
    return found[1] if found else cell


def kind(info: str) -> str:
    """The type and subtype, near enough. Whatever names no kind of 802.11 frame is what a data frame held."""
    lower = info[:200].lower()
    return next((code for code, words in _KINDS.items() if words.match(lower)), _DATA)


def direction(info: str) -> str:
    """Whether it went to the AP."""
    flags = _FLAGS.search(info)
    return str(int(flags.groups() == (".", "T"))) if flags else ""


def ssid(info: str) -> str:
    found = _SSID.search(info)
    name = found[1].removesuffix("[Malformed Packet]") if found else ""
    if quoted := re.fullmatch(r'(\\"|""|")(.*)\1', name):
        return quoted[2]
    return "" if name.startswith(("Wildcard (Broadcast)", "<MISSING>")) else name
