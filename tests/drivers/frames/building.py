"""Capture bytes, built one at a time from the specifications. Nothing here is shared with the decoder.

Radiotap: radiotap.org. pcap and pcapng: the IETF opsawg drafts. PPI: CACE's specification, version 1.0.
"""

import struct

AP, LAPTOP, OTHER = "02:00:00:00:00:0a", "02:00:00:00:00:0b", "02:00:00:00:00:0c"
BROADCAST = "ff:ff:ff:ff:ff:ff"
RADIOTAP, PPI, ETHERNET = 127, 192, 1
START_NS = 1_700_000_000 * 10**9

# By presence bit: the size and the alignment.
FIELDS = {
    **dict.fromkeys((1, 2, 5, 6, 10, 11, 12, 13, 16, 17, 26), (1, 1)),
    **dict.fromkeys((4, 7, 8, 9, 14, 15), (2, 2)),
    **dict.fromkeys((21, 23, 24), (12, 2)),
    **{0: (8, 8), 3: (4, 2), 18: (8, 4), 19: (3, 1), 20: (8, 4), 22: (12, 8), 25: (6, 2), 27: (4, 2)},
}


def flags(value):
    return {1: bytes([value])}


def rate(mbps):
    return {2: bytes([int(2 * mbps)])}


def channel(frequency_mhz):
    return {3: struct.pack("<HH", frequency_mhz, 0x0140)}


def signal(dbm):
    return {5: struct.pack("b", dbm)}


def noise(dbm):
    return {6: struct.pack("b", dbm)}


def ht(index, *, width=0, short_gi=False, stbc=0, known=0x27):
    return {19: bytes([known, width | short_gi << 2 | stbc << 5, index])}


def vht(mcs, nss, *, width=0, short_gi=False, stbc=False, known=0x45, user=0):
    users = bytes(mcs << 4 | nss if index == user else 0 for index in range(4))
    return {21: struct.pack("<HBB4s4x", known, stbc | short_gi << 2, width, users)}


def he(mcs, nsts, *, width=0, guard=0, stbc=False, known=0x4220):
    return {23: struct.pack("<6H", known, 0x0002, mcs << 8 | stbc << 15, 0, width | guard << 4, nsts)}


def u_sig(width):
    return 33, struct.pack("<III", 0x02 | width << 15, 0, 0)


def eht(mcs, nss, *, guard=0, others=0):
    """`others` users come before the one whose data was captured."""
    users = [0x12 | 1 << 20] * others + [0x92 | mcs << 20 | (nss - 1) << 24]
    return 34, struct.pack(f"<II32x{len(users)}I", 0x04, guard << 7, *users)


def radiotap(*namespaces, tlvs=()):
    """A namespace is {presence bit: bytes}, or a vendor's bytes."""
    namespaces = namespaces or ({},)
    words, data = [], bytearray(4 + 4 * len(namespaces))
    for index, namespace in enumerate(namespaces):
        vendor = isinstance(namespace, bytes)
        if index:
            words[-1] |= 1 << 31 | 1 << (30 if vendor else 29)
        if vendor:
            words.append(1)
            data += bytes(len(data) % 2) + b"\x00\x11\x22\x00" + struct.pack("<H", len(namespace)) + namespace
            continue
        words.append(sum(1 << bit for bit in namespace))
        for bit in sorted(namespace):
            data += bytes(-len(data) % FIELDS[bit][1]) + namespace[bit]
    for kind, value in tlvs:
        words[0] |= 1 << 28
        data += bytes(-len(data) % 4) + struct.pack("<HH", kind, len(value)) + _padded(value)
    struct.pack_into(f"<HH{len(words)}I", data, 0, 0, len(data), *words)
    return bytes(data)


def ppi(*fields, aligned=False, link_type=105):
    data = b"".join(
        struct.pack("<HH", kind, len(value)) + (_padded(value) if aligned else value)
        for kind, value in fields
    )
    return struct.pack("<BBHI", 0, aligned, 8 + len(data), link_type) + data


def ppi_common(signal_dbm, *, rate_mbps=0, frequency_mhz=5180, flag_bits=0):
    return 2, struct.pack("<8xHHHH2xbb", flag_bits, 2 * rate_mbps, frequency_mhz, 0x0140, signal_dbm, -95)


def ppi_ht(index, *, flag_bits=0):
    return 4, struct.pack("<I5xBB37x", flag_bits, index, index // 8 + 1)


def octets(*addresses):
    return bytes.fromhex("".join(addresses).replace(":", ""))


def data(body=bytes(40), *, sender=AP, receiver=LAPTOP, control=0x0288, sequence=0, amsdu=False):
    """By default QoS data from an AP."""
    qos = struct.pack("<H", amsdu << 7) if control & 0x80 else b""
    addresses = octets(receiver, sender, sender)
    return struct.pack("<HH18sH", control, 44, addresses, sequence << 4) + qos + body


def beacon(sender=AP):
    return struct.pack("<HH18sH8xHH", 0x80, 0, octets(BROADCAST, sender, sender), 0, 100, 1) + b"\0\3lab"


def ack(receiver=AP):
    return b"\xd4\0\0\0" + octets(receiver)


def pcap_header(*, order="<", nanoseconds=False, link_type=RADIOTAP):
    return struct.pack(
        f"{order}IHHiIII", 0xA1B23C4D if nanoseconds else 0xA1B2C3D4, 2, 4, 0, 0, 65535, link_type
    )


def pcap_record(frame, time_ns=START_NS, *, order="<", nanoseconds=False, length=None):
    seconds, fraction = divmod(time_ns, 10**9)
    ticks = fraction if nanoseconds else fraction // 1000
    return struct.pack(f"{order}IIII", seconds, ticks, len(frame), length or len(frame)) + frame


def pcap(frames, *, link_type=RADIOTAP, step_ns=10**6, **style):
    records = (pcap_record(frame, START_NS + n * step_ns, **style) for n, frame in enumerate(frames))
    return pcap_header(link_type=link_type, **style) + b"".join(records)


def block(kind, body, order="<"):
    size = struct.pack(f"{order}I", 12 + len(_padded(body)))
    return struct.pack(f"{order}I", kind) + size + _padded(body) + size


def section(order="<"):
    return block(0x0A0D0D0A, struct.pack(f"{order}IHHq", 0x1A2B3C4D, 1, 0, -1), order)


def interface(link_type=RADIOTAP, order="<", *, resolution=None, offset_s=None, snap_length=0):
    options = struct.pack(f"{order}HH8s", 2, 5, b"wlan0")
    if resolution is not None:
        options += struct.pack(f"{order}HHB3x", 9, 1, resolution)
    if offset_s is not None:
        options += struct.pack(f"{order}HHq", 14, 8, offset_s)
    return block(1, struct.pack(f"{order}HHI", link_type, 0, snap_length) + options + bytes(4), order)


def packet(frame, ticks=START_NS // 1000, order="<", *, on=0, comment=b""):
    head = struct.pack(f"{order}IIIII", on, ticks >> 32, ticks & 0xFFFFFFFF, len(frame), len(frame))
    options = struct.pack(f"{order}HH", 1, len(comment)) + _padded(comment) + bytes(4) if comment else b""
    return block(6, head + _padded(frame) + options, order)


def pcapng(frames, order="<"):
    packets = (packet(frame, START_NS // 1000 + 1000 * n, order) for n, frame in enumerate(frames))
    return section(order) + interface(order=order) + b"".join(packets)


def _padded(value):
    return value + bytes(-len(value) % 4)
