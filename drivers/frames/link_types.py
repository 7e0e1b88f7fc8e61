"""What to say of a capture that has no radio header that we read."""

from collections.abc import Iterable

from drivers.errors import CaptureFileError

_PRISM = 119
_NAMES = {
    0: "loopback",
    1: "Ethernet",
    101: "raw IP",
    105: "802.11 without a radio header",
    113: "Linux cooked capture",
    _PRISM: "802.11 with a Prism header",
    276: "Linux cooked capture v2",
}
HOW_TO_CAPTURE = (
    "Capture in monitor mode: `iw dev wlan0 interface add mon0 type monitor`, `ip link set mon0 up` and "
    "`tcpdump -i mon0 -w FILE` on Linux, or `tcpdump -I -i en0 -y IEEE802_11_RADIO -w FILE` on macOS."
)


def describe(link_types: Iterable[int]) -> str:
    named = [f"{code} ({_NAMES[code]})" if code in _NAMES else str(code) for code in sorted(link_types)]
    return f"link type {', '.join(named[:5])}"


def refusal(link_types: Iterable[int]) -> CaptureFileError:
    link_types = set(link_types)
    problem = "so its frames have no radiotap, PPI or AVS header to give their signal"
    if _PRISM in link_types:
        problem = "whose signal is on the driver's own scale and need not be in dBm. Radiotap's is"
    return CaptureFileError(f"it has {describe(link_types)}, {problem}. {HOW_TO_CAPTURE}")
