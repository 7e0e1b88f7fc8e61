"""The laptop's iperf3 client as a `TrafficSource`: a reverse UDP test, so that traffic flows down to it."""

import shutil
import subprocess
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass, replace
from threading import Event
from typing import Protocol

from drivers.equipment.protocols import Load, TrafficReport
from drivers.errors import EquipmentError
from drivers.iperf3.process import run_client
from drivers.iperf3.results import is_supported, parse_report, parse_version
from drivers.iperf3.server import RESTART_S

_CLOSING_S = 0.5
_HUNG = "stopped answering"
_UNREACHABLE = ("timed out", "unreachable", "No route to host", "not known", "name resolution")


class Restartable(Protocol):
    def restart(self) -> None: ...


@dataclass(frozen=True)
class TrafficTimeouts:
    connect_s: float = 3.5  # lets TCP send its first packet three times
    stall_s: float = 4.0
    overrun_s: float = 8.0  # beyond the load's duration, for the exchanges before and after
    retry_s: float = 8.0  # how long a test that does not start is tried again


class Iperf3Flow:
    def __init__(self, report: Future[TrafficReport]) -> None:
        self._report = report

    def poll(self) -> TrafficReport | None:
        return self._report.result() if self._report.done() else None


class Iperf3:
    def __init__(
        self,
        host: str,
        port: int = 5201,
        *,
        server: Restartable | None = None,
        link_up: Callable[[], bool] = lambda: True,
        program: str = "iperf3",
        patience: TrafficTimeouts | None = None,
    ) -> None:
        self._host = host
        self._port = port
        self._server = server
        self._link_up = link_up
        self._patience = patience or TrafficTimeouts()
        self._program, self.version = find_client(program)

    def longest_s(self, load: Load) -> float:
        """The longest that a flow can take, retries included."""
        wait = self._patience
        return wait.retry_s + (RESTART_S if self._server else 0) + load.duration_s + wait.overrun_s + 2

    @contextmanager
    def flowing(self, load: Load) -> Iterator[Iperf3Flow]:
        stop = Event()
        with ThreadPoolExecutor(1, "iperf3") as thread:
            try:
                yield Iperf3Flow(thread.submit(self._test, load, stop))
            finally:
                stop.set()

    def _test(self, load: Load, stop: Event) -> TrafficReport:
        """Only a test that delivered nothing is tried again, so a run never holds two tests' frames."""
        give_up = time.monotonic() + self._patience.retry_s
        pause_s, attempts, restarted = 0.1, 0, False
        while self._link_up():
            report, unreachable = self._attempt(load, stop)
            attempts += 1
            if report.received or not report.error or unreachable or time.monotonic() + pause_s > give_up:
                return report
            # Between two tests a sound server is busy or closed for a moment, so a quick refusal gets a
            # second try before it costs a login.
            if self._server and not restarted and (attempts > 1 or _HUNG in report.error):
                if stop.is_set() or not self._link_up():
                    return report
                restarted = True
                try:
                    self._server.restart()
                except EquipmentError as error:
                    return replace(report, error=f"{report.error} Restarting the server failed: {error}")
            elif stop.wait(pause_s):
                return report
            pause_s = min(2 * pause_s, 1.0)
        return TrafficReport(None, 0, "The laptop is not associated with the AP.")

    def _attempt(self, load: Load, stop: Event) -> tuple[TrafficReport, bool]:
        """The report, and whether the host is out of reach, which no retry or restart would mend."""
        wait = self._patience

        def overdue(age_s: float) -> bool:
            # Without a link the closing exchange cannot happen, so there is nothing more to wait for.
            late_s = age_s - load.duration_s
            return late_s > wait.overrun_s or (late_s > _CLOSING_S and not self._link_up())

        started = time.monotonic()
        try:
            ending = run_client(self._command(load), overdue=overdue, stall_s=wait.stall_s, stop=stop)
        except OSError as error:
            raise EquipmentError(f"Could not run {self._program}: {error.strerror}.") from error
        report = parse_report(ending.output, load.datagram_bytes)
        if report.error is None:
            return report, False
        words = _unmasked(report.error, time.monotonic() - started, report.received)
        unreachable = any(sign in words for sign in _UNREACHABLE)
        explained = self._explain(words, bool(report.received), ending.hung, unreachable)
        return replace(report, error=explained), unreachable

    def _command(self, load: Load) -> list[str]:
        return [
            self._program,
            f"--client={self._host}",
            f"--port={self._port}",
            "--udp",
            "--reverse",
            "--json",
            *("-b", str(round(load.rate_mbps * 1e6))),  # its long name changed from --bandwidth to --bitrate
            f"--length={load.datagram_bytes}",
            f"--time={load.duration_s}",
            f"--connect-timeout={round(self._patience.connect_s * 1000)}",
        ]

    def _explain(self, words: str, began: bool, hung: bool, unreachable: bool) -> str:
        server = f"The iperf3 server at {self._host} port {self._port}"
        if hung and began:
            return f"{server} {_HUNG} before the test's end: the link was lost, or the server froze."
        if hung:
            return (
                f"{server} {_HUNG}: the link is too weak, the server is frozen, or a firewall blocks UDP. "
                "Restart the server, and open its port for both TCP and UDP."
            )
        if "busy" in words:
            return f"{server} is busy with another test. Restart it, or set traffic.start to have that done."
        if "refused" in words:
            return f"{server} is not running. Start it there with `iperf3 --server --port {self._port}`."
        if unreachable:
            return f"{server} cannot be reached ({words}). Check the link, traffic.server and the firewall."
        return f"The test with the iperf3 server at {self._host} port {self._port} failed: {words}."


def _unmasked(error: str, took_s: float, received: int | None) -> str:
    """After a failure 3.9 says goodbye on the dead socket, and reports only that this failed too."""
    if received or not error.startswith("unable to send control message"):
        return error
    if "Bad file descriptor" in error:  # it never connected, and a refusal comes at once
        return "connection refused" if took_s < 2 else "connection timed out"
    return "the server is busy"


def find_client(program: str = "iperf3") -> tuple[str, str]:
    """The path and the version of the laptop's iperf3."""
    path = shutil.which(program)
    if not path:
        raise EquipmentError(
            "iperf3 is not installed on this machine. Install it: `sudo apt install iperf3`."
        )
    try:
        answer = subprocess.run([path, "--version"], capture_output=True, timeout=20, check=False)
    except (OSError, subprocess.TimeoutExpired) as error:
        raise EquipmentError(f"{path} does not run ({error}). Install iperf3 again.") from error
    version = parse_version(answer.stdout.decode(errors="replace"))
    if not version or not is_supported(version):
        raise EquipmentError(f"{path} is {version or 'not iperf3'}. Install iperf3 3.2 or later.")
    return path, version
