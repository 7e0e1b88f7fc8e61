import pytest

from collector import InputError, load
from tests.collector.sources.buildings import APS, HALL, LAB, PLACES, level_dbm, said, scans, table
from tests.collector.sources.files import capture, frame, summary, write
from tests.drivers.frames import building as b

GUEST = "0a:1a:2b:00:10:01"
THREE = {(HALL, "office"): APS[HALL], (GUEST, "guests"): APS[HALL], (LAB, "office"): APS[LAB]}


@pytest.mark.parametrize(
    "header", ["BSSID", "MAC address", "Seen from (BSSID)", "Sender", "Transmitter", "AP", "SSID"]
)
def test_two_aps_with_one_distance_are_never_pooled(tmp_path, header):
    rows = [(m, ap, rssi - m) for m in (2, 5, 9) for ap, rssi in ((HALL, -40), (LAB, -70))]
    path = table(tmp_path / "a.csv", f"Distance,{header},RSSI", rows)
    with pytest.raises(InputError, match=f"{HALL}.*{LAB}.*whose is it"):
        load(path)
    assert summary(load(path, ap=LAB.upper()), "rssi_dbm") == [[-72], [-75], [-79]]


@pytest.mark.parametrize(
    "written", ["06-1A-2B-00-10-01", "061a2b001001", "06:1a:2b:00:10:01:", "6:1a:2b:0:10:1"]
)
def test_a_bssid_is_one_however_it_is_spelt(tmp_path, written):
    path = table(
        tmp_path / "a.csv", "distance,bssid,rssi", [(2, HALL, -40), (2, LAB, -70), (4, written, -49)]
    )
    assert summary(load(path, bssid=written), "ap", "rssi_dbm") == [[HALL, -40], [HALL, -49]]


def test_the_bssids_of_one_radio_are_one_ap_and_a_neighbour_in_address_is_not(tmp_path):
    observations = load(scans(tmp_path / "a.csv", THREE))
    assert observations.aps[["ap", "bssid", "ssid"]].to_numpy().tolist() == [
        [HALL, f"{HALL} {GUEST}", "office, guests"],
        [LAB, LAB, "office"],
    ]
    assert observations.runs.groupby("ap")["packets"].agg(["size", "sum"]).to_numpy().tolist() == [
        [8, 16],
        [8, 8],
    ]
    assert "taken for one radio" in said(observations)


@pytest.mark.parametrize("twin", [(LAB, "office"), ("f4:77:01:9c:55:20", "guests")], ids=["ssid", "address"])
def test_aps_that_hang_side_by_side_stay_apart(tmp_path, twin):
    assert len(load(scans(tmp_path / "a.csv", {(HALL, "office"): (1, 1), twin: (1, 1)})).aps) == 2


def test_radios_on_two_channels_stay_apart(tmp_path):
    rows = [
        (*xy, ap, ch, level_dbm((1, 1), xy)) for xy in PLACES.values() for ap, ch in ((HALL, 36), (LAB, 149))
    ]
    assert len(load(table(tmp_path / "a.csv", "x,y,bssid,channel,rssi", rows)).aps) == 2


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        ([("a", HALL), ("b", GUEST)], {"a": HALL, "b": GUEST, LAB: LAB}),
        ([("a", f"{HALL} {LAB}"), ("b", GUEST)], {"a": f"{HALL} {LAB}", "b": GUEST}),
        ([("a", HALL), ("a", LAB.upper()), ("b", GUEST)], {"a": f"{HALL} {LAB}", "b": GUEST}),
        ([("a", GUEST)], {"a": f"{HALL} {GUEST}", LAB: LAB}),
    ],
)
def test_a_table_of_aps_overrules_the_rule(tmp_path, rows, expected):
    aps = load(scans(tmp_path / "a.csv", THREE), aps=table(tmp_path / "aps.csv", "ap,bssid", rows)).aps
    assert dict(zip(aps["ap"], aps["bssid"], strict=True)) == expected


def test_a_radio_is_heard_where_any_of_its_bssids_is(tmp_path):
    rows = [(1, 1, -40, -41, -80), (2, 1, -50, -50, -70), (3, 1, -60, -61, -60), (4, 1, "", -70, -50)]
    observations = load(table(tmp_path / "a.csv", f"x,y,{HALL},{GUEST},{LAB}", rows), ap=GUEST, ap_at=(0, 1))
    assert summary(observations, "rssi_dbm") == [[-40.5], [-50], [-60.5], [-70]]


def test_in_a_table_of_scans_a_missing_row_is_silence(tmp_path):
    path = scans(tmp_path / "a.csv", weakest_dbm=-65)  # 14.7 m from the AP
    observations = load(path)
    silent = observations.runs[observations.runs["silent"]]
    assert sorted(zip(silent["ap"], silent["location"], strict=True)) == [
        *((HALL, "p6"), (HALL, "p7"), (LAB, "p0"), (LAB, "p1"))
    ]
    assert "table of scans" in said(observations)
    assert load(path, bssid=HALL).runs["silent"].sum() == 2
    assert not load(path, not_heard="none").runs["silent"].any()


@pytest.mark.parametrize(
    ("rows", "silent"),
    [
        ([(1, 1, "a", -40), (5, 1, "a", -60), (9, 1, "b", -50)], 0),
        ([(1, 1, "a", -40), (1, 1, "b", ""), (5, 1, "a", -60), (9, 1, "b", -50)], 1),
        ([(1, 1, "a", -40), (1, 1, "b", -80), (30, 1, "", "")], 2),
    ],
    ids=["follows the connected AP", "marks its own silence", "a place that heard nothing"],
)
def test_silence_is_taken_only_where_the_table_implies_it(tmp_path, rows, silent):
    assert load(table(tmp_path / "a.csv", "x,y,ap,rssi", rows)).runs["silent"].sum() == silent


def test_an_ssid_keeps_one_network_and_stays_text(tmp_path):
    path = scans(tmp_path / "a.csv", {(HALL, "007"): APS[HALL], (LAB, "=NA()"): APS[LAB]})
    assert list(load(path, ssid="007").aps["ap"]) == [HALL]
    assert list(load(path, ssid="=NA()").aps["ap"]) == [LAB]
    with pytest.raises(InputError, match=r"The networks are '007', '=NA\(\)'"):
        load(path, ssid="7")


@pytest.mark.parametrize("option", [{"ap": "attic"}, {"bssid": GUEST}])
def test_an_ap_that_is_not_there_is_refused_with_those_that_are(tmp_path, option):
    with pytest.raises(InputError, match=f"no reading is of that.*{HALL}.*{LAB}"):
        load(scans(tmp_path / "a.csv"), **option)


def test_a_wide_tables_networks_come_from_the_table_of_aps(tmp_path):
    path = table(tmp_path / "a.csv", "x,y,RSSI north,RSSI south", [(1, 1, -40, -70), (5, 1, -60, -50)])
    aps = table(
        tmp_path / "aps.csv", "ap,ssid,tx_power_dbm", [("North", "ours", 17), ("South", "theirs", "")]
    )
    observations = load(path, aps=aps, ssid="ours", tx_power_dbm=20)
    assert summary(observations, "ap", "path_loss_db") == [["North", 57], ["North", 77]]


def test_a_listed_ap_that_matches_nothing_is_named(tmp_path):
    aps = table(tmp_path / "aps.csv", "ap,bssid,x,y", [("hall", HALL, 1, 1), ("attic", "", 3, 3)])
    assert "no reading is of 'attic'" in said(load(scans(tmp_path / "a.csv"), aps=aps))


def test_a_band_may_leave_one_ap(tmp_path):
    rows = [(m, ap, ch, -40 - m) for m in (2, 5) for ap, ch in ((HALL, 36), (LAB, 6), (GUEST, 11))]
    assert list(load(table(tmp_path / "a.csv", "distance,bssid,ch,rssi", rows), band="5GHz").aps["ap"]) == [
        HALL
    ]


def test_a_sweep_joins_its_ap_in_a_scan(tmp_path):
    swept = b.AP if isinstance(b.AP, str) else b.AP.hex(":")
    capture(tmp_path / "near.pcap", frame(-45), frame(-47))
    runs = write(tmp_path / "runs.csv", "file,location,distance_m,walls\nnear.pcap,p2,6.5,1\n")
    scan = scans(tmp_path / "scan.csv", {(swept, "office"): (1, 1), (LAB, "office"): APS[LAB]})
    observations = load([runs, scan], tx_power_dbm=20)
    assert observations.runs.groupby(["ap", "method"]).size().to_dict() == {
        (swept, "monitor"): 1,
        (swept, "scan"): 8,
        (LAB, "scan"): 8,
    }
    assert observations.stated_links.to_numpy().tolist() == [[swept, "p2", 6.5, 1]]


def test_too_many_aps_are_refused_but_one_of_them_may_be_chosen(tmp_path):
    path = table(tmp_path / "a.csv", "x,y,ap,rssi", [(1, 1, f"ap{n}", -60) for n in range(2001)])
    with pytest.raises(InputError, match=r"2,001 APs.*limit of 2,000.*--ssid"):
        load(path)
    assert len(load(path, ap="ap7").runs) == 1


def test_too_many_links_are_refused_before_their_silence_is_made(tmp_path):
    rows = [(n // 2, 1, f"ap{n}", -60) for n in range(1500)]
    with pytest.raises(InputError, match=r"1,125,000 links.*limit of 1,000,000"):
        load(table(tmp_path / "a.csv", "x,y,ap,rssi", rows))


def test_variance_keeps_the_aps_apart(tmp_path, cli):
    rows = [("desk", "a", -40), ("desk", "a", -42), ("desk", "b", -70), ("desk", "b", -74)]
    found = cli("variance", table(tmp_path / "a.csv", "location,ap,rssi", rows), "--json").json
    assert {each["ap"]: each["time_std_db"] for each in found} == pytest.approx({"a": 2**0.5, "b": 8**0.5})


@pytest.mark.parametrize(("name", "aps", "places"), [("office", 5, 108), ("cetc331", 26, 955)])
def test_real_buildings_are_read_whole(data, name, aps, places):
    folder = data / "buildings" / name
    observations = load(folder / "scans.csv", aps=folder / "aps.csv")
    assert (observations.aps["x_m"].count(), len(observations.runs)) == (aps, aps * places)
    assert not observations.warnings


def test_a_wide_table_and_the_long_one_of_the_same_scans_agree(tmp_path):
    rows = [
        (name, *xy, *(level if (level := level_dbm(at, xy)) >= -65 else "" for at in APS.values()))
        for name, xy in PLACES.items()
    ]
    wide = load(table(tmp_path / "wide.csv", f"location,x,y,{HALL.upper()},{LAB}", rows))
    long = load(scans(tmp_path / "long.csv", weakest_dbm=-65))
    links = [sorted(summary(each, "ap", "location", "method", "rssi_dbm")) for each in (wide, long)]
    assert links[0] == links[1]
