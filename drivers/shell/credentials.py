"""The keys and passwords to offer a host, in order."""

import io
import os
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import paramiko

from drivers.equipment.protocols import Ask
from drivers.errors import EquipmentError
from drivers.shell import sha1
from drivers.shell.login import SshLogin

# Not id_ecdsa: OpenWrt's dropbear is built without it.
_USUAL_KEYS = ("id_ed25519", "id_rsa")
_AGENT_TIMEOUT_S = 10


@dataclass(frozen=True)
class Credential:
    """With neither key nor password it is SSH's "none", the only way in to a root without a password."""

    label: str
    key: paramiko.PKey | None = field(default=None, repr=False)
    password: str | None = field(default=None, repr=False)

    def accepted(self, transport: paramiko.Transport, user: str) -> bool:
        with suppress(paramiko.AuthenticationException):
            if self.key is not None:
                transport.auth_publickey(user, sha1.signing_key(transport, self.key))
            elif self.password:
                transport.auth_password(user, self.password)
            else:
                transport.auth_none(user)
        return transport.is_authenticated()


def gather(login: SshLogin, ask: Ask | None, agent: paramiko.Agent | None) -> list[Credential]:
    found = []
    if login.key_file:
        found.append(Credential(f"the key {login.key_file}", _named_key(login.key_file, login.section, ask)))
    if agent:
        found += [Credential("the agent's keys", key) for key in agent.get_keys()]
    if login.password:
        found.append(Credential("the password", password=login.password))
    if not found:
        for path in dict.fromkeys(
            [*login.configured_keys, *(login.ssh_folder / name for name in _USUAL_KEYS)]
        ):
            with suppress(OSError, paramiko.PasswordRequiredException):
                if key := _parse_key(path.read_text("utf-8", "replace"), None):
                    found.append(Credential(f"the key {path}", key))
    return [*found, Credential("no password")]


def locked_keys(login: SshLogin) -> list[Path]:
    """The keys that ~/.ssh/config names for the host, and that have a passphrase."""
    found = []
    for path in () if login.key_file else login.configured_keys:
        try:
            _parse_key(path.read_text("utf-8", "replace"), None)
        except paramiko.PasswordRequiredException:
            found.append(path)
        except OSError:
            continue
    return found


def unlock(path: Path, ask: Ask) -> Credential:
    """A wrong or empty passphrase gives a credential that opens nothing, so the next way in is tried."""
    key, typed = None, ask(f"Passphrase for {path} (Enter to skip): ", True)
    with suppress(OSError, paramiko.PasswordRequiredException):
        key = _parse_key(path.read_text("utf-8", "replace"), typed or None)
    return Credential(f"the key {path}", key)


def open_agent(section: str) -> paramiko.Agent:
    agent: Any = None
    with suppress(paramiko.SSHException, OSError):
        agent = paramiko.Agent()
    if agent and agent.get_keys():
        agent._conn.settimeout(_AGENT_TIMEOUT_S)
        return agent  # type: ignore[no-any-return]
    if agent:
        agent.close()
    cure = "Add one with ssh-add."
    if "SSH_AUTH_SOCK" not in os.environ:
        cure = "SSH_AUTH_SOCK is not set; sudo drops it unless run as `sudo --preserve-env=SSH_AUTH_SOCK`."
    raise EquipmentError(f"{section}.agent is on, but no SSH agent offers a key. {cure}")


def _named_key(path: Path, section: str, ask: Ask | None) -> paramiko.PKey:
    try:
        text = path.read_text("utf-8", "replace")
        key = _parse_key(text, None)
    except OSError as error:
        raise EquipmentError(f"{path}: {error.strerror}. Correct {section}.key_file.") from None
    except paramiko.PasswordRequiredException:
        if ask is None:
            raise EquipmentError(
                f"{path} has a passphrase, and nobody can be asked for it. "
                f"Use a key without one, or load it into an agent and set {section}.agent = true."
            ) from None
        with suppress(paramiko.PasswordRequiredException):
            if key := _parse_key(text, ask(f"Passphrase for {path}: ", True) or None):
                return key
        raise EquipmentError(f"{path}: wrong passphrase. Try again.") from None
    if key is None:
        raise EquipmentError(
            f"{path} is not an OpenSSH or PEM private key. Set {section}.key_file to the file without .pub; "
            "convert a dropbear key with dropbearconvert."
        )
    return key


def _parse_key(text: str, passphrase: str | None) -> paramiko.PKey | None:
    # PKey.from_path would choose the class, but it takes the passphrase differently in each release.
    for kind in (paramiko.Ed25519Key, paramiko.ECDSAKey, paramiko.RSAKey):
        try:
            return kind.from_private_key(io.StringIO(text), passphrase)
        except paramiko.PasswordRequiredException:
            raise
        except (paramiko.SSHException, ValueError, IndexError, TypeError):
            continue
    return None
