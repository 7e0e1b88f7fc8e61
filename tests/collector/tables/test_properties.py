import csv
import io

from hypothesis import given
from hypothesis import strategies as st

from collector.tables import read_table

NAMES = st.text('aé07,;|" ', max_size=6).map("R{}m".format)
ROWS = st.lists(st.tuples(NAMES, st.integers(1, 99_999), st.integers(-1270, -1)), min_size=1, max_size=6)
HEADERS = [["location", "distance_m", "rssi_dbm"], ["Location", "Distance (m)", "RSSI (dBm)"]]


@given(
    rows=ROWS,
    header=st.sampled_from(HEADERS),
    order=st.permutations(range(3)),
    delimiter=st.sampled_from(",;\t|"),
    mark=st.sampled_from(".,"),
    minus=st.sampled_from("-–"),
    newline=st.sampled_from(["\n", "\r\n", "\r", "\n\n"]),
    quoting=st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    title=st.sampled_from(["", "RSSI survey, east wing; by distance\n"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"]),
)
def test_any_mix_of_dialects_gives_the_values_that_were_saved(
    tmp_path_factory, rows, header, order, delimiter, mark, minus, newline, quoting, title, encoding
):
    def number(value):
        return str(value).replace(".", mark).replace("-", minus)

    values = [[name, centimetres / 100, tenths / 10] for name, centimetres, tenths in rows]
    text = io.StringIO()
    writer = csv.writer(text, delimiter=delimiter, lineterminator=newline, quoting=quoting)
    for cells in [header, *([name, *map(number, numbers)] for name, *numbers in values)]:
        writer.writerow([cells[index] for index in order])
    path = tmp_path_factory.getbasetemp() / "dialect.csv"
    path.write_bytes((title + text.getvalue()).encode(encoding))

    assert read_table(path, warn=lambda message: None)[HEADERS[0]].to_numpy().tolist() == values
