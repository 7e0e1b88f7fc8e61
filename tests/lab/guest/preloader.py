"""Imports the collector's libraries once, and forks a `tmb-survey` for each request of bin/preloaded.

Under emulation those imports take most of a scenario's time. The collector's own modules are imported
afresh by each fork.
"""

import gc
import importlib
import os
import signal
import sys
from pathlib import Path

LIBRARIES = "numpy pandas pyarrow.parquet pydantic.main typer rich.console paramiko pyroute2 shapely"
FOLDER = Path(sys.argv[1])


def next_client():
    """Returns only in a fork, whose parent waits for it and sends the client its exit code."""
    signal.signal(signal.SIGCHLD, signal.SIG_IGN)
    with os.fdopen(os.open(FOLDER / "requests", os.O_RDWR)) as requests:
        client = next(line.strip() for line in requests if os.fork() == 0)
    signal.signal(signal.SIGCHLD, signal.SIG_DFL)
    if collector := os.fork():
        code = os.waitstatus_to_exitcode(os.waitpid(collector, 0)[1])
        (FOLDER / f"{client}.code").write_text(f"{code if code >= 0 else 128 - code}\n")
        os._exit(0)
    return client


def stand_in_for(client):
    pid_file, *arguments = (FOLDER / f"{client}.arguments").read_text().split("\0")[:-1]
    sys.argv = ["tmb-survey", *arguments]
    for number in (1, 2):
        file = os.open(f"/proc/{client}/fd/{number}", os.O_WRONLY | os.O_APPEND)
        os.dup2(file, number)
        os.close(file)
    os.chdir(f"/proc/{client}/cwd")
    signal.signal(signal.SIGINT, signal.default_int_handler)
    Path("/proc/self/comm").write_text("tmb-survey")
    Path(pid_file).write_text(f"{os.getpid()}\n")


gc.disable()
for name in LIBRARIES.split():
    importlib.import_module(name)
gc.freeze()
gc.enable()
stand_in_for(next_client())
importlib.import_module("collector.cli").main()
