import zipfile

import openpyxl
import pytest

from collector.errors import InputError
from collector.tables import read_table

TABLE = [["Location", "Distance (m)", "RSSI (dBm)"], [7, 1.5, -40], ["hall", "12,25", "−61,5"]]


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        sheet.sheet_state = "hidden" if title == "hidden" else "visible"
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def test_the_table_is_found_among_notes_titles_and_hidden_sheets(tmp_path):
    indented = [["Survey"], [], *([None, *row] for row in TABLE)]
    path = workbook(tmp_path / "any.name", notes=[["Location", "third floor"]], hidden=TABLE, data=indented)
    table = read_table(path)
    assert table.to_numpy().tolist() == [["7", 1.5, -40], ["hall", 12.25, -61.5]]
    assert list(table.index) == [4, 5]


def test_two_sheets_with_a_table_are_ambiguous(tmp_path):
    with pytest.raises(InputError, match="sheets 'monday' and 'tuesday' both hold a table"):
        read_table(workbook(tmp_path / "a.xlsx", monday=TABLE, tuesday=TABLE))


def test_a_formula_with_no_result_does_not_pass_for_not_heard(tmp_path):
    with pytest.raises(InputError, match=r"row 4: .*never calculated"):
        read_table(workbook(tmp_path / "a.xlsx", data=[*TABLE, ["b", 3, "=C2-6"]]))


def test_a_damaged_workbook_is_refused(tmp_path):
    path = workbook(tmp_path / "a.xlsx", data=TABLE)
    path.write_bytes(path.read_bytes()[:-200])
    with pytest.raises(InputError, match=r"not a readable \.xlsx"):
        read_table(path)


def test_another_zip_archive_is_refused(tmp_path):
    with zipfile.ZipFile(tmp_path / "a.ods", "w") as archive:
        archive.writestr("content.xml", "<a/>")
    with pytest.raises(InputError, match=r"zip archive but no \.xlsx"):
        read_table(tmp_path / "a.ods")
