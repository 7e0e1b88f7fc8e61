import csv
import io

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from collector.tables import read_table, write_csv


def written(table):
    text = io.StringIO()
    write_csv(table, text)
    return text.getvalue()


def test_text_is_kept_from_running_and_numbers_stay_numbers():
    table = pd.DataFrame({"location": ["=1+1", "@home", "hall"], "rssi_dbm": [-40.5, None, -61]})
    assert written(table) == "location,rssi_dbm\n'=1+1,-40.5\n'@home,\nhall,-61.0\n"


@pytest.mark.parametrize("dtype", [object, "string", "category"])
def test_text_of_every_type_is_guarded(dtype):
    assert written(pd.DataFrame({"-a": pd.Series(["+1"], dtype=dtype)})) == "'-a\n'+1\n"


@given(st.lists(st.text("=+-@\t\r\n ,;'\"a1"), min_size=1, max_size=4))
def test_no_cell_begins_as_a_formula(texts):
    rows = csv.reader(io.StringIO(written(pd.DataFrame({"location": texts, "walls": 1})), newline=""))
    cells = [row[0] for row in rows][1:]
    assert len(cells) == len(texts)
    assert not any(cell.lstrip(" ").startswith(tuple("=+-@\t\r")) for cell in cells)


def test_our_own_csv_reads_back_as_it_was(tmp_path):
    names = ["=1+1", "'=2", "-1 east", "it's", "a;=b", 'say "x"']
    write_csv(pd.DataFrame({"location": names, "walls": 1}), tmp_path / "a.csv")
    assert list(read_table(tmp_path / "a.csv")["location"]) == names
