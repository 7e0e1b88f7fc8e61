import pytest

from tests.collector.surveying import write_scan_campaign

GRID = {f"at-{x}-{y}": (x, y, 0) for x in range(3, 36, 6) for y in (4, 10, 16)}
WALL = "[[simulation.walls]]\npoints_m = [[24, -5], [24, 30]]\nfloor = 0\nloss_db = 12\n"


def surveyed(cli, folder, seed, more=""):
    folder.mkdir()
    campaign = write_scan_campaign(folder, GRID, more=f"[simulation]\nseed = {seed}\n{more}")
    assert cli("collect", campaign, "--no-prompt").code == 0
    return folder / "survey"


def test_a_wall_added_to_the_simulated_building_is_found(cli, tmp_path):
    first = surveyed(cli, tmp_path / "first", 1)
    assert cli("compare", first, surveyed(cli, tmp_path / "again", 2), "--json").json["changed"] is False
    found = cli("compare", first, surveyed(cli, tmp_path / "walled", 3, WALL), "--json").json
    changed = [link["change_db"] for link in found["links"] if link["significant"] and link["change_db"]]
    assert len(changed) >= 5
    assert sum(changed) / len(changed) == pytest.approx(-12, abs=3)
    assert not found["offset_significant"]


@pytest.fixture
def tables(tmp_path):
    """Another adapter reads 3 dB more, and the kitchen has lost 15 dB."""
    rooms = {"hall": -40, "desk": -52, "lab": -58, "store": -61, "stairs": -66, "kitchen": -60, "loo": -71}
    later = {name: dbm + 3 + n % 2 - 15 * (name == "kitchen") for n, (name, dbm) in enumerate(rooms.items())}
    for name, levels in (("a.csv", rooms), ("b.csv", later)):
        (tmp_path / name).write_text("location,rssi_dbm\n" + "".join(f"{k},{v}\n" for k, v in levels.items()))
    return tmp_path / "a.csv", tmp_path / "b.csv"


def test_tables_need_neither_distances_nor_a_power(cli, tables):
    assert cli("compare", *tables).out.splitlines()[0] == (
        "The second is 3.3 dB stronger throughout. "
        "Beyond that, the signal changed at 1 of 7 locations: kitchen."
    )


@pytest.mark.parametrize(
    ("more", "said"),
    [((), "second survey"), (("--rounds", "1-2"), "twice"), (("--rounds", "5-1"), "first and the last")],
)
def test_one_source_needs_rounds(cli, tables, more, said):
    finished = cli("compare", tables[0], *more)
    assert (finished.code, said in finished.err) == (2, True)
