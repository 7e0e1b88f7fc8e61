import pytest

from collector.errors import InputError
from collector.sources import load
from tests.collector.sources.files import summary, write


@pytest.fixture
def table(tmp_path):
    return lambda text, name="m.csv": write(tmp_path / name, text)


def test_equal_geometry_is_one_location_and_equal_settings_one_run(table):
    rows = "2,0,-40,20\n2,1,-50,20\n2,0,-42,20\n2,0,-51,10\n"
    observations = load(table(f"distance_m,walls,rssi_dbm,tx_power_dbm\n{rows}"))
    assert list(observations.locations["location"]) == ["2 m, walls 0", "2 m, walls 1"]
    assert summary(observations, "packets", "path_loss_db") == [[2, 61], [1, 70], [1, 61]]


def test_an_empty_rssi_is_a_silent_run_and_keeps_its_share(table):
    observations = load(table("distance_m,rssi_dbm\n30,-90\n30,\n30,-92\n40,\n"))
    assert summary(observations, "location", "rssi_dbm") == [
        ["30 m", -90],
        ["30 m", None],
        ["30 m", -92],
        ["40 m", None],
    ]


def test_coordinates_give_the_distance_and_a_loss_gives_the_rssi(table):
    observations = load(table("x_m,y_m,path_loss_db,mcs,nss,phy\n3,4,70,9,2,802.11ac\n"), tx_power_dbm=20)
    assert list(observations.locations["distance_m"]) == [5]
    assert observations.counts.loc[0, ["rssi_dbm", "mcs", "nss", "phy"]].tolist() == [-50, 9, 2, "vht"]


def test_spots_may_have_their_own_coordinates(table):
    observations = load(table("location,spot,x_m,y_m,rssi_dbm\na,n,3,4.1,-50\na,,3,4,-51\n"))
    assert list(observations.locations["distance_m"]) == [5]


def test_a_column_that_says_where_readings_came_from_makes_no_table_of_runs(table):
    assert summary(load(table("file,distance_m,rssi_dbm\nlog,2,-40\nlog,2,-42\n")), "rssi_dbm") == [[-41]]


def test_times_give_a_timeline(table):
    observations = load(table("distance_m,time_s,rssi_dbm\n2,7.5,-40\n2,8,-42\n2,10,-50\n"), timeline=True)
    assert observations.timeline.to_numpy().tolist() == [[0, 0, -41, 2], [0, 2, -50, 1]]


def test_a_foreign_header_is_mapped_and_a_mapping_of_none_is_refused(table):
    path = table("d,rssi_dbm\n2,-40\n")
    assert list(load(path, columns={"distance_m": "d"}).locations["distance_m"]) == [2]
    with pytest.raises(InputError, match="no table has the header 'D1'"):
        load(path, columns={"distance_m": "D1"})


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("distance_m,rssi_dbm\n2,-40\n,-50\n", "row 3: there is no location, distance_m or x_m"),
        (
            "location,distance_m,rssi_dbm\na,2,-40\na,3,-50\n",
            "row 3: location 'a' has distance_m 3 here and 2",
        ),
        ("location,distance_m,rssi_dbm\na,2,-40\nb,,-50\n", "row 3: location 'b' has no distance_m"),
        ("x_m,y_m,rssi_dbm\n1,1,-40\n0,0,-20\n", "row 3: .* its distance is zero"),
        ("distance_m,rssi_dbm,mcs\n2,,7\n", "row 2: there is an MCS but no signal"),
        ("distance_m,rssi_dbm,phy\n2,-40,lte\n", "row 2: phy 'lte' is not one of"),
        ("location,distance_m\na,2\n", "goes with --locations"),
        ("distance_m,rsi_dbm\n2,-40\n", "(?s:.*)Before that: .*'rsi_dbm' is not read"),
        ("", "is empty"),
    ],
)
def test_nonsense_is_refused_by_file_and_row(table, text, said):
    with pytest.raises(InputError, match=rf"m\.csv.*{said}"):
        load(table(text))


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("distance_m,rssi_dbm,path_loss_db,tx_power_dbm\n2,-40,70,20\n", "row 2: path_loss_db is not the TX"),
        ("distance_m,floor,rssi_dbm\n2,1,-40\n5,2,-70\n", "floor counts only with a floor plan"),
    ],
)
def test_doubts_are_told(table, text, said):
    assert said in load(table(text)).warnings[0]


def test_the_fit_says_that_it_assumes_5180_mhz(table, cli):
    fitted = cli("fit", table("distance_m,rssi_dbm\n1,-30\n5,-45\n9,-52\n"), "--tx-power", 20, "--json").json
    assert sum("5180 MHz is assumed" in warning for warning in fitted["warnings"]) == 1
