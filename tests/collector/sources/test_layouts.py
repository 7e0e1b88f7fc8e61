"""Tables as people keep them."""

import openpyxl
import pytest

from collector import InputError, load
from tests.collector.sources.buildings import said
from tests.collector.sources.files import export, summary, write

TWO_PLACES = [["2 m", -40, 3], ["5 m", -52, 3]]


@pytest.fixture
def read(tmp_path):
    return lambda text, **options: load(write(tmp_path / "a.csv", text), **options)


def workbook(path, rows, *merged, others=()):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    for cells in merged:
        book.active.merge_cells(cells)
    for title, other in others:
        sheet = book.create_sheet(title)
        for row in other:
            sheet.append(row)
    book.save(path)
    return path


def test_every_header_is_accounted_for(tmp_path, cli):
    path = write(tmp_path / "a.csv", "Room,Dist (ft),RSSI,Weather\na,5,-35,dry\nb,15,-48,dry\nc,40,-60,wet\n")
    options = (path, "--tx-power", 20, "--model", "log-normal")
    (account,) = cli("fit", *options, "--json").json["columns"]
    assert account["read"] == {"Room": "location", "Dist (ft)": "distance_m, from ft", "RSSI": "rssi_dbm"}
    assert account["unread"] == ["Weather"]
    printed = " ".join(cli("fit", *options).out.split())
    assert "'Dist (ft)' as distance_m, from ft" in printed
    assert "'Weather'" in printed


@pytest.mark.parametrize(
    ("header", "name"),
    [
        ("Num_brick_wall", "walls_brick"),
        ("Num_drywall", "walls_drywall"),
        ("No. of glass walls", "walls_glass"),
        ("ConcreteWalls", "walls_concrete"),
        ("wall_wood", "walls_wood"),
        ("Total walls", "walls"),
    ],
)
def test_wall_counts_are_read_under_their_usual_headers(read, header, name):
    assert list(read(f"distance,{header},PL (dB)\n4,2,70\n").locations[name]) == [2]


@pytest.mark.parametrize("header", ["Wall loss", "Wall thickness (cm)", "Wall type", "wall_clock"])
def test_other_facts_of_walls_are_not_counts(read, header):
    assert read(f"distance,{header},PL (dB)\n4,2,70\n").columns[0].unread == (header,)


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("Room,RSSI\nA,-40\nB,-50\n", ["A", "B"]),
        ("Coord.,distance,RSSI\nA1,3,-40\nB2,3,-50\n", ["A1", "B2"]),
        ("Room,distance,RSSI\nA,3,-40\nA,5,-50\n", ["3 m", "5 m"]),
        ("Point,distance,RSSI\n1,3,-40\n2,3,-41\n", ["3 m"]),
        ("Room,Point,x,y,RSSI\nA,p,1,1,-40\nA,q,2,1,-50\n", ["p", "q"]),
    ],
)
def test_a_room_names_the_location_only_if_it_is_one_place(read, text, names):
    assert list(read(text).locations["location"]) == names


@pytest.mark.parametrize(
    ("cells", "mhz"), [("2.4GHz,", 2437), ('"2,4",11', 2462), ("5G,", 5180), ("6,37", 6135), ("6E,149", 6695)]
)
def test_a_band_gives_the_frequency(read, cells, mhz):
    assert summary(read(f"distance,Band,channel,rssi\n2,{cells},-40\n"), "frequency_mhz") == [[mhz]]


def test_a_channel_outside_its_band_is_refused(read):
    with pytest.raises(InputError, match=r"row 2: .* not in the 2\.4 GHz band"):
        read("distance,band,channel,rssi\n2,2.4,36,-40\n")


def test_a_column_for_each_band_keeps_them_apart(read):
    assert summary(read("distance,RSSI 2.4 GHz,RSSI 5GHz\n2,-35,-42\n"), "frequency_mhz", "rssi_dbm") == [
        *([2437, -35], [5180, -42])
    ]


@pytest.mark.parametrize(
    "text",
    [
        "2 m,5 m\n-39,-51\n-40,-52\n-41,-53\n",
        "Trial;RSSI at 200cm (dBm);RSSI at 5,0 m (dBm)\n1;-39;-51\n2;-40;-52\n3;-41;-53\n",
        "2m,5m\n-39,-51\n-40,-52\n-41,\n,-53\n",
        "Distance,Trial 1,Trial 2,Trial 3,Average\n2,-39,-40,-41,-40\n5,-51,-52,-53,-52\n",
        "Distance,RSSI1,RSSI2,RSSI3\n2,-39,-40,-41\n5,-51,-52,-53\n",
        "Distance,RSSI (dBm),,\n2,-39,-40,-41\n5,-51,-52,-53\n",
        "Distance,RSSI (dBm),,\n,1,2,3\n2,-39,-40,-41\n5,-51,-52,-53\n",
        "Distance,RSSI (try 1),RSSI (try 2),RSSI (try 3)\n2,-39,-40,-41\n5,-51,-52,-53\n",
    ],
)
def test_every_reading_of_a_wide_layout_counts(read, text):
    assert summary(read(text), "location", "rssi_dbm", "packets") == TWO_PLACES


def test_numbered_columns_that_disagree_are_not_trials(read):
    with pytest.raises(InputError, match="whose is it"):
        read("Distance,RSSI1,RSSI2\n2,-39,-80\n5,-51,-70\n")


def test_bare_numbers_for_headers_need_a_unit(read):
    with pytest.raises(InputError, match="write the unit in each header, as in '1 m'"):
        read("1,2,4,8\n-30,-39,-48,-57\n")


def test_only_levels_are_aps_and_one_that_was_never_heard_is_too(read):
    observations = read("x,y,Longitude,hall,lab,cellar,attic,Noise,Phone\n1,1,-74,-40,-70,,-80,-95,3\n")
    assert list(observations.aps["ap"]) == ["hall", "lab", "cellar", "attic"]
    assert observations.columns[0].unread == ("Longitude", "Noise", "Phone")


def test_a_slip_in_an_aps_column_is_refused_and_does_not_drop_the_ap(read):
    rows = "".join(f"{n},1,-{40 + n},-{70 - n}\n" for n in range(1, 9))
    with pytest.raises(InputError, match="row 10: lab '-6O' is"):
        read(f"x,y,hall,lab\n{rows}9,1,-49,-6O\n")


@pytest.mark.parametrize("mark", [-100, -110, -200, 100, 1, 0])
def test_a_number_that_stands_for_silence_is_found_and_named(read, mark):
    observations = read(
        f"x,y,AP1,AP2\n1,0,-30,{mark}\n9,0,-60,-70\n30,0,{mark},-50\n", ap="ap1", ap_at=(0, 0)
    )
    assert summary(observations, "rssi_dbm") == [[-30], [-60], [None]]
    assert f": {mark} is taken to mean not heard" in said(observations)


def test_a_real_reading_of_minus_100_stays_unless_readings_pile_up_on_it(read):
    text = "distance,rssi\n2,-40\n30,-98\n32,-99\n34,-100\n35,-100\n"
    assert not read(text).runs["silent"].any()
    assert not read(text).warnings
    assert read(text, not_heard=-100).runs["silent"].sum() == 2
    piled = text + "40,-100\n" * 20
    assert read(piled).runs["silent"].sum() == 22
    assert not read(piled, not_heard="None").runs["silent"].any()


def test_rssi_without_its_minus_needs_the_option(read):
    text = "distance,rssi\n2,40\n5,52\n40,0\n"
    with pytest.raises(InputError, match="--unsigned-rssi"):
        read(text)
    assert summary(read(text, unsigned_rssi=True, not_heard=0), "rssi_dbm") == [[-40], [-52], [None]]


def test_a_row_at_0_m_is_left_out(read):
    observations = read("distance,rssi\n0,-10\n2,-40\n")
    assert summary(observations, "rssi_dbm") == [[-40]]
    assert "row 2: at 0 m" in said(observations)


def test_a_files_name_may_give_its_distance(tmp_path):
    for name, rssi in (
        ("0m.txt", -10),
        ("1.5m indoor.txt", -35),
        ("ID_10ft.txt", -44),
        ("8 m/first.txt", -57),
    ):
        export(tmp_path / "walk" / name, rssi)
    observations = load(tmp_path / "walk")
    assert dict(observations.locations[["location", "distance_m"]].to_numpy()) == {
        **{"1.5m indoor": 1.5, "ID_10ft": 3.048, "8 m": 8}
    }
    assert "0m.txt: at 0 m" in said(observations)


def test_an_unquoted_comma_in_an_ssid_is_mended_but_a_decimal_comma_is_not(read):
    assert list(read("distance,ssid,rssi\n2,Cafe, upstairs,-40\n").aps["ssid"]) == ["Cafe,upstairs"]
    with pytest.raises(InputError, match="more cells than the header"):
        read("distance,ssid,rssi\n2,5,Cafe,-40\n")


def test_an_encoding_spells_names_right(read):
    text = "location,distance,rssi\nłazienka,2,-40\n".encode("cp1250")
    assert "--encoding" in said(read(text))
    assert summary(read(text, encoding="cp1250"), "location") == [["łazienka"]]


@pytest.mark.parametrize(
    ("rows", "merged"),
    [
        (
            [["Distance", "RSSI"], [2, -39], [None, -40], [None, -41], [5, -51], [None, -52], [None, -53]],
            ["A2:A4", "A5:A7"],
        ),
        ([["Distance", "RSSI"], [2, -39, -40, -41], [5, -51, -52, -53]], ["B1:D1"]),
        (
            [["Survey"], ["Distance", "RSSI"], [None, 1, 2, 3], [2, -39, -40, -41], [5, -51, -52, -53]],
            ["A1:D1", "A2:A3", "B2:D2"],
        ),
    ],
)
def test_a_merged_cell_holds_for_all_that_it_spans(tmp_path, rows, merged):
    observations = load(workbook(tmp_path / "a.xlsx", rows, *merged))
    assert summary(observations, "location", "rssi_dbm", "packets") == TWO_PLACES


def test_a_merged_header_over_aps_does_not_pool_them(tmp_path):
    rows = [["x", "y", "RSSI"], [None, None, "hall", "lab"], [1, 1, -40, -70]]
    assert len(load(workbook(tmp_path / "a.xlsx", rows, "A1:A2", "B1:B2", "C1:D1")).aps) == 2


def test_sums_beside_the_table_are_not_read(tmp_path):
    rows = [["Distance", "RSSI", None, "Distance", "Mean"], [2, -40, None, 2, -40], [None, None, None, 9, -1]]
    observations = load(workbook(tmp_path / "a.xlsx", rows))
    assert summary(observations, "rssi_dbm") == [[-40]]
    assert observations.columns[0].unread == ("Distance", "Mean")


def test_a_sheet_is_chosen_by_name(tmp_path):
    other = [("Wi-Fi", [["Distance", "RSSI"], [2, -40]])]
    path = workbook(tmp_path / "a.xlsx", [["Distance", "RSSI"], [2, -60]], others=other)
    assert summary(load(path, sheet="wi-fi"), "rssi_dbm") == [[-40]]
    for sheet in (None, "LTE"):
        with pytest.raises(InputError, match=r"(?=.*--sheet).*'Sheet'.*'Wi-Fi'"):
            load(path, sheet=sheet)


def test_a_table_for_each_distance_is_read_by_name_by_folder_or_by_a_table_of_runs(tmp_path):
    near = write(tmp_path / "walk" / "2m.csv", "Time,RSSI\n10:00,-39\n10:01,-40\n10:02,-41\n")
    far = write(tmp_path / "walk" / "5m.csv", "Time,RSSI\n10:05,-51\n10:06,-52\n10:07,-53\n")
    runs = write(tmp_path / "runs.csv", "file,distance\nwalk/2m.csv,2\nwalk/5m.csv,5\n")
    for sources in ([near, far], tmp_path / "walk", runs):
        observations = load(sources)
        assert list(observations.locations["distance_m"]) == [2, 5]
        assert summary(observations, "rssi_dbm", "packets") == [[-40, 3], [-52, 3]]
        assert ("from the files' names" in said(observations)) == (sources is not runs)


def test_a_table_of_locations_comes_before_a_length_in_a_name(tmp_path):
    path = export(tmp_path / "pos1_10m.txt", -50)
    locations = write(tmp_path / "places.csv", "location,x,y\n1,3,4\n")
    assert list(load(path, locations=locations).locations["distance_m"]) == [5]
    assert load(export(tmp_path / "pos2_h1.5m.txt", -50)).locations["distance_m"].isna().all()


def test_a_slip_in_a_short_column_is_refused_too(read):
    with pytest.raises(InputError, match="row 2: 5 m '#DIV/0!' is not a number"):
        read("2 m,5 m\n-39,#DIV/0!\n-40,-52\n")


def test_an_ssid_of_zero_bytes_is_text(read):
    assert list(read(b"distance,ssid,rssi\n2,\0\0,-40\n").aps["ssid"]) == [r"\x00\x00"]
