import json
import shutil
from pathlib import Path

import pandas as pd
import pytest

from collector.errors import InputError
from collector.survey import is_survey, read_frames, read_observations
from tests.collector.surveying import contents, records, write_campaign

RUN = "at_near_ch36_20MHz_23dBm_r1_take1"


def edit(path, **changes):
    path.write_text(json.dumps(json.loads(path.read_text()) | changes))


def test_a_survey_of_format_1_still_opens(survey):
    observations = read_observations(survey)
    runs = observations.runs.set_index("file")
    frames = pd.read_parquet(sorted(survey.glob("runs/*/frames.parquet"))).groupby("run")["rssi_dbm"]
    assert runs["rssi_dbm"].dropna().to_dict() == pytest.approx(frames.mean().to_dict())
    assert runs.query("not silent")["packets"].to_dict() == frames.count().to_dict()
    assert list(runs.query("silent")["location"]) == ["far", "far"]
    assert observations.locations.set_index("location")["walls"].to_dict() == {
        "near": 0,
        "hall": 0,
        "far": 20,
    }
    assert (observations.simulated, observations.warnings, len(observations.failed)) == (True, (), 0)
    assert observations.equipment["tmb_survey"] == ("0.1.0",)


def test_a_survey_of_format_1_still_resumes(cli, survey, tmp_path):
    before = contents(survey / "runs")
    assert "6 runs stored, nothing left" in cli("collect", write_campaign(tmp_path), "--no-prompt").err
    assert contents(survey / "runs") == before


def test_the_timeline_accounts_for_every_packet(survey):
    observations = read_observations(survey, timeline=True)
    timeline, heard = observations.timeline, observations.runs.query("not silent")
    packets = timeline.groupby("run")["packets"].sum()
    means = (timeline["rssi_dbm"] * timeline["packets"]).groupby(timeline["run"]).sum() / packets
    assert packets.to_dict() == heard["packets"].to_dict()
    assert means.to_dict() == pytest.approx(heard["rssi_dbm"].to_dict())


def test_decoding_again_goes_by_the_raw_captures(survey):
    true = read_observations(survey).counts
    record = survey / "runs" / RUN / "run.json"
    counts = json.loads(record.read_text())["counts"]
    edit(record, counts=counts | {"rssi_dbm": [rssi - 9 for rssi in counts["rssi_dbm"]]})
    assert not read_observations(survey).counts.equals(true)
    pd.testing.assert_frame_equal(read_observations(survey, redecode=True).counts, true)
    assert list(read_frames(survey, redecode=True)) == list(read_frames(survey))


@pytest.mark.parametrize("keep_bytes", [None, 0, 24, 500])
def test_a_capture_that_is_pruned_or_cut_short_does_not_change_the_run(survey, keep_bytes):
    capture = survey / "runs" / RUN / "capture.pcap"
    capture.unlink() if keep_bytes is None else capture.write_bytes(capture.read_bytes()[:keep_bytes])
    again = read_observations(survey, redecode=True)
    pd.testing.assert_frame_equal(again.counts, read_observations(survey).counts)
    assert RUN in again.warnings[0]


DAMAGE = {
    "empty record": lambda run: (run / "run.json").write_bytes(b""),
    "binary record": lambda run: (run / "run.json").write_bytes(b"\xff\x00" * 50),
    "no record": lambda run: (run / "run.json").unlink(),
    "wrong type": lambda run: edit(run / "run.json", asked=None),
    "ragged counts": lambda run: edit(run / "run.json", counts={"rssi_dbm": [-50]}),
    "heard nothing": lambda run: edit(run / "run.json", counts={}),
    "short frames": lambda run: (run / "frames.parquet").write_bytes(b"PAR1"),
    "no frames": lambda run: (run / "frames.parquet").unlink(),
}


@pytest.mark.parametrize("damage", DAMAGE)
def test_a_damaged_run_is_named_and_skipped(survey, damage):
    DAMAGE[damage](survey / "runs" / RUN)
    observations, warned = read_observations(survey, timeline=True), []
    assert (len(observations.runs), len(list(read_frames(survey, warn=warned.append)))) == (5, 5)
    assert f"{RUN} is damaged" in observations.warnings[0] == warned[0]


def test_a_damaged_run_is_to_do_and_is_measured_again(cli, survey, tmp_path):
    DAMAGE["short frames"](survey / "runs" / "at_hall_ch36_20MHz_10dBm_r1_take1")
    runs = cli("status", survey, "--json").json["runs"]
    assert runs == {"heard": 3, "silent": 2, "failed": 0, "to_do": 1, "damaged": 1}
    assert cli("collect", write_campaign(tmp_path), "--no-prompt").code == 0
    assert (len(records(survey)), len(records(survey, "damaged"))) == (6, 1)


def test_a_copied_run_is_not_counted_twice(survey):
    shutil.copytree(survey / "runs" / RUN, survey / "runs" / f"{RUN} (copy)")
    assert len(read_observations(survey).runs) == 6


@pytest.mark.parametrize("file", ["manifest.json", "campaign.json", f"runs/{RUN}/run.json"])
def test_a_newer_format_is_refused_and_left_as_it_is(cli, survey, tmp_path, file):
    edit(survey / file, format=3)
    before = contents(survey)
    for done in (cli("status", survey), cli("collect", write_campaign(tmp_path), "--no-prompt")):
        assert (done.code, "Upgrade tmb-survey" in done.err) == (2, True)
    assert contents(survey).items() - {(".lock", b"")} == before.items()


def test_keys_that_a_later_release_adds_are_ignored(survey):
    for file in ("manifest.json", "campaign.json", f"runs/{RUN}/run.json"):
        edit(survey / file, novelty=1)
    assert read_observations(survey).warnings == ()


def test_without_its_campaign_file_a_survey_still_knows_where_its_runs_were(survey):
    (survey / "campaign.json").write_text("{")
    observations = read_observations(survey)
    assert sorted(observations.locations["distance_m"]) == [2, 6, 300]
    assert "campaign.json is damaged" in observations.warnings[0]


def test_a_damaged_manifest_says_how_to_mend_it(survey):
    (survey / "manifest.json").write_text("")
    assert is_survey(survey)
    with pytest.raises(InputError, match=r"manifest\.json is damaged.*write \{"):
        read_observations(survey)


def test_status_shows_each_location(cli, survey):
    shown = cli("status", survey).out
    assert "4 heard, 2 silent, 0 failed, 0 to do" in shown
    assert ["far", "0", "2", "0", "0", "-"] in [line.split() for line in shown.splitlines()]


def test_status_of_something_else_is_refused(cli, tmp_path):
    assert "is not a survey folder" in cli("status", tmp_path).err
    assert "does not exist" in cli("status", tmp_path / "absent").err


def test_a_scan_of_format_2_still_opens_with_its_corrections():
    observations = read_observations(Path(__file__).parent / "format-2" / "scan")
    places = observations.locations.set_index("location")
    assert places["x_m"].to_dict() == {"reception": 6.5, "field": 3000}
    lobby = observations.runs[observations.runs["ap"] == "02:5a:10:3c:71:a0"].set_index("location")
    assert lobby["silent"].to_dict() == {"reception": False, "field": True}
    assert (set(observations.runs["method"]), observations.warnings) == ({"scan"}, ())


def test_a_sweep_of_format_2_still_opens_with_its_band_and_method():
    observations = read_observations(Path(__file__).parent / "format-2" / "station")
    (run,) = observations.runs.itertuples()
    assert (run.method, run.channel, run.frequency_mhz) == ("station", 37, 6135)
    assert set(observations.counts["phy"]) == {"eht"}
    assert (0 < run.busy_share < 1, run.noise_dbm < -90) == (True, True)
