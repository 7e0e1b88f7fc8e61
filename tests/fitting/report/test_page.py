import numpy as np
import pytest

from fitting import FitError, Report, fit
from fitting.report.reach import reach_of
from fitting.report.subject import Subject
from tests.fitting.made_up import office, with_rates
from tests.fitting.report.pages import NAMES, Page


def test_the_demo_shows_all_that_a_walked_survey_allows(demo_report):
    page = Page(demo_report)
    assert page.images.keys() >= {
        *("reach", "map-rssi", "map-rate", "map-uncertainty", "loss", "ranking", "residuals"),
        *("mcs-table-20mhz", "mcs-table-80mhz", "rate-distribution", "time"),
    }
    assert "This survey is simulated. No radio measured it." in page.texts
    assert page.texts.index("Model to use") < page.texts.index("How far each rate reaches")
    assert {"silent run", "Path loss (dB)"} <= set(page.words_in("loss"))


def test_the_papers_report_has_the_papers_numbers(paper_report):
    page = Page(paper_report)
    tmb = page.after("TMB, by the paper's method", 15)
    assert [
        tmb[tmb.index(name) + 1]
        for name in ("l0_db (loss at 1 m)", "gamma (distance exponent)", "walls_per_m")
    ] == [
        "54.12",
        "2.061",
        "0.1467",
    ]
    assert page.after("Silent runs") == ["13"]
    assert "map-rssi" not in page.images
    assert {"1 stream", "2 streams"} <= set(page.words_in("mcs-table-20mhz"))


def test_coordinates_alone_give_maps(site_report):
    assert {"map-rssi", "map-uncertainty"} <= Page(site_report).images.keys()


def test_one_location_claims_no_error(single_report):
    page = Page(single_report)
    assert page.after("Error at unmeasured places") == ["not known"]
    assert page.after("desk", 2) == ["4.0", "-47.0"]


def test_names_stay_text(awkward_report):
    page = Page(awkward_report)
    assert "script" not in page.tags
    assert set(NAMES) <= set(page.texts)
    assert set(NAMES[1:]) <= set(page.words_in("spots"))
    assert f"at {NAMES[2]}" in page.words_in("channels")


def test_a_heavy_picture_leaves_the_page_under_5_mb(awkward_report):
    assert "map-rssi" in Page(awkward_report).images
    assert awkward_report.stat().st_size < 5_000_000


@pytest.mark.parametrize(("kind", "start"), [("svg", b"<?xml"), ("pdf", b"%PDF")])
def test_every_figure_is_saved(awkward_report, kind, start):
    files = list(awkward_report.with_name("figures").glob(f"*.{kind}"))
    assert {file.stem for file in files} == Page(awkward_report).images.keys()
    assert all(file.read_bytes().startswith(start) for file in files)


def test_figures_are_png_unless_asked():
    report = Report(office(1), fit(office(1), models=["tmb"]))
    name, content = next(report.figures())
    assert name.endswith(".png")
    assert content.startswith(b"\x89PNG")
    with pytest.raises(FitError, match="png, svg, pdf"):
        next(report.figures("gif"))


def test_a_rate_reaches_as_far_as_it_was_sent():
    """Location n is n metres away: MCS 7 is sent to 12 m, and MCS 2 from there to 30 m."""
    levels = -25 - 40 * np.log10(np.arange(1, 31))
    observations = with_rates([(20, 23, dbm, 7 if n < 12 else 2, 1, 100) for n, dbm in enumerate(levels)])
    ranges = {each.mcs: each for each in reach_of(Subject.of(observations, fit(observations))).ranges}
    assert ranges[8].range_m is None
    assert ranges[7].range_m == pytest.approx(12.5, abs=1.5)
    assert (ranges[2].range_m, ranges[2].beyond) == (pytest.approx(30), True)


@pytest.mark.parametrize("more", [("--figure-format", "svg"), ("--figures", __file__)])
def test_muddled_options_write_nothing(cli, tmp_path, more):
    (tmp_path / "one.csv").write_text("distance_m,path_loss_db\n4,60\n")
    assert cli("report", tmp_path / "one.csv", "-o", tmp_path / "page.html", *more).code == 2
    assert not (tmp_path / "page.html").exists()
