"""The page in Chromium. The fixtures fail a test on any console error, and on any request to another host."""

import math
import re
import signal
import tomllib

import pytest
from playwright.sync_api import expect

from tests.collector.page.serving import BARE_SCAN, drawing, wait_for
from tests.lab.stored import contents, runs

MARKUP = '<img src=x onerror="alert(1)">'
SPOTS = [(4, 4), (14, 16), (24, 10), (36, 3), (36, 17), (15, 4), (4, 17), (28, 17)]


def near(*xy, within=0.1):
    return pytest.approx(xy, abs=within)


def test_the_whole_way_from_a_picture_to_the_report_from_a_wheel(serve, open_tab, wheel, cli, tmp_path):
    (tmp_path / "scan.toml").write_text(BARE_SCAN)
    server = serve("scan.toml", "--survey", "survey", installed=wheel)
    tab = open_tab(server)
    assert tab.serious_findings() == []

    tab.open_plan(drawing())
    expect(tab["#hint"]).to_contain_text("Set the scale")
    (picture,) = server.state["plan"]["pictures"]
    tab.set_scale((picture["left"], 3), (picture["right"], 3), 40)
    tab.press("Start measuring")
    expect(tab["#hint"]).to_contain_text("Click where you stand")
    tab.measure(*SPOTS[0])
    assert tab.clicks <= 8
    for spot in SPOTS[1:-1]:
        tab.measure(*spot)
    tab.point(*SPOTS[-1])
    tab.page.keyboard.press("Space")
    tab.measured(f"P{len(SPOTS)}")
    assert [(each["x_m"], each["y_m"]) for each in server.points.values()] == [near(*spot) for spot in SPOTS]

    tab.mapped()
    expect(tab["#advice-text"]).to_contain_text(f"{len(SPOTS)} locations")
    tab.point(20, 12)
    expect(tab["#tooltip"]).to_contain_text("Mbit/s")
    middle, low, high = (-int(each) for each in re.findall(r"−(\d+)", tab["#tooltip"].inner_text())[:3])
    assert low < middle < high
    assert middle > -65  # 3 m from an AP
    assert tab.serious_findings() == []

    tab.press("Coverage")
    tab["#min-rssi"].fill("-50")
    tab.mapped()
    before = int(tab["#share"].inner_text())
    tab.press("Place one for me")
    expect(tab["#imagined li"]).to_have_count(1)
    tab.mapped()
    assert int(tab["#share"].inner_text()) > before
    assert tab.serious_findings() == []

    with tab.page.expect_download() as download:
        tab.press("Download report")
    report = download.value.path().read_text()
    assert "simulated" in report.lower()
    assert "new-1" in report
    assert cli("fit", tmp_path / "survey", "--json").json["data"]["locations"] == len(SPOTS)


def test_walls_snap_take_doors_and_can_be_undone(serve, open_tab, tmp_path):
    server = serve("--survey", "survey")
    tab = open_tab(server)

    def saved(part, count):
        wait_for(lambda: len(server.state["plan"][part]) == count, f"{count} {part}")
        return tomllib.loads((tmp_path / "survey/plan.toml").read_text()).get(part)

    tab.press("Use a blank grid")
    tab.press("Wall")
    tab["#material"].select_option("brick")
    for corner in [(5, 5), (25, 5.2), (25.2, 15), (5.2, 15.2), (5.1, 5.1)]:
        tab.click(*corner)
    (room,) = saved("walls", 1)
    a, b, c, d, last = room["points_m"]
    assert (a, room["material"]) == (near(5, 5), "brick")
    assert (last, a[1], b[0], c[1], d[0]) == (a, b[1], c[0], d[1], a[0])

    tab.press("Door")
    tab.click(10, 5.2)
    door = saved("walls", 2)[1]
    assert door["material"] == "door"
    assert [y for _, y in door["points_m"]] == [a[1], a[1]]
    assert math.dist(*door["points_m"]) == pytest.approx(0.9)
    assert tab.serious_findings() == []

    tab.press("Erase")
    tab.click(25, 10)
    assert [wall["points_m"] for wall in saved("walls", 3)[:2]] == [[a, b], [c, d, a]]
    tab.page.keyboard.press("Control+z")
    assert saved("walls", 2) == [room, door]

    tab["[data-tool=ap]"].click()
    tab.click(8, 8)
    expect(tab["#ap-name"]).to_have_value("ap-1")
    tab.drag((8, 8), (20, 12))
    wait_for(lambda: server.state["plan"]["aps"][0]["x_m"] > 9, "the AP to move")
    (ap,) = saved("aps", 1)
    assert (ap["x_m"], ap["y_m"]) == near(20, 12)


def test_a_second_floor_is_lined_up_by_two_spots(serve, open_tab):
    server = serve("--simulated")
    tab = open_tab(server)
    tab.press("Set up")
    tab.press("Add a floor")
    tab.open_plan(drawing(1, "PDF"), "upstairs.pdf")
    expect(tab["#hint"]).to_contain_text("Set the scale")
    tab.set_scale((3, 3), (18, 3), 10)
    (picture,) = server.state["plan"]["pictures"]
    assert picture["right"] - picture["left"] == pytest.approx(20, abs=0.1)

    tab.press("Line up floors")
    for spot in [(0, 0), (10, 0), (20, 0), (40, 0)]:
        tab.click(*spot)
    expect(tab["#notices"]).to_contain_text("Floor 2 is lined up with floor 1")
    (picture,) = server.state["plan"]["pictures"]
    assert (picture["floor"], picture["left"], picture["right"], picture["bottom"]) == near(
        2, 10, 40, 0, within=0.2
    )


def test_points_are_walked_corrected_and_shared_by_tabs_and_outlive_the_server(
    serve, open_tab, cli, tmp_path
):
    survey = tmp_path / "survey"
    server = serve("--simulated", "--survey", survey)
    tab, other = open_tab(server), open_tab(server)
    tab.measure(5, 5)
    other.measured("P1")

    tab.click(5, 5)
    tab["#point-name"].fill(MARKUP)
    tab.press("Rename")
    expect(other["#points .name"]).to_have_text([MARKUP])
    tab.drag((5, 5), (7, 4))
    wait_for(lambda: server.points[MARKUP]["x_m"] > 6, "the point to move")
    tab.press("Redo")
    wait_for(lambda: runs(survey, "superseded"), "the first run to be set aside")
    tab.measured(MARKUP)
    tab.click(7, 4)
    tab.press("Exclude")
    expect(other["#points .excluded"]).to_have_count(1)
    assert tab.serious_findings() == []
    other.page.close()

    tab.press("Walk a line")
    tab.click(2, 10)
    tab.click(22, 10)
    expect(tab["#points .name"].first).to_contain_text("walk")
    tab.page.reload()
    expect(tab["#hint"]).to_contain_text("Walk straight")
    tab.click(22, 18)
    tab.press("End the walk")
    expect(tab["#notices"]).to_contain_text("The walk added")
    walked = [(each["x_m"], each["y_m"]) for name, each in server.points.items() if name != MARKUP]
    assert all(abs(y - 10) < 0.1 or abs(x - 22) < 0.1 for x, y in walked)
    assert max(y for _, y in walked) > 14

    tab.mapped()
    assert tab.troubles == []
    server.stop(signal.SIGKILL)
    expect(tab["#lost"]).to_be_visible()
    assert tab.serious_findings() == []
    tab.page.close()
    assert all("net::ERR_" in trouble for trouble in tab.troubles)  # which the browser itself logs
    tab.troubles.clear()
    assert cli("fit", survey, "--band", "5", "--json").json["data"]["locations"] == len(walked)


def test_a_sweep_is_checked_shown_live_and_cancelled_and_goes_on_without_its_tab(serve, open_tab, tmp_path):
    server = serve("--simulated", "--survey", "survey")
    tab = open_tab(server)
    tab.press("Set up")
    tab.page.get_by_label("Sweep").first.check()
    tab["[name=name]"].select_option("hall")
    tab["[name=bandwidths_mhz]"].fill("20")
    tab["[name=duration_s]"].fill("600")
    tab.press("Check")
    expect(tab["#notices"]).to_contain_text("The simulated bench is ready")
    expect(tab["#checks"]).to_contain_text("capture")
    assert tab.serious_findings() == []

    tab.press("Start measuring")
    expect(tab["#hint"]).to_contain_text("Click where you stand")
    tab.click(18, 12)
    expect(tab["#live-detail"]).to_contain_text(re.compile(r"Run 1 of 3.*packets heard"))
    expect(tab["#live-rssi"]).to_have_text(re.compile(r"−\d\d"))
    tab.page.keyboard.press("Escape")
    expect(tab["#notices"]).to_contain_text("Cancelled")
    assert server.idle()["points"] == []

    server.post("equipment", method="sweep", fields={"duration_s": "5"})
    tab.click(18, 12)
    expect(tab["#live-title"]).to_contain_text("P1")
    tab.page.close()
    wait_for(lambda: len(runs(tmp_path / "survey")) == 3, "the point's runs")


def test_a_table_is_explored_and_an_imagined_ap_fills_its_gap(serve, open_tab, tmp_path):
    """One AP at the west end of a hall, with free-space loss and 1 dB a metre more."""
    (tmp_path / "in").mkdir()
    rows = [(x, y, math.hypot(x, y)) for x in range(2, 42, 4) for y in (-6, -2, 2, 6)]
    lines = [f"{x},{y},{-30 - 20 * math.log10(away) - away:.1f}" for x, y, away in rows]
    (tmp_path / "in/hall.csv").write_text("\n".join(["x_m,y_m,rssi_dbm", *lines]))
    before = contents(tmp_path / "in")
    server = serve("in/hall.csv", "--tx-power", "20")
    tab = open_tab(server)
    expect(tab["#steps"]).to_be_hidden()
    assert server.client.post("measure", json={}).status_code == 404

    def is_blue(x_m, y_m):
        red, _, blue = tab.colour_at(x_m, y_m)
        return blue > red

    # -67 dBm is reached at 14 m.
    assert (is_blue(12, 0), is_blue(16, 0), is_blue(36, 4)) == (True, False, False)
    assert int(tab["#share"].inner_text()) == pytest.approx(34, abs=5)
    tab.click(20, 0)
    tab.drag((20, 0), (32, 0))
    tab.mapped()
    assert is_blue(36, 4)
    for layer, title in [("Rate", "Mbit/s"), ("Serving AP", "new-1"), ("Doubt", "± dB")]:
        tab.press(layer)
        expect(tab["#legend"]).to_contain_text(title)
    assert tab.serious_findings() == []
    assert contents(tmp_path / "in") == before


def test_a_click_counts_though_a_point_arrives_while_the_button_is_down(serve, open_tab):
    server = serve("--simulated")
    tab = open_tab(server)
    upstairs = tab.page.get_by_role("button", name="Floor 1")
    upstairs.hover()
    tab.page.mouse.down()
    tab.measured(server.measure(4, 4))
    tab.page.mouse.up()
    expect(upstairs).to_have_attribute("aria-pressed", "true", timeout=5000)
