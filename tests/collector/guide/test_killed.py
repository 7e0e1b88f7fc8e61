"""SIGKILL, again and again. Each victim is forked from a process that has done the imports once."""

import subprocess
import sys
from pathlib import Path

from tests.collector.surveying import contents

CAMPAIGN = Path(__file__).parents[3] / "configs" / "simulated.toml"

# A kill comes at a random call into the file system, rather than a random time, so it is as likely to land
# inside a write on a slow machine as on a fast one.
KILLER = """
import os, random, signal, sys
import collector.commands.collect, collector.guide.collecting, collector.survey.results, drivers.simulated
from collector.cli import main

chance, kills = random.Random(1), 0
while True:
    left = kills if kills < 8 else chance.randrange(120)  # the first few die as the folder is being made
    if not (child := os.fork()):
        def audit(event, arguments):
            global left
            creates = event == "open" and arguments[2] & os.O_CREAT
            writes = creates or event in ("os.mkdir", "os.rename", "os.rmdir")
            if writes and (left := left - 1) < 0:
                os.kill(os.getpid(), signal.SIGKILL)
        sys.addaudithook(audit)
        main(["collect", sys.argv[1], "--no-prompt", "--survey", sys.argv[2]])
    code = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
    if code != -signal.SIGKILL:
        print(kills)
        sys.exit(code)
    kills += 1
"""


def test_a_survey_killed_again_and_again_ends_equal_to_one_left_alone(cli, tmp_path):
    assert cli("collect", CAMPAIGN, "--no-prompt", "--survey", tmp_path / "alone").code == 0
    killer = [sys.executable, "-c", KILLER, CAMPAIGN, tmp_path / "killed"]
    done = subprocess.run(killer, capture_output=True, text=True, timeout=900)
    assert done.returncode == 0, done.stderr[-2000:]
    assert int(done.stdout.split()[-1]) > 20
    assert "damaged" not in done.stderr

    alone, killed = contents(tmp_path / "alone"), contents(tmp_path / "killed")
    assert sum(name.endswith("run.json") for name in alone) == 189
    assert [name for name in alone | killed if alone.get(name) != killed.get(name)] == []
