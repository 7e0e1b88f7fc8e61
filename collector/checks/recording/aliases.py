"""Stand-ins for addresses and names. Equal values get equal ones, so a replay still finds its AP."""

import re

_ADDRESS = re.compile(r"(?:[0-9a-f]{2}:){5}[0-9a-f]{2}", re.IGNORECASE)
_NAMED_AFTER_ADDRESS = re.compile(r"(?<=wlx)[0-9a-f]{12}")  # udev's name for a USB adapter


class Aliases:
    """Numbered in order of appearance: a hash of an address or a key could be undone by trying."""

    def __init__(self) -> None:
        self._addresses: dict[bytes, bytes] = {}
        self._texts: dict[str, str] = {}

    def address(self, address: bytes) -> bytes:
        if address == b"\xff" * 6 or not any(address):
            return address
        group = address[0] & 1
        return self._addresses.setdefault(
            address, bytes([2 | group, 0xA1]) + (len(self._addresses) + 1).to_bytes(4)
        )

    def text(self, text: str) -> str:
        return text and self._texts.setdefault(text, f"text-{len(self._texts) + 1}")

    def addresses_in(self, text: str) -> str:
        text = _NAMED_AFTER_ADDRESS.sub(lambda found: self.address(bytes.fromhex(found[0])).hex(), text)
        return _ADDRESS.sub(
            lambda found: self.address(bytes.fromhex(found[0].replace(":", ""))).hex(":"), text
        )

    def known_in(self, data: bytes) -> bytes:
        """For bytes of unknown layout: every address met so far."""
        if not self._addresses:
            return data
        return re.sub(
            b"|".join(map(re.escape, self._addresses)), lambda found: self._addresses[found[0]], data
        )
