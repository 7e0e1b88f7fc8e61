"""Real iperf3 servers on loopback, and a look at what is running."""

import socket
import subprocess
import time
from contextlib import contextmanager, suppress
from pathlib import Path

HOST = "127.0.0.1"


def free_port():
    with socket.create_server((HOST, 0)) as probe:
        return probe.getsockname()[1]


def eventually(condition, within_s=60):
    deadline = time.monotonic() + within_s
    while not (found := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.02)
    return found


def processes(*words):
    """The ids of the processes that have all these words among their arguments."""
    found = []
    for folder in Path("/proc").glob("[0-9]*"):
        with suppress(OSError):
            if set(words) <= set((folder / "cmdline").read_text(errors="replace").split("\0")):
                found.append(int(folder.name))
    return found


@contextmanager
def server_on(port):
    command = ["iperf3", "--server", "--bind", HOST, "--port", str(port), "--forceflush"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True) as server:
        try:
            says(server, "listening")
            yield server
        finally:
            server.kill()


def says(server, words):
    assert any(words in line for line in server.stdout), f"the server ended before saying {words!r}"


def finish(traffic, load):
    with traffic.flowing(load) as flow:
        return eventually(flow.poll)
