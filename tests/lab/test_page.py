"""A real sweep, driven through the page's routes."""

import json
import shlex
import sys
from pathlib import Path

import pytest

from tests.lab.stored import heard, runs

pytestmark = pytest.mark.lab


def test_a_sweep_is_cancelled_then_measured_and_the_ap_is_put_back_when_the_tab_closes(bench):
    job = bench.start("serve", bench.campaign(locations=()), "--no-browser")
    address = job.until(lambda: job.out.endswith("\n") and job.out.strip(), "the address")
    serving = bench.run("state")  # which counts the server and its worker among the processes
    (bench.guest.share / "client.py").write_text(Path(__file__).with_name("page_client.py").read_text())
    seen = json.loads(
        job.meanwhile(shlex.join([sys.executable, "-IS", "client.py", address]), within_s=180).out
    )

    assert seen["cancelled"]["points"] == []
    assert "Cancelled" in seen["cancelled"]["notices"][-1]["text"]
    (point,) = seen["measured"]["points"]
    assert (point["state"], point["rssi_dbm"], point["missing"]) == ("heard", -40, 0)
    assert seen["measured"]["readings"] == [-46, -40]

    assert bench.changes(serving, settle_s=45) == ""
    assert job.code is None
    survey = bench.survey()
    assert heard(survey) == {(20, 4): {-46}, (20, 10): {-40}}
    assert {run.record["geometry"]["distance_m"] for run in runs(survey)} == {5}
    bench.run(f"kill {job.pid}")
    bench.finish(job)
    assert bench.changes() == ""
