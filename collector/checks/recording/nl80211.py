"""nl80211 messages, cut down to the attributes that are known to be harmless. The numbers are nl80211.h's."""

import struct
from collections.abc import Callable, Iterator

from collector.checks.recording.aliases import Aliases

_HEADERS = 20  # netlink's and generic netlink's
_IFNAME, _MAC, _BSS, _MLO_LINKS, _MLD_ADDR = 4, 6, 47, 312, 314
_PLAIN = {
    *(1, 3, 5, 153),  # which wiphy, interface, kind of interface and device
    *(38, 39, 98, 159, 160, 161, 313),  # frequency, width, power and link number
    *(22, 32, 113, 114, 120, 121, 143, 217),  # bands, modes, antennas, combinations and features
    *(21, 84),  # a station's and a channel's counters
}
_BSS_ADDRESSES = {1, 22}
_BSS_IN_USE = {9, 21}  # its status, or its link's number
_BSS_PLAIN = {2, 7, *_BSS_IN_USE}  # frequency and signal

_Keep = Callable[[int, bytes], bytes | None]


def without_addresses(message: bytes, aliases: Aliases) -> bytes | None:
    """None for a scan's entry about a network that the laptop is not on."""

    def of_bss(kind: int, value: bytes) -> bytes | None:
        return aliases.address(value) if kind in _BSS_ADDRESSES else value if kind in _BSS_PLAIN else None

    def keep(kind: int, value: bytes) -> bytes | None:
        if kind in (_MAC, _MLD_ADDR):
            return aliases.address(value)
        if kind == _IFNAME:
            return aliases.addresses_in(value.decode(errors="replace")).encode()
        if kind == _MLO_LINKS:
            return _filtered(value, lambda _, link: _filtered(link, keep))
        if kind == _BSS:
            return _filtered(value, of_bss)
        return value if kind in _PLAIN else None

    bss = dict(_attributes(message[_HEADERS:])).get(_BSS)
    if bss is not None and not _BSS_IN_USE & dict(_attributes(bss)).keys():
        return None
    body = _filtered(message[_HEADERS:], keep)
    # The sequence number and the port, which is a process number, become 0.
    return struct.pack("I", _HEADERS + len(body)) + message[4:8] + bytes(8) + message[16:_HEADERS] + body


def _attributes(data: bytes) -> Iterator[tuple[int, bytes]]:
    at = 0
    while at + 4 <= len(data):
        length, kind = struct.unpack_from("HH", data, at)
        if length < 4:
            return
        yield kind & 0x3FFF, data[at + 4 : at + length]
        at += length + -length % 4


def _filtered(data: bytes, keep: _Keep) -> bytes:
    kept = ((kind, value) for kind, given in _attributes(data) if (value := keep(kind, given)) is not None)
    return b"".join(
        struct.pack("HH", 4 + len(value), kind) + value + bytes(-len(value) % 4) for kind, value in kept
    )
