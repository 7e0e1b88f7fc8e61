import csv

import numpy as np
import pytest
from PIL import Image

from collector.cli import main
from tests.fitting.report.pages import NAMES

PLAN = """
format = 1
ap = { x_m = 1, y_m = 1 }
walls = [{ material = "brick", thickness_m = 0.2, points_m = [[8, 0], [8, 12]] }]
pictures = [{ file = "scan.png", m_per_pixel = 0.01, origin_px = [0, 1500] }]
"""


def run(*arguments):
    with pytest.raises(SystemExit) as stop:
        main([str(argument) for argument in arguments])
    assert not stop.value.code


def write_rows(path, rows):
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, rows[0])
        writer.writeheader()
        writer.writerows(rows)


@pytest.fixture(scope="session")
def demo_report(tmp_path_factory):
    survey = tmp_path_factory.mktemp("demo") / "survey"
    run("demo", "--survey", survey)
    return survey / "report.html"


@pytest.fixture(scope="session")
def paper_report(data, tmp_path_factory):
    page, folder = tmp_path_factory.mktemp("paper") / "report.html", data / "upf"
    run(
        "report",
        folder / "B_D.Path_loss_Spatial_Streams",
        "--locations",
        folder / "locations.csv",
        "-o",
        page,
    )
    return page


@pytest.fixture(scope="session")
def site_report(data, tmp_path_factory):
    page = tmp_path_factory.mktemp("site") / "report.html"
    run("report", data / "sites" / "cetc331-ap06.csv", "--tx-power", 20, "-o", page)
    return page


@pytest.fixture(scope="session")
def single_report(tmp_path_factory):
    folder = tmp_path_factory.mktemp("single")
    (folder / "desk.csv").write_text("location,distance_m,rssi_dbm,tx_power_dbm\ndesk,4,-47,20\n")
    run("report", folder / "desk.csv", "-o", folder / "report.html")
    return folder / "report.html"


@pytest.fixture(scope="session")
def awkward_report(tmp_path_factory):
    """Names that look like markup or formulas, on a floor plan whose picture does not compress."""
    folder = tmp_path_factory.mktemp("awkward")
    noise = np.random.default_rng(0).integers(0, 256, (1500, 2000), np.uint8)
    Image.fromarray(noise).save(folder / "scan.png", compress_level=1)
    (folder / "plan.toml").write_text(PLAN)
    rows = [
        {"location": name, "spot": spot, "x_m": 3 + 3 * n, "y_m": 2 + n % 2 * 6, "channel": channel}
        | {
            "tx_power_dbm": 20,
            "bandwidth_mhz": 20,
            "rssi_dbm": -40 - 6 * n - len(spot),
            "mcs": 8 - n,
            "nss": 2,
        }
        for n, name in enumerate(NAMES)
        for spot, channel in (("", 36), ("ne", 36), ("", 40))
    ]
    write_rows(folder / "levels.csv", rows)
    run(
        *(
            "report",
            folder / "levels.csv",
            "--floor-plan",
            folder / "plan.toml",
            "-o",
            folder / "report.html",
        ),
        *("--title", NAMES[0], "--figures", folder / "figures"),
        *("--figure-format", "svg", "--figure-format", "pdf"),
    )
    return folder / "report.html"
