import struct

import pytest
from hypothesis import given
from hypothesis import strategies as st

from drivers.frames import limits
from tests.drivers.frames import building as b
from tests.drivers.frames.decoded import file_rows, pick, rows

RATE = "phy mcs nss bandwidth_mhz guard_interval_us stbc"
RATES = {
    "legacy": (b.rate(54), ("legacy", None, None, None, None, None)),
    "no rate at all": ({}, (None,) * 6),
    "HT 15 is MCS 7 twice": (b.ht(15, width=1, short_gi=True), ("ht", 7, 2, 40, 0.4, False)),
    "HT in half a channel": (b.ht(31, width=3), ("ht", 7, 4, 20, 0.8, False)),
    "HT with STBC": (b.ht(3, stbc=1), ("ht", 3, 1, 20, 0.8, True)),
    "HT with unequal streams": (b.ht(33), ("ht", None, 2, 20, 0.8, False)),
    "HT that knows nothing": (b.ht(15, known=0), ("ht", *(None,) * 5)),
    "HT as FreeBSD writes it": ({2: bytes([0x80 + 9])}, ("ht", 1, 2, None, None, None)),
    "VHT beside a rate": (b.rate(6) | b.vht(9, 2, width=4), ("vht", 9, 2, 80, 0.8, False)),
    "VHT 160": (b.vht(8, 3, width=11, short_gi=True), ("vht", 8, 3, 160, 0.4, False)),
    "VHT 40 within 160": (b.vht(0, 1, width=15), ("vht", 0, 1, 40, 0.8, False)),
    "VHT third user": (b.vht(4, 2, user=2), ("vht", 4, 2, 20, 0.8, False)),
    "VHT unknown MCS": (b.vht(15, 1), ("vht", None, 1, 20, 0.8, False)),
    "VHT no user": (b.vht(0, 0, known=0), ("vht", *(None,) * 5)),
    "VHT STBC not marked known": (b.vht(2, 1, stbc=True, known=0), ("vht", 2, 1, None, None, True)),
    "HE 160": (b.he(11, 2, width=3, guard=1), ("he", 11, 2, 160, 1.6, False)),
    "HE STBC halves": (b.he(5, 2, stbc=True), ("he", 5, 1, 20, 0.8, True)),
    "HE STBC keeps one": (b.he(5, 1, stbc=True, guard=2), ("he", 5, 1, 20, 3.2, True)),
    "HE resource unit": (b.he(7, 1, width=6), ("he", 7, 1, None, 0.8, False)),
    "HE that knows little": (b.he(7, 0, known=0), ("he", None, None, None, 0.8, None)),
}


@pytest.mark.parametrize("name", RATES)
def test_each_phy_gives_its_rate(name):
    fields, expected = RATES[name]
    assert pick(rows(b.radiotap(fields) + b.data())[0], RATE) == expected


def test_phys_mix_in_one_batch():
    found = rows(*(b.radiotap(fields) + b.data() for fields, _ in RATES.values()))
    assert [pick(row, RATE) for row in found] == [expected for _, expected in RATES.values()]


@pytest.mark.parametrize(
    ("code", "mhz"), [(0, 20), (1, 40), (2, 80), (3, 160), (4, 320), (5, 320), (6, None)]
)
def test_eht_comes_after_the_antennas_and_names_the_captured_user(code, mhz):
    tlvs = [(30, b"a vendor's"), b.u_sig(code), b.eht(13, 2, guard=1, others=3)]
    (row,) = rows(b.radiotap(b.signal(-50), b.signal(-53), b.signal(-54), tlvs=tlvs) + b.data())
    assert pick(row, f"{RATE} rssi_dbm transmitter") == ("eht", 13, 2, mhz, 1.6, None, -50, b.AP)


def test_a_tlv_may_leave_out_its_trailing_zeros():
    kind, value = b.eht(9, 1)
    shortened = b.radiotap(tlvs=[(kind, value.rstrip(b"\0")), (99, b"\xff" * 8)])
    no_user = b.radiotap(tlvs=[(kind, value[:4]), (99, b"\xff" * 64)])
    found = rows(shortened + b.data(), no_user + b.data())
    assert [pick(row, "phy mcs nss") for row in found] == [("eht", 9, 1), ("eht", None, None)]


@pytest.mark.parametrize(("dbm", "expected"), [(-61, -61), (-127, -127), (0, None), (-128, None)])
def test_the_rssi_is_the_first_signal_even_when_that_is_unknown(dbm, expected):
    (row,) = rows(b.radiotap(b.signal(dbm), b.signal(-70), b.signal(-71)) + b.data())
    assert row["rssi_dbm"] == expected


@st.composite
def planted_headers(draw):
    """Any fields that we do not read, and any namespaces, around a signal and a rate that we do."""
    unread = st.sets(st.sampled_from((0, 4, 7, 8, 9, 10, 11, 12, 13, 16, 17, 20, 22, 24, 25, 27)))
    padding = unread.map(lambda bits: {bit: b"\xee" * b.FIELDS[bit][0] for bit in bits})
    namespaces = [draw(padding), *draw(st.lists(padding | st.binary(max_size=9), max_size=4))]
    ours = st.sampled_from([each for each in namespaces if isinstance(each, dict)])
    rssi_dbm, (fields, expected) = draw(st.integers(-127, -1)), draw(st.sampled_from(list(RATES.values())))
    draw(ours).update(b.signal(rssi_dbm))
    draw(ours).update(fields)
    tlvs = [] if fields else [b.u_sig(3), b.eht(12, 4)]
    header = b.radiotap(*namespaces, *[b.signal(-99)] * draw(st.integers(0, 2)), tlvs=tlvs)
    return header + b.data(), (rssi_dbm, b.AP, *(expected if fields else ("eht", 12, 4, 160, 0.8, None)))


@given(st.lists(planted_headers(), min_size=1, max_size=6))
def test_fields_are_found_in_any_layout(planted):
    frames, expected = zip(*planted, strict=True)
    assert tuple(pick(row, f"rssi_dbm transmitter {RATE}") for row in rows(*frames)) == expected


def test_an_undefined_field_hides_what_follows_it_but_not_the_frame():
    words = (1 << 5 | 1 << 31, 1 << 3 | 1 << 29 | 1 << 31, 1 << 19)
    header = struct.pack("<HH3Ib", 0, 24, *words, -40) + b"\x27" * 7
    assert pick(rows(header + b.data())[0], "rssi_dbm phy receiver") == (-40, None, b.LAPTOP)


def test_a_field_is_not_read_from_beyond_the_header():
    header = struct.pack("<HHIb", 0, 9, 1 << 5 | 1 << 21, -40)
    assert pick(rows(header + b.data())[0], "rssi_dbm phy receiver") == (-40, None, b.LAPTOP)


@pytest.mark.parametrize(
    "frame",
    [
        b"",
        b"\0\0\x08",
        b"\1" + b.radiotap(b.signal(-40))[1:] + b.data(),
        b.radiotap(b.signal(-40) | b.vht(1, 1))[:-1],
        struct.pack("<HHI", 0, 8, 1 << 31) + b.data(),
        b.radiotap(b.signal(-40), bytes(limits.RADIO_HEADER_BYTES)) + b.data(),
        b.radiotap(*[b.signal(-40)] * (limits.PRESENCE_WORDS + 1)) + b.data(),
    ],
    ids=["empty", "stub", "version", "cut", "endless", "too long", "too many words"],
)
def test_an_unreadable_header_gives_nothing_and_spares_its_neighbour(frame):
    bad, good = rows(frame, b.radiotap(*[b.signal(-41)] * limits.PRESENCE_WORDS) + b.data())
    assert {name for name, value in bad.items() if value is not None} == {"frame", "time_s", "length_bytes"}
    assert good["rssi_dbm"] == -41


def test_flags_of_damage_and_of_our_own_transmissions():
    headers = (b.flags(0x40), {14: b"\2\0"}, {15: b"\0\0"}, {15: b"\0\0"} | b.signal(-40))
    found = [pick(row, "bad_fcs sent") for row in rows(*(b.radiotap(each) + b.data() for each in headers))]
    assert found == [(True, False), (True, False), (False, True), (False, False)]


def test_channel_noise_and_legacy_rate():
    plain = b.radiotap(b.rate(5.5) | b.channel(2412) | b.noise(-95))
    extended = b.radiotap({18: struct.pack("<IHBB", 0x140, 5955, 1, 0)} | b.noise(-128) | b.rate(6) | b.ht(0))
    found = [pick(row, "frequency_mhz noise_dbm rate_mbps") for row in rows(plain, extended)]
    assert found == [(2412, -95, 5.5), (5955, None, None)]


@pytest.mark.parametrize("aligned", [False, True])
def test_ppi(saved, aligned):
    odd = (30002, b"GPS")
    headers = [
        b.ppi(odd, b.ppi_common(-60, rate_mbps=24), aligned=aligned),
        b.ppi(b.ppi_common(-61, rate_mbps=300), odd, b.ppi_ht(15, flag_bits=0x06), aligned=aligned),
        b.ppi(b.ppi_common(-128, rate_mbps=6, flag_bits=0x04), b.ppi_ht(255), aligned=aligned),
        b.ppi(b.ppi_common(-62), link_type=b.ETHERNET),
    ]
    found = file_rows(saved(b.pcap([header + b.data() for header in headers], link_type=b.PPI)))
    assert [pick(row, f"rssi_dbm bad_fcs transmitter {RATE}") for row in found] == [
        (-60, False, b.AP, "legacy", None, None, None, None, None),
        (-61, False, b.AP, "ht", 7, 2, 40, 0.4, None),
        (None, True, b.AP, "legacy", None, None, None, None, None),
        (None,) * 9,
    ]


@pytest.mark.parametrize(
    ("users", "expected"),
    [
        ([0x12 | 9 << 20 | 2 << 24], (9, 2)),  # rtw89 counts streams from 1
        ([0x37 | 9 << 20 | 1 << 24], (9, 2)),  # ath12k counts from 0, and gives the station's id
        ([0x12 | 9 << 20, 0x12 | 3 << 20], (None, None)),
    ],
)
def test_a_sole_eht_user_needs_no_mark(users, expected):
    tlv = 34, struct.pack(f"<II32x{len(users)}I", 0x04, 0, *users)
    assert pick(rows(b.radiotap(tlvs=[tlv]) + b.data())[0], "mcs nss") == expected
