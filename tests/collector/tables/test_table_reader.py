import codecs
import gzip
import math

import pytest

from collector.errors import InputError
from collector.tables import read_locations, read_points, read_table

CLEAN = "location,distance_m,rssi_dbm\nCafé,1.5,-40\n7,12.25,-61.5\n"
ROWS = [["Café", 1.5, -40], ["7", 12.25, -61.5]]


@pytest.fixture
def saved(tmp_path):
    def save(content):
        path = tmp_path / "table.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return save


@pytest.fixture
def read(saved):
    def read(content, columns=None):
        return read_table(saved(content), columns, warn=read.warnings.append)

    read.warnings = []
    return read


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        CLEAN.rstrip(),
        CLEAN.encode("utf-8-sig"),
        CLEAN.encode("utf-16"),
        CLEAN.encode("utf-16-le"),
        CLEAN.encode("utf-16-be"),
        codecs.BOM_UTF16_BE + CLEAN.encode("utf-16-be"),
        CLEAN.encode("utf-32"),
        gzip.compress(CLEAN.encode(), mtime=0),
        CLEAN.replace("\n", "\r\n") + "\x1a",
        CLEAN.replace("\n", "\r"),
        CLEAN.replace(",", "\t"),
        CLEAN.replace(",", "   "),
        CLEAN.replace(",", " , "),
        CLEAN.replace(",", ";").replace(".", ","),
        "sep=;\n" + CLEAN.replace(",", ";"),
        CLEAN.replace("1.5,", '"1,5",').replace("12.25", '"12,25"').replace("-61.5", '"-61,5"'),
        'Survey of the "east wing, 3rd floor\n\nBy location,,\n' + CLEAN,
        CLEAN.replace("\n", "\n,,\n\n"),
        CLEAN.replace("\n", ",,\n"),
        CLEAN.replace("-", "−"),
        CLEAN.replace("-", "–"),
        CLEAN.replace("é", "e\u0301"),
        CLEAN.replace("\n7,", "\n7.0,"),
        CLEAN.replace("-40", "-40 dBm").replace("1.5,", "150 cm,"),
        CLEAN.replace("\n7", "\n# the far end\nlocation,distance_m,rssi_dbm\n7"),
        CLEAN.replace("location,distance_m,rssi_dbm", "Location,Distance (m),RSSI [dBm]"),
        CLEAN.replace("location,distance_m,rssi_dbm", 'POSITION,"Distance\nin m",Signal strength'),
        CLEAN.replace("distance_m,rssi_dbm", "distance,rssi\n,m,dBm"),
        "```\n|location|distance_m|rssi_dbm|\n|---|--:|---|\n| Café | 1.5 | -40 |\n|7|12.25|-61.5|\n```",
        "date,location,distance_m,rssi_dbm\n########,Café,1.5,-40\nMonday,7,12.25,-61.5\n",
    ],
    ids=lambda content: repr(content[-24:]),
)
def test_every_way_of_saving_gives_the_clean_table(read, content):
    table = read(content)
    assert list(table.columns) == ["location", "distance_m", "rssi_dbm"]
    assert table.to_numpy().tolist() == ROWS
    assert read.warnings == []


def test_a_windows_code_page_is_read_and_the_guess_is_said(read):
    assert read(CLEAN.replace("-", "–").encode("cp1252")).to_numpy().tolist() == ROWS
    assert "Windows-1252" in read.warnings[0]


def test_one_stray_byte_does_not_garble_a_utf8_file(read):
    table = read("location,walls\nCafé Süd,1\n".encode() + b"20\xb0 C,2\n")
    assert list(table["location"]) == ["Café Süd", "20° C"]


def test_units_in_headers_are_converted(read):
    row = read("Distance (ft),Frequency (GHz),TX power (mW)\n10,5.18,100\n").iloc[0]
    assert row.to_dict() == {"distance_m": 3.048, "frequency_mhz": 5180, "tx_power_dbm": 20}


def test_a_thousands_separator_is_read_where_it_is_the_only_sense(read):
    assert list(read('frequency_mhz,walls\n"5,180",1\n5.180,1\n5 180,1\n')["frequency_mhz"]) == [5180] * 3


def test_rows_are_numbered_as_a_spreadsheet_shows_them(read):
    assert list(read("A title\n\n" + CLEAN.replace("\n7", "\n\n7")).index) == [4, 6]


def test_an_empty_cell_is_unknown(read):
    table = read("location,rssi_dbm\na,\nb,n/a\n,-50\n")
    assert list(table["location"]) == ["a", "b", ""]
    assert [math.isnan(value) for value in table["rssi_dbm"]] == [True, True, False]


def test_a_foreign_header_is_mapped_and_keeps_its_unit(read):
    table = read("Abstand (cm);Pegel\n250;-50\n", {"distance_m": "abstand (cm)", "rssi_dbm": "Pegel"})
    assert table.iloc[0].to_dict() == {"distance_m": 2.5, "rssi_dbm": -50}


def test_walls_are_counted_by_type(read):
    table = read("walls_concrete,Walls (dry wall),walls_per_m\n1,2,0.5\n")
    assert list(table.columns) == ["walls_concrete", "walls_dry_wall"]


@pytest.mark.parametrize(
    ("content", "said"),
    [
        ("location,distnce_m\na,3\n", "'distnce_m' is not read. If it is distance_m"),
        ("location,distance_m\na,3\nAverage,3\n", "row 3: a total or an average"),
        ("location,distance_m,walls\na,3\n", "row 2: fewer cells"),
    ],
)
def test_what_is_passed_over_is_said(read, content, said):
    assert len(read(content)) == 1
    assert said in read.warnings[0]


@pytest.mark.parametrize(
    ("content", "said"),
    [
        (CLEAN + "b,3,40\nc,4,41\n", "row 4: rssi_dbm '40' is impossible.*See also row 5"),
        (CLEAN + "b,0,-40\n", "row 4: distance_m '0' is impossible"),
        (CLEAN + "b,inf,-40\n", "row 4: distance_m 'inf' is not a number"),
        (CLEAN + "b,#DIV/0!,-40\n", "row 4: .* is not a number"),
        (CLEAN + "b,3 kg,-40\n", "row 4: .* unit that does not convert"),
        (CLEAN + "b,3,5,-40\n", "row 4: there are more cells"),
        (CLEAN + 'b,"1,234",-40\n', "row 4: .* could mean 1.234 or 1234"),
        (CLEAN + '"b,3,-40\nc,4,-41\n', "row 4: a quotation mark is never closed"),
        ("distance_m,Signal (%)\n3,80\n", "'Signal \\(%\\)' cannot be read as rssi_dbm"),
        ("RSSI,Signal\n-50,-51\n", "both 'RSSI' and 'Signal' could be rssi_dbm"),
        ("1,-40\n2,-50\n", "none of the first 100 rows is a header.*--column"),
        ("", "is empty"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "not a text file"),
        (b"\xd0\xcf\x11\xe0" + bytes(20), "old .xls workbook"),
        (gzip.compress(CLEAN.encode(), mtime=0)[:-9], "gzip file is damaged"),
        (CLEAN.encode("utf-16")[:-1], "begins as UTF-16"),
    ],
    ids=lambda value: repr(value[-20:]),
)
def test_nonsense_is_refused_by_file_and_row(read, content, said):
    with pytest.raises(InputError, match=rf"table\.csv.*{said}"):
        read(content)


def test_locations_keep_their_geometry_and_notes(saved):
    table = read_locations(saved("Notes,location,mcs,walls,distance_m\nby the sink,a,3,1,2\n"))
    assert table.iloc[0].to_dict() == {"location": "a", "distance_m": 2, "walls": 1, "note": "by the sink"}


@pytest.mark.parametrize(
    ("content", "said"),
    [
        ("location,distance_m\na,1\nb,2\na,3\n", "row 4: location 'a' is in row 2 already"),
        ("location,distance_m\na,1\n,2\n", "row 3: the location has no name"),
        ("location,x_m,y_m\na,1,\n", "row 2: only one of x_m and y_m"),
        ("distance_m\n1\n", "needs the column location"),
        ("location,distance_m\n", "a header and no rows"),
    ],
)
def test_a_faulty_table_of_locations_is_refused(saved, content, said):
    with pytest.raises(InputError, match=said):
        read_locations(saved(content))


def test_a_points_channel_gives_its_frequency(saved):
    points = read_points(saved("distance_m,channel\n1,6\n1,14\n1,36\n1,149\n1,37\n"))
    assert list(points["frequency_mhz"]) == [2437, 2484, 5180, 5745, 6135]


def test_a_channel_must_agree_with_its_frequency(saved):
    with pytest.raises(InputError, match="row 2: channel 6 is not at 5180 MHz"):
        read_points(saved("distance_m,channel,frequency_mhz\n1,6,5180\n"))
