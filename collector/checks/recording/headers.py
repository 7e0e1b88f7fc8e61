"""A few frames from the AP, without their bodies. They are not decoded: the decoder may be what is wrong."""

from collections import Counter
from collections.abc import Iterable
from typing import Any

from collector.checks.recording.aliases import Aliases
from drivers.equipment.protocols import RawFrame

_OF_A_KIND, _IN_ALL = 3, 24
_DATA, _QOS = 0x08, 0x80


def sample_headers(frames: Iterable[RawFrame], bssid: str, aliases: Aliases) -> list[dict[str, Any]]:
    """Some of each kind: by the fields of the radio header, the frame's type and its rough size."""
    sender = bytes.fromhex(bssid.replace(":", ""))
    kinds: Counter[tuple[object, ...]] = Counter()
    kept = []
    for _, data in frames:
        length = int.from_bytes(data[2:4], "little")
        radio, frame = data[:length], data[length:]
        if len(frame) < 24 or frame[10:16] != sender:
            continue
        kind = (length, radio[4:8], frame[0], len(frame).bit_length())
        kinds[kind] += 1
        if kinds[kind] <= _OF_A_KIND:
            addresses = b"".join(aliases.address(frame[at : at + 6]) for at in (4, 10, 16))
            # With both DS bits a fourth address comes before the QoS field.
            has_qos = frame[0] & (0x0C | _QOS) == _DATA | _QOS and frame[1] & 3 != 3
            header = aliases.known_in(radio) + frame[:4] + addresses + frame[22 : 26 if has_qos else 24]
            kept.append((kinds[kind], {"length": len(data), "header": header.hex()}))
    return [header for _, header in sorted(kept, key=lambda each: each[0])[:_IN_ALL]]
