from dataclasses import replace
from io import BytesIO

import numpy as np
import pandas as pd
import pytest
from PIL import Image

from fitting import Observations, Report, coverage, fit
from fitting.floorplan.drawing import Picture
from fitting.floorplan.plan import FloorPlan
from fitting.planning.coverage.area import given_area
from fitting.report import drift, style
from fitting.report.canvas import Canvas
from fitting.report.images import encoded
from fitting.report.sheet import Sheet
from tests.fitting.open_floor import two_aps
from tests.fitting.report.pages import NAMES, Page


@pytest.fixture(scope="module")
def building(tmp_path_factory):
    observations = two_aps(NAMES[:2], ssid=[NAMES[2]] * 2)
    busy = np.where(observations.runs["frequency_mhz"] == 2412, 0.62, np.nan)
    observations = replace(observations, runs=observations.runs.assign(busy_share=busy))
    fitted = fit(observations)
    covered = coverage(fitted, area=[(0, 0), (60, 12)], add=2)
    path = tmp_path_factory.mktemp("building") / "report.html"
    path.write_text(Report(observations, fitted, coverage=covered).html(), encoding="utf-8")
    return Page(path), covered


def test_the_verdict_and_the_maps_come_before_the_model(building):
    page, covered = building
    assert page.texts[page.texts.index("Covered at -67 dBm") - 1].startswith(covered.verdict)
    maps = ["map-rssi", "map-serving", "map-rate", "map-uncertainty", "map-proposed"]
    assert list(page.images) == [*maps, "signal", "held-out"]
    assert "\N{MINUS SIGN}67 dBm" in page.words_in("map-rssi")
    assert f"new-1, ch {covered.added[0].channel}" in page.words_in("map-proposed")


def test_names_of_aps_and_networks_stay_text(building):
    page, _ = building
    assert "script" not in page.tags
    assert set(NAMES[:3]) <= set(page.texts)
    assert NAMES[1] in page.words_in("map-serving")


def test_the_method_and_a_busy_channel_are_told(building):
    page, _ = building
    assert any(text.endswith("measured by scan") for text in page.texts)
    assert page.after("Busiest at", 4) == ["2412", "60", "62", "62"]


@pytest.mark.parametrize("tall", [False, True], ids=["as drawn", "turned"])
def test_a_map_paints_the_floor_alone_and_keeps_its_picture_in_place(tall):
    """The floor is an L in a box of 30 by 10 m, and the picture has a blot at the end of its long arm."""
    turn = (lambda x, y: (y, x)) if tall else (lambda x, y: (x, y))
    shape = given_area(
        [turn(*xy) for xy in ((0, 0), (30, 0), (30, 4), (8, 4), (8, 10), (0, 10))], [0]
    ).shapes[0]
    paper, file = Image.new("L", (300, 300), "white"), BytesIO()
    x, y = turn(27, 2)
    paper.paste(0, (10 * x - 10, 290 - 10 * y, 10 * x + 10, 310 - 10 * y))
    paper.save(file, "png")
    plan = FloorPlan(pictures=(Picture("plan.png", 0.1, (0, 300), data=file.getvalue()),))
    sheet = Sheet(0, shape, plan, pd.DataFrame({"x_m": [], "y_m": []}), 500)
    with style.styled():
        canvas = Canvas(sheet)
        canvas.bands(sheet.spread(np.ones(len(sheet.points))), [0, 2], ["black", "red", "black"], "")
        image = Image.open(BytesIO(encoded(canvas.finished(), "png", dpi=100))).convert("RGB")

    def colour(across, up):
        x, y = canvas.axes.transData.transform((across, up))
        return image.getpixel((round(x), image.height - round(y)))

    assert (colour(4, 8), colour(18, 2), colour(20, 8)) == ((255, 0, 0), (255, 0, 0), (255, 255, 255))
    assert colour(27, 2)[0] < 100


def test_drift_over_the_rounds_is_judged():
    rounds = np.arange(1, 13)
    daemon = Observations(
        pd.DataFrame({"location": ["desk"]}),
        pd.DataFrame({"location": "desk", "round": rounds}),
        pd.DataFrame({"rssi_dbm": -60 + rounds % 2 * 0.5 - 5 * (rounds > 6)}),
    )
    assert drift.chart(daemon).caption.endswith(
        "1 to 6, and then 7 to 12: The second is 5.0 dB weaker throughout."
    )


def test_with_no_output_named_the_report_goes_here_but_not_over_another_page(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "one.csv").write_text("distance_m,path_loss_db\n4,60\n")
    assert cli("report", "one.csv", "--json").json["report"] == "report.html"
    assert "Path loss" in Page(tmp_path / "report.html").texts
    (tmp_path / "report.html").write_text("mine")
    assert (cli("report", "one.csv").code, (tmp_path / "report.html").read_text()) == (2, "mine")
