import pandas as pd
import pytest

from collector.tables import read_points
from collector.tables.plain_points import read_plain_points

ROWS = "location,x_m,y_m,floor,ap\n" + "".join(f"p{n},{n / 8},-1.234,{n % 3},hall\n" for n in range(2500))


def test_it_reads_what_the_general_reader_does(tmp_path):
    path = tmp_path / "points.csv"
    path.write_text(ROWS + "7,1e-3,2,0,\n")
    pd.testing.assert_frame_equal(read_plain_points(path), read_points(path), check_index_type=False)


@pytest.mark.parametrize(
    "last",
    ["q1,3 ft,2,0,", "q1,,2,0,", "q1,nan,2,0,", "q1,1,2,0.5,", "Total,1,2,0,", "q1,1,2", "\nq1,1,2,0,"],
)
def test_anything_irregular_is_left_to_the_general_reader(tmp_path, last):
    path = tmp_path / "points.csv"
    path.write_text(f"{ROWS}{last}\n")
    assert read_plain_points(path) is None
