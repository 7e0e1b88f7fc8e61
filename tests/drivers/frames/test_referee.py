"""tshark reads the bytes that the tests build, so the builder and the decoder cannot share a mistake.

tshark 4.0 gives up at an EHT field: of those frames it confirms only the time, the length and the signal.
"""

import random
import subprocess

import pytest

from drivers.frames import pcap_bytes, read_capture
from tests.drivers.frames import building as b
from tests.drivers.frames.decoded import file_rows

VHT_MHZ = {"0": 20, "1": 40, "4": 80, "11": 160}
EVERY_FRAME = {
    "frame": ("frame.number", int),
    "length_bytes": ("frame.len", int),
    "rssi_dbm": ("radiotap.dbm_antsignal", int),
}
MAC_HEADER = {
    "transmitter": ("wlan.ta", str),
    "receiver": ("wlan.ra", str),
    "sequence": ("wlan.seq", int),
    "retry": ("wlan.fc.retry", lambda cell: cell in ("1", "True")),
}
BY_PHY = {
    "legacy": {"rate_mbps": ("radiotap.datarate", float)},
    "ht": {
        "mcs": ("radiotap.mcs.index", lambda cell: int(cell) % 8),
        "nss": ("radiotap.mcs.index", lambda cell: int(cell) // 8 + 1),
        "bandwidth_mhz": ("radiotap.mcs.bw", {"0": 20, "1": 40}.get),
    },
    "vht": {
        "mcs": ("radiotap.vht.mcs.0", int),
        "nss": ("radiotap.vht.nss.0", int),
        "bandwidth_mhz": ("radiotap.vht.bw", VHT_MHZ.get),
    },
    "he": {
        "mcs": ("radiotap.he.data_3.data_mcs", lambda cell: int(cell, 0)),
        "nss": ("radiotap.he.data_6.nsts", lambda cell: int(cell, 0)),
        "bandwidth_mhz": ("radiotap.he.data_5.data_bw_ru_allocation", lambda cell: 20 << int(cell, 0)),
    },
    "eht": {},
}


def mixed_frames():
    draw = random.Random(1)
    for number in range(300):
        phy = draw.choice(list(BY_PHY))
        rate = {
            "legacy": b.rate(draw.choice((1, 5.5, 54))),
            "ht": b.ht(draw.randrange(32), width=draw.randrange(2)),
            "vht": b.vht(draw.randrange(9), draw.randint(1, 4), width=draw.choice((0, 1, 4, 11))),
            "he": b.he(draw.randrange(12), draw.randint(1, 4), width=draw.randrange(4)),
            "eht": {},
        }[phy]
        unread = (0, 1, 4, 7, 8, 9, 10, 11, 12, 13, 14, 17, 20, 22, 24, 27)
        fields = {bit: bytes(b.FIELDS[bit][0]) for bit in unread if draw.random() < 0.5}
        others = [draw.choice((b.signal(-99), bytes(5))) for _ in range(draw.randrange(3))]
        tlvs = [b.u_sig(4), b.eht(13, 2)] if phy == "eht" else []
        header = b.radiotap(fields | b.signal(draw.randint(-95, -20)) | rate, *others, tlvs=tlvs)
        yield phy, header + b.data(sequence=number, control=draw.choice((0x4288, 0x4A88, 0x4208)))


def tshark_rows(tshark, path):
    fields = sorted(
        {field for each in (EVERY_FRAME, MAC_HEADER, *BY_PHY.values()) for field, _ in each.values()}
    )
    fields.append("frame.time_epoch")
    options = [word for field in fields for word in ("-e", field)]
    command = [tshark, "-n", "-r", path, "-T", "fields", "-E", "occurrence=f", *options]
    output = subprocess.run(command, capture_output=True, text=True, check=True, timeout=120).stdout
    return [dict(zip(fields, line.split("\t"), strict=True)) for line in output.splitlines()]


def two_sections(frames):
    second = [b.section(), b.interface(b.PPI), b.interface(resolution=9, offset_s=5)]
    second += [b.packet(frame, b.START_NS + n, on=1, comment=b"note") for n, frame in enumerate(frames[150:])]
    return b.pcapng(frames[:150]) + b"".join(second)


@pytest.mark.parametrize("container", ["big-endian pcapng", "two sections", "big-endian pcap", "ours"])
def test_tshark_reads_what_we_read(program, saved, container):
    phys, frames = zip(*mixed_frames(), strict=True)
    content = {
        "big-endian pcapng": b.pcapng(frames, ">"),
        "two sections": two_sections(frames),
        "big-endian pcap": b.pcap(frames, order=">", nanoseconds=True, step_ns=1001),
        "ours": pcap_bytes(next(read_capture(saved(b.pcap(frames))))),
    }[container]
    path = saved(content)
    for phy, ours, theirs in zip(phys, file_rows(path), tshark_rows(program("tshark"), path), strict=True):
        compared = EVERY_FRAME | BY_PHY[phy] | (MAC_HEADER if phy != "eht" else {})
        expected = {name: read(theirs[field]) for name, (field, read) in compared.items()}
        assert {name: ours[name] for name in expected} == expected
        assert (ours["phy"], str(ours["time_s"])) == (phy, theirs["frame.time_epoch"])
