"""The AP's regulatory database, which tells what a country allows before the AP is put in it.

The layout is that of the `fwdb_` structures in the kernel's net/wireless/reg.c.
"""

import struct
from collections.abc import Sequence
from dataclasses import dataclass

from drivers.equipment.protocols import Shell
from drivers.equipment.setting import channel_frequency_mhz

_PATH = "/lib/firmware/regulatory.db"
_HEADER = b"RGDB\0\0\0\x14"
_DFS, _NO_IR, _AUTO_BW = 4, 8, 16


@dataclass(frozen=True)
class Rule:
    low_mhz: float
    high_mhz: float
    widest_mhz: float | None  # None where adjacent rules may be joined
    max_power_dbm: int
    radar: bool
    listen_only: bool


def fetch_rules(shell: Shell, country: str) -> list[Rule] | None:
    """None if the AP has no database that can be read; empty if the country is not in it."""
    # A shell's output is text, and OpenWrt has no base64.
    done = shell.run(["hexdump", "-v", "-e", '1/1 "%02x"', _PATH])
    try:
        return parse_rules(bytes.fromhex(done.out), country)
    except (ValueError, IndexError, struct.error):
        return None


def parse_rules(database: bytes, country: str) -> list[Rule]:
    if not database.startswith(_HEADER):
        raise ValueError("not a regulatory database of version 20")
    at = len(_HEADER)
    while True:
        code, pointer = struct.unpack_from(">2sH", database, at)
        if not pointer:
            return []
        if code == country.encode():
            length, count = database[4 * pointer], database[4 * pointer + 1]
            rules = struct.unpack_from(f">{count}H", database, 4 * pointer + length + length % 2)
            return [_rule(database, 4 * rule) for rule in rules]
        at += 4


def rule_for(rules: Sequence[Rule], channel: int, band: float = 0) -> Rule | None:
    """Channel 144 lies across two adjacent rules in some countries; the lower one then speaks for it."""
    centre_mhz = channel_frequency_mhz(channel, band)
    low = next((rule for rule in rules if rule.low_mhz <= centre_mhz - 10 < rule.high_mhz), None)
    return low if any(rule.low_mhz < centre_mhz + 10 <= rule.high_mhz for rule in rules) else None


def _rule(database: bytes, at: int) -> Rule:
    flags, power_mbm, low_khz, high_khz, widest_khz = struct.unpack_from(">xBHIII", database, at)
    return Rule(
        low_khz / 1000,
        high_khz / 1000,
        None if flags & _AUTO_BW else widest_khz / 1000,
        power_mbm // 100,  # the kernel keeps whole dBm: 13.97 allows 13
        bool(flags & _DFS),
        bool(flags & _NO_IR),
    )
