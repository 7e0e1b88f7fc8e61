import gzip
import struct
from decimal import Decimal

import pytest

from drivers.errors import CaptureFileError
from drivers.frames import is_capture, limits, pcap, pcapng, read_capture, stream
from tests.drivers.frames import building as b
from tests.drivers.frames.decoded import file_rows, pick

FRAMES = [b.radiotap(b.signal(-30 - n)) + b.data(bytes(7 * n)) for n in range(12)]
EXPECTED = [(n + 1, 1_700_000_000 + Decimal(n) / 1000, -30 - n, 35 + 7 * n) for n in range(12)]
SUMMARY = "frame time_s rssi_dbm length_bytes"
CONTAINERS = {
    "pcap": b.pcap(FRAMES),
    "big-endian pcap": b.pcap(FRAMES, order=">"),
    "nanosecond pcap": b.pcap(FRAMES, nanoseconds=True),
    "big-endian nanosecond pcap": b.pcap(FRAMES, order=">", nanoseconds=True),
    "pcap that describes its FCS": b.pcap(FRAMES, link_type=0x0400_0000 | b.RADIOTAP),
    "pcapng": b.pcapng(FRAMES),
    "big-endian pcapng": b.pcapng(FRAMES, ">"),
    "gzip": gzip.compress(b.pcapng(FRAMES)),
    "gzip in two members": gzip.compress(b.pcap(FRAMES)[:100]) + gzip.compress(b.pcap(FRAMES)[100:]),
}


@pytest.mark.parametrize("name", CONTAINERS)
@pytest.mark.parametrize(
    ("window_bytes", "batch"), [(2**16, 1000), (31, 1000), (200, 2), (2**16, 4), (90, 1)]
)
def test_every_container_gives_the_same_frames_however_it_is_sliced(
    saved, monkeypatch, name, window_bytes, batch
):
    monkeypatch.setattr(stream, "_WINDOW_BYTES", window_bytes)
    for reader in (pcap, pcapng):
        monkeypatch.setattr(reader, "BATCH_RECORDS", batch)
    path, warnings = saved(CONTAINERS[name]), []
    assert is_capture(path)
    assert [pick(row, SUMMARY) for row in file_rows(path, warnings.append)] == EXPECTED
    assert warnings == []


def test_a_long_file_comes_in_batches(saved):
    path = saved(b.pcap_header() + b.pcap_record(FRAMES[0]) * 100_000)
    batches = list(read_capture(path))
    assert max(map(len, batches)) < 50_000
    assert [number for frames in batches for number in frames.frame.tolist()] == list(range(1, 100_001))


def test_sections_and_interfaces_each_have_their_own_order_clock_and_link_type(saved):
    ppi = b.ppi(b.ppi_common(-70)) + b.data()
    content = [
        *(b.section(), b.interface(resolution=9), b.interface(b.ETHERNET)),
        *(b.packet(FRAMES[0], b.START_NS + 1, comment=b"first"), b.packet(bytes(60), on=1)),
        *(b.block(5, bytes(12)), b.interface(b.PPI, resolution=3, offset_s=100), b.packet(ppi, 2500, on=2)),
        *(b.section(">"), b.interface(order=">", resolution=0x80 + 10), b.packet(FRAMES[1], 1536, ">")),
        b.block(3, struct.pack(">I", len(FRAMES[2])) + FRAMES[2], ">"),
        b.block(2, struct.pack(">HHIIII", 0, 7, 0, 2048, *[len(FRAMES[3])] * 2) + FRAMES[3], ">"),
    ]
    warnings = []
    found = file_rows(saved(b"".join(content)), warnings.append)
    assert [pick(row, "frame time_s rssi_dbm") for row in found] == [
        (1, Decimal("1700000000.000000001"), -30),
        (3, Decimal("102.5"), -70),
        (4, Decimal("1.5"), -31),
        (5, None, -32),
        (6, 2, -33),
    ]
    (warning,) = warnings
    assert "1 of link type 1 (Ethernet)" in warning


@pytest.mark.parametrize("build", [b.pcap, b.pcapng])
def test_a_file_cut_anywhere_gives_its_whole_frames_and_a_warning(saved, build):
    ends, content = [len(build(FRAMES[:count])) for count in range(3)], build(FRAMES[:2])
    for size in range(ends[0], len(content) + 1):
        warnings = []
        found = file_rows(saved(content[:size]), warnings.append)
        assert [pick(row, SUMMARY) for row in found] == EXPECTED[: sum(end <= size for end in ends[1:])]
        assert ["truncated" in warning for warning in warnings] == ([] if size in ends else [True])


def test_gzip_that_is_cut_short_gives_what_it_holds(saved):
    warnings = []
    found = file_rows(saved(gzip.compress(b.pcap(FRAMES), 0)[:-20]), warnings.append)
    assert [pick(row, SUMMARY) for row in found] == EXPECTED[:-1]
    assert "truncated" in warnings[0]


def test_a_short_snapshot_keeps_the_frames_own_length(saved):
    (row,) = file_rows(saved(b.pcap_header() + b.pcap_record(FRAMES[0], length=1535)))
    assert pick(row, "length_bytes body_bytes") == (1535, 1500)


def test_unreadable_headers_keep_their_rows_and_are_reported(saved):
    warnings = []
    found = file_rows(saved(b.pcap([FRAMES[0], b"\xff" * 50, FRAMES[1]])), warnings.append)
    assert [row["rssi_dbm"] for row in found] == [-30, None, -31]
    assert "1 of 3 frames, from frame 2" in warnings[0]


HEAD = b.section() + b.interface()
REFUSED = {
    "Ethernet": (b.pcap([], link_type=1), r"link type 1 \(Ethernet\).*monitor mode"),
    "bare 802.11": (b.pcap([b.data()], link_type=105), "link type 105.*monitor mode"),
    "Ethernet pcapng": (b.section() + b.interface(1) + b.packet(bytes(60)), "link type 1 .*monitor mode"),
    "text": (b"frame,rssi_dbm\n", "not a pcap or pcapng"),
    "half a pcap header": (b.pcap_header()[:20], "ends inside the pcap header"),
    "half a pcapng header": (b.section()[:20], "ends inside the pcapng header"),
    "no readable header": (b.pcap([b"\xff" * 50] * 3), "no radio header in it can be read"),
    "zeros": (b.pcap_header() + bytes(2**20), "no radio header in it can be read"),
    "huge record": (b.pcap(FRAMES) + struct.pack("<4I", 0, 0, 2**32 - 1, 9), "frame 13, .*limit is 262,144"),
    "huge packet": (HEAD + b.packet(bytes(limits.RECORD_BYTES + 1)), "frame 1, .*limit is 262,144"),
    "huge block": (HEAD + struct.pack("<3I", 6, 2**31, 0), "limit is 16,777,216"),
    "empty block": (HEAD + bytes(12), "claims 0 bytes"),
    "unequal lengths": (HEAD + b.packet(FRAMES[0])[:-4] + bytes(4), "does not end with its length"),
    "packet beyond its block": (HEAD + b.block(6, struct.pack("<5I", 0, 0, 0, 99, 99)), "shorter than its"),
    "unknown interface": (HEAD + b.packet(FRAMES[0], on=1), "interface that the file does not describe"),
    "stub of an interface": (b.section() + b.block(1, b""), "too short to describe"),
    "no byte order": (HEAD + b.block(0x0A0D0D0A, bytes(16)), "no byte order"),
    "many interfaces": (HEAD + b.interface() * limits.INTERFACES, "limit of 4,096 interfaces"),
    "many sections": (b.section() * (limits.SECTIONS + 1), "more than 4,096 sections"),
    "damaged gzip": (gzip.compress(b.pcap(FRAMES))[:-8] + bytes(8), "gzip data is damaged"),
}


@pytest.mark.parametrize("name", REFUSED)
def test_a_refusal_names_the_file_and_the_cause(saved, name):
    content, cause = REFUSED[name]
    with pytest.raises(CaptureFileError, match=f"capture: .*{cause}"):
        file_rows(saved(content))


def test_gzip_that_unpacks_without_end_is_refused_early(saved):
    megabytes = gzip.compress(b.pcap_record(FRAMES[0] + bytes(250_000)) * 16)
    path, count = saved(gzip.compress(b.pcap_header()) + megabytes * 2500), []
    with pytest.raises(CaptureFileError, match="more than 500 times its size"):
        count.extend(len(frames) for frames in read_capture(path))
    assert sum(count) * 250_000 <= limits.EXPANSION_FREE_BYTES


@pytest.mark.parametrize(
    "content", [b"", b"\n\r\r\nlocation,distance_m\n", gzip.compress(b"a,b", mtime=0), b"\x1f\x8bxx" * 9]
)
def test_other_files_are_not_taken_for_captures(saved, content):
    path = saved(content)
    assert not is_capture(path)
    assert not is_capture(path.parent)
