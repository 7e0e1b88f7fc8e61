"""One run of the iperf3 client, which ends in bounded time and never outlives us."""

import os
import re
import subprocess
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from select import select
from threading import Event
from typing import NamedTuple

_LOOK_EVERY_S = 0.25
_LAST_WORDS_S = 1.0


class Ending(NamedTuple):
    output: str
    hung: bool


def run_client(
    command: Sequence[str], *, overdue: Callable[[float], bool], stall_s: float, stop: Event
) -> Ending:
    """Runs until the client ends, has slept for `stall_s`, is `overdue` for its age, or `stop` is set.

    iperf3's own timeouts leave holes: it waits 30 s for a lost set-up datagram, and for ever for a frozen
    server. With `-J` it prints nothing meanwhile. But during a test it wakes at least once a second to
    note an interval, even on a dead link, so a client that sleeps for several is waiting in vain.
    """
    with _tethered(command) as client:
        output = bytearray()
        started = woke = time.monotonic()
        wakings = None
        while not stop.is_set():
            if not _read(client, output, _LOOK_EVERY_S):
                return Ending(output.decode(errors="replace"), hung=False)
            now = time.monotonic()
            before, wakings = wakings, _wakings(client.pid)
            if wakings is None or wakings != before:
                woke = now
            if now - woke > stall_s or overdue(now - started):
                break
        # On SIGTERM it prints the intervals so far, and tells the server to stop sending.
        client.terminate()
        patience = time.monotonic() + _LAST_WORDS_S
        while time.monotonic() < patience and _read(client, output, _LOOK_EVERY_S):
            pass
        return Ending(output.decode(errors="replace"), hung=not stop.is_set())


@contextmanager
def _tethered(command: Sequence[str]) -> Iterator[subprocess.Popen[bytes]]:
    """The client shares a process group with a shell that kills the group when our end of a pipe closes.

    That holds even if we are killed. Being out of the terminal's group also leaves Ctrl-C to us.
    """
    with (
        subprocess.Popen(
            ["/bin/sh", "-c", "read -r _; kill -KILL 0"], stdin=subprocess.PIPE, process_group=0
        ) as tether,
        subprocess.Popen(
            command,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            env=os.environ | {"LC_ALL": "C"},
            process_group=tether.pid,
        ) as client,
    ):
        try:
            yield client
        finally:
            client.kill()


def _read(client: subprocess.Popen[bytes], output: bytearray, wait_s: float) -> bool:
    """False at the end of the output."""
    assert client.stdout
    if not select([client.stdout], [], [], wait_s)[0]:
        return True
    chunk = os.read(client.stdout.fileno(), 1 << 16)
    output += chunk
    return bool(chunk)


def _wakings(pid: int) -> int | None:
    """How often a sleeping process has gone to sleep. None if it is only short of CPU, or nobody counts."""
    with suppress(OSError):
        status = Path(f"/proc/{pid}/status").read_text()
        count = re.search(r"^voluntary_ctxt_switches:\s*(\d+)", status, re.MULTILINE)
        if count and re.search(r"^State:\s*[ST]", status, re.MULTILINE):
            return int(count[1]) or None
    return None
