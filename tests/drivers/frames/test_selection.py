import pytest

from drivers.frames import (
    beacons_from,
    count_datagrams,
    join_frames,
    pcap_bytes,
    read_capture,
    select_test_frames,
    to_arrow,
)
from tests.drivers.frames import building as b
from tests.drivers.frames.decoded import live

RADIO = b.radiotap(b.signal(-50) | b.vht(7, 2))
LLC_IPV4 = b"\xaa\xaa\x03\0\0\0\x08\0"
PLAIN = 8 + 20 + 8 + 1470  # LLC, IPv4, UDP and the datagram


def selected(*frames, datagram_bytes=1470, **timing):
    return select_test_frames(
        live(*frames, **timing), bssid=b.AP, station=b.LAPTOP, datagram_bytes=datagram_bytes
    )


@pytest.mark.parametrize("wrapping", [0, 8, 16, 24], ids=["open", "decrypted", "CCMP", "GCMP"])
def test_a_datagram_is_known_by_its_length_under_any_cipher_and_a_full_tcp_segment_is_not(wrapping):
    sizes = (60, PLAIN, 8 + 1500, PLAIN - 1)
    frames = selected(*(RADIO + b.data(bytes(size + wrapping)) for size in sizes))
    assert frames.frame.tolist() == [2]


def test_a_datagram_over_ipv6():
    assert len(selected(RADIO + b.data(bytes(8 + 40 + 8 + 1000 + 16)), datagram_bytes=1000)) == 1


def test_only_good_data_frames_of_the_link_are_kept():
    body = bytes(PLAIN)
    frames = selected(
        RADIO + b.data(body, sender=b.OTHER),
        RADIO + b.data(body, receiver=b.OTHER),
        RADIO + b.data(body, sender=b.LAPTOP, receiver=b.AP, control=0x0188),
        RADIO + b.data(body, control=0x00D0),
        b.radiotap(b.flags(0x40)) + b.data(body),
        b.radiotap({15: b"\0\0"}) + b.data(body),
        b.radiotap() + b.data(body),  # no signal, as ath9k gives within an A-MPDU
        RADIO + b.data(body, control=0x0A88),
    )
    assert frames.frame.tolist() == [7, 8]


@pytest.mark.parametrize("cipher_header", [b"", bytes(8)])
def test_readable_tcp_of_the_same_length_is_left_out(cipher_header):
    tcp, udp = (cipher_header + LLC_IPV4 + bytes(9) + bytes([protocol]) + bytes(1490) for protocol in (6, 17))
    assert selected(RADIO + b.data(tcp), RADIO + b.data(udp), datagram_bytes=1472).frame.tolist() == [2]


@pytest.mark.parametrize(
    ("body_bytes", "datagrams"),
    [(14 + PLAIN, 1), (2 * (14 + PLAIN) + 8, 2), (3 * (14 + PLAIN) + 16, 3), (PLAIN + 8, 1), (2000, 0)],
)
def test_an_a_msdu_counts_for_each_of_its_datagrams(body_bytes, datagrams):
    frames = selected(RADIO + b.data(bytes(body_bytes), amsdu=True))
    assert (len(frames), count_datagrams(frames, datagram_bytes=1470)) == (min(datagrams, 1), datagrams)


def test_all_but_the_last_subframe_are_padded():
    subframe = 14 + 8 + 28 + 1001
    frames = selected(RADIO + b.data(bytes(2 * (subframe + 1) + subframe), amsdu=True), datagram_bytes=1001)
    assert count_datagrams(frames, datagram_bytes=1001) == 3


@pytest.mark.parametrize(("step_ns", "datagrams"), [(10**6, 3), (10**10, 4)])
def test_a_retry_counts_only_if_the_first_attempt_was_missed(step_ns, datagrams):
    sent = [(1, 0x0288), (1, 0x0A88), (2, 0x0A88), (3, 0x0288)]
    frames = (RADIO + b.data(bytes(PLAIN), sequence=number, control=control) for number, control in sent)
    assert count_datagrams(selected(*frames, step_ns=step_ns), datagram_bytes=1470) == datagrams


def test_beacons_are_counted_by_their_sender():
    damaged = b.radiotap(b.flags(0x40)) + b.beacon()
    assert (
        beacons_from(live(RADIO + b.beacon(), RADIO + b.beacon(b.OTHER), RADIO + b.data(), damaged), b.AP)
        == 1
    )


@pytest.mark.parametrize("count", [0, 3])
def test_a_stored_capture_holds_no_payload_and_decodes_as_the_live_frames_did(saved, count):
    with_fcs = b.radiotap(b.flags(0x10) | b.signal(-50) | b.vht(7, 2))
    frame = with_fcs + b.data((b"private" * 300)[: PLAIN + 4])
    frames = join_frames([selected(RADIO + b.beacon(), *[frame] * count, step_ns=1), selected()])
    content = pcap_bytes(frames)
    assert len(content) == 24 + count * (16 + len(with_fcs) + 26)
    assert b"priv" not in content
    again = join_frames(list(read_capture(saved(content))))
    assert to_arrow(again, exact_time=True) == to_arrow(frames, exact_time=True)
    assert again.body_bytes.tolist() == [PLAIN] * count


@pytest.mark.parametrize(("amsdu", "step_ns"), [(True, 10**6), (False, 5000)])
@pytest.mark.parametrize("controls", [[0x0A88], [0x0288], [0x0288, 0x0A88]])
def test_each_subframe_of_a_split_a_msdu_counts_once(amsdu, step_ns, controls):
    frames = (RADIO + b.data(bytes(PLAIN), control=each, amsdu=amsdu) for each in controls for _ in range(3))
    assert count_datagrams(selected(*frames, step_ns=step_ns), datagram_bytes=1470) == 3
