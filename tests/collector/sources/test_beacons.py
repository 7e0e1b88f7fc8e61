import pytest

from collector.errors import InputError
from collector.sources import load
from tests.collector.sources.files import capture, frame, summary, write
from tests.collector.sources.formats.samples import iw_link, wireshark, wireshark_beacon
from tests.drivers.frames import building as b

NEIGHBOUR = "06:11:22:33:44:55"
LINE = {1: -35, 3: -47, 9: -59, 27: -71}  # L0 45 dB at 10 dBm, and 12 dB for each tripling


def beacon(level, sender=b.AP, frequency_mhz=2412):
    return b.radiotap({**b.rate(1), **b.channel(frequency_mhz), **b.signal(level)}) + b.beacon(sender)


def listed(folder, files):
    rows = "".join(f"{path.name},{distance}\n" for distance, path in zip(LINE, files, strict=False))
    return write(folder / "runs.csv", f"file,distance_m\n{rows}")


def as_capture(path, readings):
    return capture(path, *(beacon(level, sender) for sender, level in readings))


def as_wireshark(path, readings):
    return write(path, wireshark(wireshark_beacon(level, sender) for sender, level in readings))


def as_iw(path, readings):
    return write(path, "".join(iw_link(level, sender) for sender, level in readings))


def as_senders_alone(path, readings):
    return write(path, "wlan.ta\twlan_radio.signal_dbm\n" + "".join(f"{a}\t{dbm}\n" for a, dbm in readings))


def test_captures_of_beacons_are_fitted_without_rates(cli, tmp_path):
    files = [capture(tmp_path / f"{m}.pcap", beacon(dbm - 1), beacon(dbm + 1)) for m, dbm in LINE.items()]
    fitted = cli("fit", listed(tmp_path, files), "--tx-power", 10, "--json").json
    line = fitted["models"]["log-normal"]["parameters"]
    assert (line["l0_db"], line["gamma"]) == pytest.approx((45, 12 / 4.77121), abs=1e-4)
    assert (fitted["data"]["packets"], fitted["extent"]["frequency_mhz"], fitted["mcs_table"]) == (
        8,
        2412,
        [],
    )


@pytest.mark.parametrize("written", [as_capture, as_wireshark, as_iw, as_senders_alone])
def test_two_aps_are_never_pooled(tmp_path, written):
    files = [written(tmp_path / f"{m}.dat", [(b.AP, dbm), (NEIGHBOUR, -80)]) for m, dbm in LINE.items()]
    table = listed(tmp_path, files)
    with pytest.raises(InputError, match=f"(?s){b.AP}.*{NEIGHBOUR}"):
        load(table)
    assert list(load(table, bssid=b.AP).runs["rssi_dbm"]) == list(LINE.values())
    with pytest.raises(InputError, match=f"nothing from {b.OTHER}.*{NEIGHBOUR}"):
        load(table, bssid=b.OTHER)


def test_an_ap_is_silent_only_where_its_channel_was_listened_to(tmp_path):
    heard = [beacon(-40), beacon(-80, NEIGHBOUR), beacon(-80, NEIGHBOUR, 2462)]
    files = [capture(tmp_path / f"{n}.pcap", each) for n, each in enumerate(heard)]
    observations = load(listed(tmp_path, [*files, write(tmp_path / "empty", "")]), bssid=b.AP)
    assert summary(observations, "location", "rssi_dbm", "frequency_mhz") == [
        ["1 m", -40, 2412],
        ["3 m", None, 2412],
        ["27 m", None, 2412],
    ]
    assert any(
        "may not have listened" in warning and "2.pcap" in warning for warning in observations.warnings
    )


def test_a_network_is_chosen_by_the_name_in_its_beacons(tmp_path):
    other = beacon(-80, NEIGHBOUR).replace(b"lab", b"\xffo\n")
    observations = load(capture(tmp_path / "a.pcap", beacon(-40), other), ssid="lab")
    assert summary(observations, "rssi_dbm") == [[-40]]


def test_a_stray_data_frame_does_not_displace_the_beacons(tmp_path):
    stray = [[frame(-88, sender=NEIGHBOUR)], [], [], []]
    files = [
        capture(tmp_path / f"{m}.pcap", *[beacon(dbm)] * 10, *extra)
        for (m, dbm), extra in zip(LINE.items(), stray, strict=True)
    ]
    assert list(load(listed(tmp_path, files)).runs["rssi_dbm"]) == list(LINE.values())


def test_beacons_do_not_fill_in_where_a_test_fell_silent(tmp_path):
    files = [capture(tmp_path / "a.pcap", frame(-50), beacon(-45)), capture(tmp_path / "b.pcap", beacon(-85))]
    assert summary(load(listed(tmp_path, files)), "rssi_dbm") == [[-50], [None]]


@pytest.mark.parametrize("choice", [{"ssid": "lab"}, {"ap": b.AP}])
@pytest.mark.parametrize(("own", "rssi_dbm"), [([], -40), ([frame(-50)], -50)])
def test_a_neighbours_traffic_does_not_stand_in_for_the_chosen_network(tmp_path, choice, own, rssi_dbm):
    others = [beacon(-80, NEIGHBOUR).replace(b"lab", b"pub"), *[frame(-82, sender=NEIGHBOUR)] * 9]
    path = capture(tmp_path / "a.pcap", beacon(-40), *own, *others)
    assert summary(load(path, **choice), "rssi_dbm") == [[rssi_dbm]]
