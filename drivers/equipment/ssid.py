"""A network's name: up to 32 bytes of any kind."""

import unicodedata

EVERY_SSID = "*"


def ssid_text(raw: bytes) -> str:
    r"""As UTF-8, with other bytes and control characters written \xNN. A hidden network's is empty."""
    if not any(raw):
        return ""
    if raw == EVERY_SSID.encode():
        return r"\x2a"
    return "".join(
        "".join(f"\\x{byte:02x}" for byte in character.encode())
        if unicodedata.category(character) in ("Cc", "Zl", "Zp")
        else character
        for character in raw.decode(errors="backslashreplace")
    )
