import gzip
import zipfile

import pytest

from collector.errors import InputError
from collector.tables import read_table

MEGABYTE = bytes(2**20)


def test_a_file_over_64_mb_is_refused(tmp_path):
    with (tmp_path / "big.csv").open("wb") as file:
        file.truncate(65 * 2**20)
    with pytest.raises(InputError, match="more than 64 MB"):
        read_table(tmp_path / "big.csv")


def test_gzip_is_not_unpacked_beyond_that(tmp_path):
    (tmp_path / "big.gz").write_bytes(gzip.compress(MEGABYTE) * 10_000)
    with pytest.raises(InputError, match="more than 64 MB"):
        read_table(tmp_path / "big.gz")


def test_a_workbook_that_unpacks_beyond_128_mb_is_refused(tmp_path):
    with (
        zipfile.ZipFile(tmp_path / "big.xlsx", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("xl/sharedStrings.xml", "w") as member,
    ):
        for _ in range(129):
            member.write(MEGABYTE)
    with pytest.raises(InputError, match="limit of 128 MB"):
        read_table(tmp_path / "big.xlsx")


def test_a_workbook_of_too_many_cells_is_refused(tmp_path):
    with zipfile.ZipFile(tmp_path / "big.xlsx", "w") as archive:
        archive.writestr("xl/worksheets/sheet1.xml", "<c></c>" * 2_000_001)
    with pytest.raises(InputError, match="limit of 2,000,000 cells"):
        read_table(tmp_path / "big.xlsx")


@pytest.mark.parametrize(
    ("body", "said"),
    [
        ("1" + ",1" * 2100, "limit of 2,100 columns"),
        ("x" * 200_000, "longer than the limit of 131,072 characters"),
        ("1\n" * 2_000_000, "limit of 2,000,000 rows"),
    ],
    ids=["columns", "cell", "rows"],
)
def test_a_table_beyond_a_limit_is_refused(tmp_path, body, said):
    (tmp_path / "a.csv").write_text(f"distance_m,walls\n{body}")
    with pytest.raises(InputError, match=said):
        read_table(tmp_path / "a.csv")
