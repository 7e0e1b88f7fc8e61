"""A collector's name on the AP. Its successor on this machine can tell from it that it has died."""

import errno
import hashlib
import secrets
import socket
from contextlib import suppress
from pathlib import Path


class Identity:
    """Alive for as long as it holds an abstract socket, which the kernel frees however the process ends."""

    def __init__(self) -> None:
        self.name = f"{_machine()}-{secrets.token_hex(6)}"
        self._socket = _bound(self.name)

    def close(self) -> None:
        if self._socket:
            self._socket.close()


def is_dead(name: str) -> bool:
    """False if it is alive, or ran elsewhere: then only the end of its lease can tell."""
    if not name.startswith(f"{_machine()}-") or not (free := _bound(name)):
        return False
    free.close()
    return True


def _bound(name: str) -> socket.socket | None:
    holder = socket.socket(socket.AF_UNIX)
    try:
        holder.bind(f"\0tmb-survey/collector/{name}")
    except OSError as error:
        holder.close()
        if error.errno not in (errno.EADDRINUSE, errno.ENOENT):  # only Linux has abstract sockets
            raise
        return None
    return holder


def _machine() -> str:
    """Abstract sockets belong to one boot and one network namespace. Cloned SD cards share a host name."""
    marks = [socket.gethostname()]
    with suppress(OSError):
        marks = [Path("/proc/sys/kernel/random/boot_id").read_text()]
    with suppress(OSError):
        marks.append(str(Path("/proc/self/ns/net").readlink()))
    return hashlib.sha256(" ".join(marks).encode()).hexdigest()[:12]
