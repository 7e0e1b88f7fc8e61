"""Commands over SSH, on a link that may stall or vanish at any moment."""

import logging
import shlex
import socket
import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress

import paramiko
from paramiko.ssh_exception import IncompatiblePeer

from drivers.equipment.protocols import Ask, Completed, Unreachable
from drivers.errors import EquipmentError
from drivers.shell import credentials, host_keys, sha1
from drivers.shell.credentials import Credential
from drivers.shell.login import SshLogin

# Without a handler, paramiko's thread prints a traceback for every connection that is cut.
logging.getLogger("paramiko").addHandler(logging.NullHandler())

_TRIES_PER_CONNECTION = 2  # OpenWrt's dropbear hangs up at the third failure
_PROMPTS = 3


class _LoginRefused(EquipmentError):
    pass


class SshShell:
    def __init__(self, login: SshLogin, ask: Ask | None = None) -> None:
        self._login = login
        self._ask = ask
        self._busy = threading.RLock()
        self._credentials: list[Credential] = []
        self._agent: paramiko.Agent | None = None
        self._address = login.host
        self._has_logged_in = False
        self._socket: socket.socket | None = None
        self._transport: paramiko.Transport | None = None

    @property
    def name(self) -> str:
        return str(self._login)

    def run(self, argv: Sequence[str], *, stdin: str = "", timeout_s: float = 15) -> Completed:
        prompts = 0
        locked = None
        while True:
            try:
                return self._run(shlex.join(argv), stdin, timeout_s)
            except _LoginRefused:
                if self._ask is None or self._login.password or prompts == _PROMPTS:
                    raise
            # Out here, so that the time taken to type counts against no deadline.
            locked = credentials.locked_keys(self._login) if locked is None else locked
            if locked:
                self._credentials = [credentials.unlock(locked.pop(0), self._ask)]
                continue
            prompts += 1
            typed = self._ask(f"Password for {self.name}: ", True)
            self._credentials = [Credential("the password typed", password=typed)]

    def close(self) -> None:
        self._hang_up()
        if self._agent:
            self._agent.close()
        self._agent, self._credentials = None, []

    def _run(self, command: str, stdin: str, timeout_s: float) -> Completed:
        if not self._credentials:
            if self._login.agent and not self._agent:
                self._agent = credentials.open_agent(self._login.section)
            self._credentials = credentials.gather(self._login, self._ask, self._agent)
        with self._deadline(timeout_s) as end:
            channel = self._open_channel(end)
            channel.exec_command(command)
            # A command may end without reading its input; a cut link shows below.
            with suppress(OSError):
                channel.sendall(stdin.encode())
                channel.shutdown_write()
            out, err = channel.makefile("rb").read(), channel.makefile_stderr("rb").read()
            code = channel.recv_exit_status()
            if code < 0 and not channel.get_transport().is_active():
                raise EOFError
            channel.close()
            return Completed(code, out.decode(errors="replace"), err.decode(errors="replace"))

    @contextmanager
    def _deadline(self, timeout_s: float) -> Iterator[float]:
        """Several of paramiko's waits have no timeout. Shutting the socket ends every one of them."""
        end = time.monotonic() + timeout_s
        # Until a first login, the way that ssh would take may be the only one.
        unused = "" if self._has_logged_in else " and ".join(self._login.unused)
        aside = f" ({unused} in ~/.ssh/config is not followed)" if unused else ""
        late = f"{self.name}: no answer in {timeout_s:.3g} s{aside}."
        if not self._busy.acquire(timeout=timeout_s):
            raise Unreachable(late)
        timer = threading.Timer(end - time.monotonic(), self._cut)
        timer.daemon = True
        try:
            timer.start()
            yield end
        except BaseException as error:
            self._hang_up()
            if not isinstance(error, paramiko.SSHException | OSError | EOFError):
                raise
            if time.monotonic() >= end:
                raise Unreachable(late) from None
            cause = getattr(error, "strerror", None) or str(error) or "The connection was cut"
            raise Unreachable(f"{self.name}: {cause.rstrip('.')}{aside}.") from error
        finally:
            timer.cancel()
            self._busy.release()

    def _open_channel(self, end: float) -> paramiko.Channel:
        if self._transport:
            # The host may have rebooted since. Nothing has been asked of it yet, so a new try is safe.
            with suppress(paramiko.SSHException, OSError, EOFError):
                return self._transport.open_session(timeout=_left(end))
        return self._log_in(end).open_session(timeout=_left(end))

    def _log_in(self, end: float) -> paramiko.Transport:
        for index, credential in enumerate(self._credentials):
            if index % _TRIES_PER_CONNECTION == 0:
                transport = self._connect(end)
            if credential.accepted(transport, self._login.user):
                # From now on only this one, and no prompt: the surveyor is busy, or another thread asks.
                self._credentials, self._ask, self._has_logged_in = [credential], None, True
                return transport
            if not transport.is_active():
                raise EOFError
        tried = ", ".join(dict.fromkeys(credential.label for credential in self._credentials))
        section = self._login.section
        raise _LoginRefused(
            f"{self.name} refused the login (tried {tried}). Set {section}.key_file to an Ed25519 or RSA key "
            f"that it knows, {section}.agent = true, or {section}.password_env."
        )

    def _connect(self, end: float) -> paramiko.Transport:
        self._hang_up()
        login = self._login
        expected = host_keys.expected_keys(login)
        try:
            self._socket = socket.create_connection((self._address, login.port), _left(end))
        except UnicodeError:
            raise EquipmentError(f"{login.host} is not a host name. Correct {login.section}.host.") from None
        self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        # A name would be looked up over the link that is down, and that has no deadline.
        self._address = socket.getnameinfo(self._socket.getpeername(), socket.NI_NUMERICHOST)[0]
        self._transport = transport = paramiko.Transport(self._socket)
        transport.banner_timeout = transport.handshake_timeout = transport.auth_timeout = _left(end) + 1

        options = transport.get_security_options()
        known = {key.kind for key in expected}
        modern = [kind for kind in options.key_types if kind != sha1.ALGORITHM]
        options.key_types = sorted(modern, key=lambda kind: _key_kind(kind) not in known)
        if login.allow_sha1:
            sha1.allow_host_key(transport)
        try:
            transport.start_client(timeout=_left(end))
        except IncompatiblePeer as error:
            if login.allow_sha1 or "host key" not in str(error):
                raise EquipmentError(f"{self.name}: {error}. Upgrade its SSH server.") from None
            raise EquipmentError(
                f"{self.name} offers no modern host key: OpenWrt 18.06 and 19.07 have only RSA with SHA-1. "
                f"Upgrade it, or accept SHA-1 with allow_sha1 = true under [{login.section}]."
            ) from None
        key = transport.get_remote_server_key()
        host_keys.verify(login, expected, key.get_name(), key.asbytes())
        return transport

    def _cut(self) -> None:
        if connection := self._socket:
            with suppress(OSError):
                connection.shutdown(socket.SHUT_RDWR)

    def _hang_up(self) -> None:
        self._cut()
        for part in (self._transport, self._socket):
            if part:
                part.close()
        self._transport = self._socket = None


def _left(end: float) -> float:
    left_s = end - time.monotonic()
    if left_s <= 0:
        raise TimeoutError
    return left_s


def _key_kind(algorithm: str) -> str:
    return "ssh-rsa" if algorithm.startswith("rsa-") else algorithm
