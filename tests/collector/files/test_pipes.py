import os
import subprocess
import sys

import pytest

SCRIPT = """
import sys
from collector.files.pipes import outlive_readers, reader_left
outlive_readers()
print("x" * 100_000)
print("a warning", file=sys.stderr)
sys.exit(7 if reader_left() else 8)
"""


def unread(*arguments, **streams):
    reading, writing = os.pipe()
    os.close(reading)
    with os.fdopen(writing) as pipe:
        return subprocess.run([sys.executable, *arguments], stdout=pipe, stderr=streams.get("stderr", pipe))


def test_a_program_runs_to_its_end_when_its_reader_has_left():
    assert unread("-c", SCRIPT).returncode == 7
    read = subprocess.run([sys.executable, "-c", SCRIPT], capture_output=True)
    assert (read.returncode, len(read.stdout), read.stderr) == (8, 100_001, b"a warning\n")


@pytest.mark.parametrize("command", ["--help", "export ns-3"])
def test_a_closed_pipe_is_no_error(command):
    finished = unread("-m", "collector", *command.split(), stderr=subprocess.PIPE)
    assert (finished.returncode, finished.stderr) == (0, b"")
