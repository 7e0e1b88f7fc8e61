"""An iperf3 server on another host, which lasts only as long as it is used.

The shell that starts it may be cut at any moment, and we may be killed, so the server is detached and a
keeper beside it (server.sh) ends it after some idle minutes. The client starts it again if it must.
"""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.resources import files

from drivers.equipment.protocols import Completed, Shell
from drivers.errors import EquipmentError
from drivers.iperf3.results import is_supported, parse_version

_IDLE_S = 300
_FIRST_START_S = 30
RESTART_S = 10
_STOP_S = 6

_log = logging.getLogger(__name__)


class RemoteServer:
    def __init__(self, shell: Shell, port: int, idle_s: int = _IDLE_S) -> None:
        self._shell = shell
        self._port = port
        self._idle_s = idle_s
        self.version = ""

    def restart(self, timeout_s: float = RESTART_S) -> None:
        host = self._shell.name
        done = self._run("start", timeout_s)
        if done.code == 127:
            raise EquipmentError(
                f"iperf3 is not installed on {host}. Install it there: `opkg update && opkg install iperf3` "
                "on OpenWrt (`apk -U add iperf3` from 25.12), `sudo apt install iperf3` on Debian."
            )
        if "in use" in done.err:
            raise EquipmentError(
                f"Something on {host} already listens on port {self._port}. If it is an iperf3 server, "
                'set traffic.start = "running"; or choose another traffic.port.'
            )
        self._require_success(done, "start")
        self.version = parse_version(done.out) or "unknown"
        if self.version != "unknown" and not is_supported(self.version):
            raise EquipmentError(f"{host} has iperf3 {self.version}. Install 3.2 or later there.")

    def stop(self) -> bool:
        """False if it was not running."""
        done = self._run("stop", _STOP_S)
        self._require_success(done, "stop")
        return "stopped" in done.out

    def _run(self, action: str, timeout_s: float) -> Completed:
        # On standard input the script needs no quoting, whatever the user's login shell is.
        script = files("drivers.iperf3").joinpath("server.sh").read_text("utf-8")
        mark = f"tmb-survey-iperf3-{self._port}"
        argv = ["sh", "-s", "--", mark, action, str(self._port), str(self._idle_s)]
        return self._shell.run(argv, stdin=script, timeout_s=timeout_s)

    def _require_success(self, done: Completed, action: str) -> None:
        if done.code:
            cause = " ".join(done.err.split())[:200] or f"exit code {done.code}"
            raise EquipmentError(
                f"Could not {action} the iperf3 server on {self._shell.name}: {cause}. Choose another "
                'traffic.port, or run `iperf3 --server` there yourself and set traffic.start = "running".'
            )


@contextmanager
def serving(shell: Shell, port: int, *, idle_s: int = _IDLE_S) -> Iterator[RemoteServer]:
    """A fresh server until the block ends. It replaces one that a dead collector left on that port."""
    server = RemoteServer(shell, port, idle_s)
    try:
        server.restart(_FIRST_START_S)
        yield server
    finally:
        try:
            server.stop()
        except EquipmentError as error:
            if server.version:
                _log.warning(
                    "%s The iperf3 server there ends by itself after %d idle seconds.", error, idle_s
                )


def stop_server(shell: Shell, port: int) -> list[str]:
    """Stops the server that a dead collector left, and says so. Anyone else's is left alone."""
    return [f"stopped the iperf3 server on {shell.name}"] if RemoteServer(shell, port).stop() else []
