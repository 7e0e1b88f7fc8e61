"""MAC addresses, as text and as the integers that frames carry."""

import re

NO_ADDRESS = -1
GROUP_BIT = 1 << 40
BROADCAST = 2**48 - 1


def parse_address(text: str) -> int:
    """Takes the spellings of Linux, Windows and Cisco."""
    digits = re.sub(r"[:.-]", "", text.strip())
    if not re.fullmatch(r"[0-9a-fA-F]{12}", digits):
        raise ValueError(f"{text!r} is not a MAC address. Write six pairs, such as 02:00:5e:10:00:01.")
    return int(digits, 16)


def format_address(address: int) -> str:
    return int(address).to_bytes(6, "big").hex(":")
