"""Damaged input ends in frames or in a refusal. TMB_SURVEY_FUZZ_CASES sets how many files are tried."""

import gzip
import os
import random
from collections import Counter

import pytest
from hypothesis import given
from hypothesis import strategies as st

from drivers.errors import CaptureFileError
from drivers.frames import count_datagrams, pcap_bytes, read_capture, select_test_frames, to_arrow
from tests.drivers.frames import building as b
from tests.drivers.frames.decoded import live, rows

pytestmark = pytest.mark.filterwarnings("error")

FRAMES = [
    b.radiotap({0: bytes(8)} | b.flags(0x30) | b.signal(-40) | b.vht(9, 2), b.signal(-43))
    + b.data(bytes(240)),
    b.radiotap(b.signal(-50) | b.he(7, 2), bytes(6), b.signal(-52)) + b.data(amsdu=True),
    b.radiotap(b.signal(-60), tlvs=[b.u_sig(4), b.eht(13, 2, others=2)]) + b.data(control=0x8388),
    b.radiotap(b.rate(6) | b.channel(5180) | b.ht(9)) + b.ack(),
]
PPI_FRAME = b.ppi(b.ppi_common(-60), b.ppi_ht(15)) + b.data()
FILES = [
    b.pcap(FRAMES),
    b.pcap([PPI_FRAME] * 3, link_type=b.PPI, order=">"),
    b.pcapng(FRAMES, ">") + b.section() + b.interface(b.PPI, resolution=9, offset_s=1) + b.packet(PPI_FRAME),
    b.section() + b.interface(resolution=0x8A) + b.block(3, b"\x20\0\0\0" + FRAMES[3]) + b.packet(FRAMES[2]),
    gzip.compress(b.pcap(FRAMES), mtime=0),
]
EXTREMES = (b"\0" * 4, b"\xff" * 4, b"\xff\xff\xff\x7f", b"\0\0\0\x80", b"\x0c\0\0\0", b"\x03\0\0\0", b"\xff")


def damaged(draw, content):
    content = bytearray(content)
    for _ in range(draw.randint(1, 6)):
        at, way = draw.randrange(len(content) + 1), draw.random()
        if way < 0.9:
            patch = draw.randbytes(1) if way < 0.55 else draw.choice(EXTREMES)
            content[at : at + len(patch)] = patch
        elif way < 0.97:
            content[at : at + draw.randrange(9)] = draw.randbytes(draw.randrange(9))
        else:
            del content[at:]
    return bytes(content)


def use(frames):
    for exact_time in (False, True):
        to_arrow(frames, exact_time=exact_time).validate(full=True)
    ours = select_test_frames(frames, bssid=b.AP, station=b.LAPTOP, datagram_bytes=200)
    assert count_datagrams(ours, datagram_bytes=200) <= frames.length_bytes.sum()
    assert len(pcap_bytes(ours)) >= 24


def test_damaged_files(saved):
    outcomes = Counter()
    for seed in range(int(os.environ.get("TMB_SURVEY_FUZZ_CASES", "600"))):
        draw = random.Random(seed)
        try:
            for frames in read_capture(saved(damaged(draw, draw.choice(FILES)))):
                use(frames)
            outcomes["read"] += 1
        except CaptureFileError:
            outcomes["refused"] += 1
    assert min(outcomes["read"], outcomes["refused"]) > outcomes.total() / 5


def test_damaged_live_frames():
    draw = random.Random(1)
    frames = live(*(damaged(draw, draw.choice(FRAMES)[:120]) for _ in range(20_000)))
    use(frames)
    assert 0 < frames.unreadable.sum() < len(frames) == 20_000


any_frame = st.binary(max_size=60) | st.builds(damaged, st.randoms(), st.sampled_from(FRAMES))


@given(st.lists(any_frame, min_size=2, max_size=4))
def test_a_frame_decodes_the_same_whatever_its_neighbours(frames):
    for together, frame in zip(rows(*frames), frames, strict=True):
        assert together | {"frame": 1, "time_s": 1_700_000_000} == rows(frame)[0]
