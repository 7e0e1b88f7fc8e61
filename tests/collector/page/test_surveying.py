"""The page and the terminal work on one survey, and no ending loses it."""

import io
import signal
import socket
import tomllib
from pathlib import Path

import ezdxf
import pytest

from tests.collector.page.serving import BARE_SCAN, drawing, wait_for
from tests.lab.stored import contents, runs

SWEEP = '# mine\n[ap]\nkind = "simulated"\n[sweep]\nbandwidths_mhz = [20]\ntx_power_dbm = [10, 23]\n'
PLACES = (
    '[[locations]]\nlocation = "desk"\nx_m = 3\ny_m = 4\n[[locations]]\nlocation = "far"\ndistance_m = 9\n'
)


def test_the_page_and_collect_resume_each_others_survey(serve, cli, tmp_path):
    campaign, survey = tmp_path / "mine.toml", tmp_path / "survey"
    campaign.write_text(SWEEP + PLACES)
    assert cli("collect", campaign, "--survey", survey, "--no-prompt", "--location", "desk").code == 0

    server = serve(campaign, "--survey", survey)
    assert {name: each["state"] for name, each in server.points.items()} == {"desk": "heard", "far": "to_do"}
    assert "Another collector" in cli("collect", campaign, "--survey", survey, "--no-prompt").err
    assert server.measure(6, 8) == "P1"
    server.post("point", location="desk", rename="bench")
    wall = {"points_m": [[0, 6], [9, 6]], "material": "brick", "thickness_m": 0.2, "floor": 0}
    assert "error" not in server.draw(walls=[wall])
    assert server.points["P1"]["detail"].startswith("10.0 m from the AP, 1 wall")
    assert server.stop() == 0

    assert "# mine" in campaign.read_text()
    assert cli("collect", campaign, "--survey", survey, "--no-prompt").code == 0
    status = cli("status", survey, "--json").json
    assert {row["location"]: row["heard"] for row in status["locations"]} == {"bench": 2, "P1": 2, "far": 2}
    assert status["warnings"] == []
    assert len(runs(survey)) == 6


def test_a_corrected_scale_keeps_every_point_on_its_spot_of_the_picture(serve, cli, tmp_path):
    (tmp_path / "scan.toml").write_text(BARE_SCAN)
    server = serve("scan.toml", "--survey", "survey")
    server.upload(drawing())
    (picture,) = server.state["plan"]["pictures"]
    assert "no scale" in server.refusal("measure", place={"x_m": 1, "y_m": 1, "floor": 0})
    server.on_plan("plan/scale", floor=0, ends=[[picture["left"], 0], [picture["right"], 0]], length_m=40)
    server.draw(aps=[{"ap": "hall", "bssid": "02:5a:10:8e:05:40", "x_m": 20, "y_m": 15, "floor": 0}])
    server.measure(10, 5)
    server.measure(10, 5, floor=1)

    server.on_plan("plan/scale", floor=0, ends=[[0, 0], [0, 20]], length_m=30)
    assert [(each["x_m"], each["y_m"]) for each in server.points.values()] == [(15, 7.5), (10, 5)]
    server.stop()
    plan = tomllib.loads((tmp_path / "scan-plan.toml").read_text())
    assert plan["pictures"] == [
        {"file": "floor-0.png", "m_per_pixel": pytest.approx(0.075), "origin_px": [0, 400], "floor": 0}
    ]
    assert (plan["aps"][0]["x_m"], plan["aps"][0]["y_m"]) == (30, 22.5)
    assert "has changed" not in " ".join(cli("status", tmp_path / "survey", "--json").json["warnings"])


def test_a_change_that_is_refused_leaves_every_file_as_it_was(serve, tmp_path):
    server = serve("--simulated", "--survey", "survey")
    server.post(
        "equipment", method="sweep", fields={"name": "hall", "bandwidths_mhz": "20", "tx_power_dbm": "10"}
    )
    server.measure(5, 5)
    before, plan = contents(tmp_path / "survey"), server.state["plan"]

    assert "bandwidths_mhz" in server.refusal("equipment", method="sweep", fields={"bandwidths_mhz": "30"})
    assert "AP of the sweep" in server.draw(aps=[ap for ap in plan["aps"] if ap["ap"] != "hall"])["error"]
    assert "another tab" in server.draw(revision=plan["revision"] - 1, walls=[])["error"]
    assert "two different points" in server.draw(walls=[{"points_m": [[1, 1]], "material": "brick"}])["error"]
    assert "m_per_pixel" not in server.refusal(
        "plan/scale", revision=plan["revision"], floor=0, ends=[[0, 0]] * 2, length_m=1
    )
    assert "no point" in server.refusal("measure", location="nowhere")
    assert contents(tmp_path / "survey") == before
    assert server.state["plan"] == plan


def test_a_cancel_or_a_kill_loses_only_the_run_in_progress(serve, cli, tmp_path):
    survey = tmp_path / "survey"
    server = serve("--simulated", "--survey", survey)
    server.post("equipment", method="sweep", fields={"name": "hall", "duration_s": "12"})

    server.post("measure", place={"x_m": 18, "y_m": 12, "floor": 0})
    assert "under way" in server.refusal("measure", place={"x_m": 1, "y_m": 1, "floor": 0})
    assert "under way" in server.draw(walls=[])["error"]
    wait_for(lambda: runs(survey), "the first run")
    server.post("cancel")
    (point,) = server.idle()["points"]
    kept = len(runs(survey))
    assert 1 <= kept == 9 - point["missing"] < 9

    server.post("measure", location="P1")
    wait_for(lambda: len(runs(survey)) > kept, "another run")
    workers = [path.read_text() for path in Path(f"/proc/{server.process.pid}/task").glob("*/children")]
    (worker,) = " ".join(workers).split()
    server.stop(signal.SIGKILL)
    wait_for(lambda: _has_ended(worker), "the worker to end")

    stored = len(runs(survey))
    assert serve(survey).points["P1"]["missing"] == 9 - stored
    assert cli("status", survey, "--json").json["runs"]["damaged"] == 0


def _has_ended(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] == "Z"
    except OSError:
        return True


def test_a_drawing_whose_layers_say_nothing_asks_for_them_and_looking_writes_nothing(serve, tmp_path):
    document, file = ezdxf.new(units=6), io.StringIO()
    document.modelspace().add_lwpolyline(
        [(0, 0), (12, 0), (12, 8), (0, 8)], close=True, dxfattribs={"layer": "K1"}
    )
    document.modelspace().add_line((1, 1), (3, 1), dxfattribs={"layer": "K2"})
    document.write(file)
    server = serve()
    assert "Measure a point" in server.post("map")["problem"]
    assert {name for name, _ in server.upload(file.getvalue().encode(), "a.dxf")["layers"]} == {"K1", "K2"}
    assert not (tmp_path / "surveys").exists()

    server.upload(file.getvalue().encode(), "a.dxf", layer="K1")
    server.stop()
    corners = {tuple(xy) for wall in serve().state["plan"]["walls"] for xy in wall["points_m"]}
    assert corners == {(0, 0), (12, 0), (12, 8), (0, 8)}


def test_what_cannot_be_served_is_refused_with_its_cure(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("table.csv").write_text("distance_m,rssi_dbm\n1,-40\n")
    Path("real.toml").write_text('[capture]\nmethod = "scan"\n')
    Path("full").mkdir()
    Path("full/thesis.tex").touch()
    with socket.create_server(("127.0.0.1", 0)) as taken:
        for arguments, cure in [
            (["--port", taken.getsockname()[1]], "another --port"),
            (["absent.csv"], "no such file"),
            (["table.csv", "--survey", "x"], "no campaign"),
            (["real.toml", "--simulated"], "real equipment"),
            (["--simulated", "--m-per-unit", "2"], "give the SOURCE"),
            (["--survey", "full"], "not a survey"),
        ]:
            refused = cli("serve", "--no-browser", *arguments)
            assert (refused.code, refused.out) == (2, "")
            assert cure in refused.err
    assert sorted(path.name for path in tmp_path.iterdir()) == ["full", "real.toml", "table.csv"]
