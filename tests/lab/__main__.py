"""`python -m tests.lab SCRIPT` runs a bash or Python script on the lab's laptop and shows its output."""

import argparse
import shlex
import shutil
import sys
import tempfile
from pathlib import Path

from tests.lab.wiring import wired_guest

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("script", type=Path)
parser.add_argument("files", nargs="*", type=Path, help="copied beside the script")
parser.add_argument("--seconds", type=int, default=600, help="give up after this long")
arguments = parser.parse_args()

share = Path(tempfile.mkdtemp(prefix="radio-lab-"))
for path in (arguments.script, *arguments.files):
    shutil.copy(path, share)
print(f"The guest's working folder and logs: {share}", file=sys.stderr)
with wired_guest(share) as machine:
    interpreter = "python -u" if arguments.script.suffix == ".py" else "bash"
    job = machine.start(f"{interpreter} {shlex.quote(arguments.script.name)} 2>&1")
    shown = 0

    def ended():
        global shown
        code, text = job.code, job.out
        print(text[shown:], end="", flush=True)
        shown = len(text)
        return code is not None

    job.until(ended, "the script to end", arguments.seconds)
sys.exit(job.code)
