import errno
import json
import os
import subprocess

import pandas as pd
import pytest

from collector.survey import layout
from collector.survey.space import prune_captures
from collector.survey.store import open_survey
from tests.collector.surveying import contents, records, write_campaign


def test_a_run_is_on_disk_before_it_has_its_name(tmp_path, monkeypatch):
    run, synced = tmp_path / "runs" / "a", []
    with open_survey(tmp_path, simulated=True) as store:
        monkeypatch.setattr(os, "fsync", lambda file: synced.append((os.fstat(file).st_ino, run.exists())))
        store.add_run(layout.RUNS, "a", {"one": b"1", "two": b"2"})
    assert {(path.stat().st_ino, False) for path in (run, run / "one", run / "two")} <= set(synced)
    assert synced[-1] == (run.parent.stat().st_ino, True)


def test_a_full_disk_costs_only_the_run_in_progress(cli, tmp_path, monkeypatch):
    campaign, survey = write_campaign(tmp_path), tmp_path / "survey"

    def fsync(_):
        if len(records(survey)) == 3 and list(survey.glob(".incoming/*/frames.parquet")):
            raise OSError(errno.ENOSPC, "No space left on device")

    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", fsync)
        done = cli("collect", campaign, "--no-prompt")
    assert (done.code, "the disk is full" in done.err) == (1, True)
    assert [len(list(run.iterdir())) for run in survey.glob("runs/*")] == [3, 3, 3]
    assert (cli("collect", campaign, "--no-prompt").code, len(records(survey))) == (0, 6)


@pytest.mark.parametrize("command", [("collect", "--no-prompt"), ("daemon", "--once")])
def test_a_second_collector_is_refused_but_a_reader_is_not(cli, survey, tmp_path, command):
    campaign = write_campaign(tmp_path, more='[daemon]\nlocation = "near"')
    with open_survey(survey, simulated=True):
        done = cli(*command, campaign)
        assert (done.code, "Another collector" in done.err) == (1, True)
        assert cli("status", survey).code == 0


def test_a_folder_of_other_things_is_left_alone(cli, tmp_path):
    campaign = write_campaign(tmp_path)
    before = contents(tmp_path)
    done = cli("collect", campaign, "--no-prompt", "--survey", tmp_path)
    assert (done.code, "is not a survey" in done.err, contents(tmp_path)) == (2, True, before)


def test_simulated_runs_never_join_real_ones(cli, tmp_path):
    with open_survey(tmp_path / "real", simulated=False):
        pass
    done = cli("demo", "--survey", tmp_path / "real")
    assert (done.code, "holds a real survey" in done.err) == (2, True)


def test_the_survey_holds_nothing_of_the_login(cli, tmp_path, monkeypatch):
    monkeypatch.setenv("LOGIN_MARK", "login-mark-secret")
    ap = 'user = "login-mark"\npassword_env = "LOGIN_MARK"\nkey_file = "login-mark"'
    cli("collect", write_campaign(tmp_path, ap=ap), "--no-prompt")
    files = [content.lower() for content in contents(tmp_path / "survey").values() if content]
    assert len(files) > 18
    assert not any(b"login" in content for content in files)


def test_one_glob_reads_every_frame_with_its_run(cli, tmp_path):
    cli("collect", write_campaign(tmp_path), "--no-prompt")
    frames = pd.read_parquet(sorted(tmp_path.glob("survey/runs/*/frames.parquet")))
    stored = {
        run["run"]: run["frames"]["stored"]
        for run in records(tmp_path / "survey")
        if run["outcome"] == "heard"
    }
    assert frames.groupby("run").size().to_dict() == stored
    assert set(zip(frames["location"], frames["tx_power_dbm"], strict=True)) == {
        (name, dbm) for name in ("near", "hall") for dbm in (10, 23)
    }


def test_tshark_reads_the_raw_capture_and_finds_only_headers(cli, tmp_path, program):
    cli("collect", write_campaign(tmp_path), "--no-prompt", "--location", "near")
    run = next(tmp_path.glob("survey/runs/*"))
    fields = ["-T", "fields", "-E", "occurrence=f", "-e", "radiotap.dbm_antsignal", "-e", "frame.cap_len"]
    read = subprocess.run(
        [program("tshark"), "-r", run / "capture.pcap", *fields], capture_output=True, check=True
    )
    rssi_dbm, kept_bytes = zip(*(map(int, line.split()) for line in read.stdout.splitlines()), strict=True)
    counts = json.loads((run / "run.json").read_text())["counts"]
    assert sum(rssi_dbm) == sum(map(int.__mul__, counts["rssi_dbm"], counts["packets"]))
    assert max(kept_bytes) < 120


def test_the_cap_takes_the_oldest_rounds_captures_and_nothing_else(tmp_path):
    names = ["at_a_ch36_take1", *(f"round{number:06d}_a_ch36_take1" for number in (1, 2, 10))]
    for name in names:
        (tmp_path / "runs" / name).mkdir(parents=True)
        for file in ("capture.pcap", "frames.parquet"):
            (tmp_path / "runs" / name / file).write_bytes(bytes(1000))
    prune_captures(tmp_path, 0.0025)
    assert sorted(path.parent.name for path in tmp_path.glob("runs/*/capture.pcap")) == [names[0], *names[2:]]
    assert len(list(tmp_path.glob("runs/*/frames.parquet"))) == 4
