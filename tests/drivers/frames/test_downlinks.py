import pytest

from drivers.errors import CaptureFileError
from drivers.frames import choose_link, read_capture
from tests.drivers.frames import building as b

RADIO = b.radiotap(b.signal(-50))
OURS, THEIRS = RADIO + b.data(), RADIO + b.data(receiver=b.OTHER)
UPLINK = RADIO + b.data(sender=b.LAPTOP, receiver=b.AP, control=0x0188)
NEVER_CANDIDATES = [
    RADIO + b.beacon(),
    RADIO + b.data(b"", control=0x02C8),  # a null frame
    b.radiotap(b.flags(0x40) | b.signal(-50)) + b.data(),
    b.radiotap(b.signal(0)) + b.data(),
]


def test_the_dominant_downlink_is_chosen_and_gives_only_its_good_data_frames(saved):
    broadcast = RADIO + b.data(receiver=b.BROADCAST)
    path = saved(b.pcap([OURS] * 9 + [THEIRS] + [UPLINK, broadcast, *NEVER_CANDIDATES] * 20))
    link = choose_link(path)
    assert (str(link), link.frames, link.share, link.chosen) == (f"{b.AP} to {b.LAPTOP}", 9, 0.9, True)
    assert link.select(next(read_capture(path))).frame.tolist() == list(range(1, 10))


def test_without_a_dominant_link_the_candidates_are_listed_as_options(saved):
    with pytest.raises(CaptureFileError) as refusal:
        choose_link(saved(b.pcap([OURS] * 4 + [THEIRS] * 6)))
    assert str(refusal.value).splitlines()[1:] == [
        f"  --bssid {b.AP} --station {b.OTHER}  (frames: 6)",
        f"  --bssid {b.AP} --station {b.LAPTOP}  (frames: 4)",
    ]


def test_one_named_end_is_enough(saved):
    link = choose_link(saved(b.pcap([OURS] + [THEIRS] * 6)), station=b.LAPTOP.upper())
    assert (link.bssid, link.station, link.frames, link.chosen) == (b.AP, b.LAPTOP, 1, False)


def test_an_uplink_can_be_named_in_full(saved):
    assert choose_link(saved(b.pcap([OURS, UPLINK, UPLINK])), b.LAPTOP, b.AP).frames == 2


def test_an_empty_capture_and_an_absent_named_link_are_silent(saved):
    assert choose_link(saved(b.pcap([]))) is None
    assert choose_link(saved(b.pcap([THEIRS])), b.AP, b.LAPTOP) is None


@pytest.mark.parametrize(
    ("frames", "bssid", "cause"),
    [
        (NEVER_CANDIDATES[:3], None, "no good data frames"),
        (NEVER_CANDIDATES, None, "no signal strength"),
        ([UPLINK], None, f"(?s)only uplink.*--bssid {b.LAPTOP} --station {b.AP}"),
        ([OURS], b.OTHER, f"(?s)matches {b.OTHER}.*--bssid {b.AP}"),
        ([OURS], "office", "not a MAC address"),
    ],
)
def test_no_link_is_explained(saved, frames, bssid, cause):
    with pytest.raises(CaptureFileError, match=cause):
        choose_link(saved(b.pcap(frames)), bssid)
