"""BSSIDs as tables spell them."""

import re

_PAIR = "[0-9a-f]{2}"
_SEPARATED = rf"{_PAIR}(?:[:-]{_PAIR}){{5}}|[0-9a-f]{{4}}(?:[.-][0-9a-f]{{4}}){{2}}"
_WHOLE = re.compile(rf"(?:{_SEPARATED}|[0-9a-f]{{12}}|{_PAIR}(?:[_. ]{_PAIR}){{5}}):?", re.IGNORECASE)
_UNPADDED = re.compile(r"[0-9a-f]{1,2}(:[0-9a-f]{1,2}){5}", re.IGNORECASE)  # as macOS prints them
_SHORTENED = re.compile(rf"[^\s:]+_({_PAIR}:{_PAIR}:{_PAIR})", re.IGNORECASE)  # Wireshark's Vendor_aa:bb:cc
_WITHIN = re.compile(rf"(?<![0-9a-f])(?:{_SEPARATED})(?![0-9a-f])", re.IGNORECASE)


def as_bssid(text: str) -> str:
    """In lower case with colons, or "" if the text is no address."""
    if _UNPADDED.fullmatch(text):
        return ":".join(octet.zfill(2) for octet in text.lower().split(":"))
    return ":".join(re.findall(_PAIR, text.lower())) if _WHOLE.fullmatch(text) else ""


def bssid_within(text: str) -> str:
    """Of a label such as `eduroam (02:00:5E:10:00:01)`."""
    found = _WITHIN.search(text)
    return as_bssid(found[0] if found else text)


def tidy_bssid(text: str) -> str:
    """Text that holds no address, such as `<redacted>`, still tells one transmitter from another."""
    if half := _SHORTENED.fullmatch(text):
        return f"00:00:00:{half[1].lower()}"
    return text if len(_WITHIN.findall(text)) > 1 else bssid_within(text) or text


def split_bssids(text: str) -> list[str]:
    """Those of one cell of a table of APs."""
    parts = [text] if as_bssid(text) else re.split(r"[\s,;|]+", text)
    return [tidy_bssid(part) for part in parts if part]
