import pytest

from drivers.frames import SCHEMA, decode_raw, format_address, join_frames, parse_address, to_arrow
from tests.drivers.frames import building as b
from tests.drivers.frames.decoded import live, pick, rows

RADIO = b.radiotap(b.signal(-50))


@pytest.mark.parametrize(
    ("frame", "expected"),
    [
        (b.data(sequence=4095), ("data", 8, b.AP, b.LAPTOP, 4095, 40)),
        (b.data(control=0x0208), ("data", 0, b.AP, b.LAPTOP, 0, 40)),
        (b.data(control=0x8288), ("data", 8, b.AP, b.LAPTOP, 0, 36)),  # with HT control
        (b.data(control=0x8208), ("data", 0, b.AP, b.LAPTOP, 0, 40)),  # without QoS that bit adds nothing
        (b.data(control=0x0388), ("data", 8, b.AP, b.LAPTOP, 0, 34)),  # four addresses
        (b.beacon(), ("management", 8, b.AP, b.BROADCAST, 0, 17)),
        (b.ack() + bytes(8), ("control", 13, None, b.AP, None, 8)),
        # The group bit of an RTS's transmitter only says that it signals a bandwidth.
        (b"\xb4\0\0\0" + b.octets(b.LAPTOP, "03" + b.AP[2:]), ("control", 11, b.AP, b.LAPTOP, None, 0)),
        (b.data()[:12], ("data", 8, None, b.LAPTOP, None, None)),
        (b.data(control=0x0289), (None,) * 6),
        (b"", (None,) * 6),
    ],
)
def test_the_802_11_header(frame, expected):
    row = rows(RADIO + frame, RADIO + b.data())[0]
    assert pick(row, "type subtype transmitter receiver sequence body_bytes") == expected
    assert row["rssi_dbm"] == -50


def test_the_body_is_without_the_fcs_and_the_padding():
    found = rows(*(b.radiotap(b.flags(flags)) + b.data(bytes(100)) for flags in (0, 0x10, 0x20, 0x30)))
    assert [row["body_bytes"] for row in found] == [100, 96, 98, 94]


def test_flags():
    frames = (b.data(control=0x0A88), b.data(control=0x4288), b.data(amsdu=True), b.data(b"\xff", control=8))
    found = [pick(row, "retry protected amsdu") for row in rows(*(RADIO + frame for frame in frames))]
    assert found == [(True, False, False), (False, True, False), (False, False, True), (False, False, False)]


def test_a_sounding_has_no_frame():
    assert pick(rows(b.radiotap(b.signal(-50) | {26: b"\0"}) + b.data())[0], "rssi_dbm type") == (-50, None)


def test_no_frames_make_an_empty_table():
    for frames in (decode_raw([]), join_frames([])):
        assert to_arrow(frames) == SCHEMA.empty_table()


def test_joined_batches_are_numbered_afresh():
    table = to_arrow(join_frames([live(RADIO + b.ack()), live(), live(RADIO + b.data(), RADIO + b.beacon())]))
    table.validate(full=True)
    assert table["frame"].to_pylist() == [1, 2, 3]
    assert table["type"].to_pylist() == ["control", "data", "management"]
    assert table["time_s"].to_pylist() == [1_700_000_000, 1_700_000_000, 1_700_000_000.001]


@pytest.mark.parametrize("text", ["02:00:5e:10:ab:01", "02-00-5E-10-AB-01", " 0200.5e10.ab01 "])
def test_addresses_in_any_spelling(text):
    assert format_address(parse_address(text)) == "02:00:5e:10:ab:01"


@pytest.mark.parametrize("text", ["", "02:00:5e:10:ab", "02:00:5e:10:ab:0g", "office"])
def test_what_is_no_address(text):
    with pytest.raises(ValueError, match="not a MAC address"):
        parse_address(text)
