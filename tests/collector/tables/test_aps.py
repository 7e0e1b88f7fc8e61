import pytest

from collector.errors import InputError
from collector.tables import read_aps, read_points
from fitting.floorplan.drawing import Ap
from tests.collector.sources.files import write


def test_a_table_of_aps_is_read_as_people_head_it(tmp_path):
    text = "AP name;MAC;X (cm);Y (cm);Floor;TX power (mW);Channel\nhall;06-1A-2B-00-10-01;150;200;2;100;44\n"
    assert read_aps(write(tmp_path / "a.csv", text)) == (
        Ap(1.5, 2, 2, ap="hall", bssid="06:1a:2b:00:10:01", tx_power_dbm=20, frequency_mhz=5220),
    )


def test_candidates_need_only_a_position(tmp_path):
    assert read_aps(write(tmp_path / "a.csv", "x,y\n1,2\n3,4\n"), floor=1) == (Ap(1, 2, 1), Ap(3, 4, 1))
    assert read_aps(write(tmp_path / "a.csv", "ap,x_m,y_m\n")) == ()


@pytest.mark.parametrize(
    ("rows", "said"),
    [
        ("a,,1,1\na,,2,2\n", "row 3: the AP 'a' has another x_m in row 2"),
        ("a,06:00:00:00:00:01,1,1\nb,06:00:00:00:00:01,2,2\n", "row 3: .* another AP's BSSID too"),
        ("a,,,\n", "row 2: there is no x_m and y_m"),
    ],
)
def test_a_table_of_aps_that_contradicts_itself_is_refused(tmp_path, rows, said):
    with pytest.raises(InputError, match=said):
        read_aps(write(tmp_path / "a.csv", f"ap,bssid,x_m,y_m\n{rows}"))


def test_a_point_may_name_its_ap_floor_and_band(tmp_path):
    warnings = []
    path = write(tmp_path / "a.csv", "x,y,floor,ap,band,colour\n1,2,3,007,2.4,red\n")
    point = read_points(path, warn=warnings.append).iloc[0]
    assert point[["floor", "ap", "frequency_mhz"]].tolist() == [3, "007", 2437]
    assert warnings == [f"{path}: not read: 'colour'."]
