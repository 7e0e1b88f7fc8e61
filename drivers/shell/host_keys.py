"""Whether a host's key is the one expected: pinned in the campaign, or listed in known_hosts."""

import base64
import hashlib
import hmac
import shlex
from dataclasses import dataclass
from pathlib import Path

from drivers.errors import EquipmentError
from drivers.shell.login import SshLogin
from drivers.shell.patterns import matches


@dataclass(frozen=True)
class KnownKey:
    kind: str | None  # a bare fingerprint does not say
    fingerprint: str
    revoked: bool = False


def fingerprint(blob: bytes) -> str:
    """As OpenSSH and dropbear print it."""
    return "SHA256:" + base64.b64encode(hashlib.sha256(blob).digest()).decode().rstrip("=")


def expected_keys(login: SshLogin) -> list[KnownKey]:
    if login.host_key:
        return [_pinned(login.host_key.strip(), login.section)]
    keys = []
    for path in _known_hosts(login):
        try:
            keys += parse_known_hosts(path.read_text("utf-8", "replace"), _listed_name(login))
        except OSError as error:
            if login.known_hosts:
                cure = f"Correct {login.section}.known_hosts."
                raise EquipmentError(f"{path}: {error.strerror}. {cure}") from None
    return keys


def parse_known_hosts(text: str, name: str) -> list[KnownKey]:
    """paramiko's reader gives up on a whole file for one marker or damaged line, and knows no patterns."""
    keys = []
    for line in text.splitlines():
        words = line.split()
        marker = words.pop(0) if words and words[0].startswith("@") else ""
        if len(words) < 3 or words[0].startswith("#") or marker not in ("", "@revoked"):
            continue
        try:
            if _names(words[0], name):
                keys.append(KnownKey(words[1], fingerprint(base64.b64decode(words[2])), bool(marker)))
        except ValueError:
            continue
    return keys


def verify(login: SshLogin, expected: list[KnownKey], kind: str, blob: bytes) -> None:
    offered = fingerprint(blob)
    same = [key for key in expected if key.fingerprint == offered]
    if same and not any(key.revoked for key in same):
        return
    path, shown = _known_hosts(login)[0], f"{offered} ({kind})"
    pin = f'host_key = "{offered}" under [{login.section}] in the campaign'
    if same:
        problem = f"its host key {shown} is revoked in {path}. Give the host a new key."
    elif login.host_key:
        problem = (
            f"its host key is {shown}, not the one in {login.section}.host_key. "
            f"This may be another machine. If you reset or reflashed it, put {pin}."
        )
    elif expected:
        forget = shlex.join(["ssh-keygen", "-f", str(path), "-R", _listed_name(login)])
        problem = (
            f"its host key has changed to {shown}. This may be another machine. If you reset or "
            f"reflashed it, run `{forget}` and log in once with ssh, or put {pin}."
        )
    else:
        problem = (
            f"its host key {shown} is not in {path}. Log in once with ssh, or, "
            f"if you are sure that this is your machine, put {pin}."
        )
    raise EquipmentError(f"{login}: {problem}")


def _pinned(text: str, section: str) -> KnownKey:
    if text.startswith("SHA256:"):
        return KnownKey(None, text.rstrip("="))
    keys = parse_known_hosts(f"* {text}", "any")
    if not keys:
        raise EquipmentError(f'{section}.host_key must be like "SHA256:..." or "ssh-ed25519 AAAA...".')
    return keys[0]


def _known_hosts(login: SshLogin) -> list[Path]:
    if login.known_hosts:
        return [login.known_hosts]
    # /dev/null is a common way to have ssh forget a router's key.
    return [*filter(Path.is_file, login.configured_known_hosts), login.ssh_folder / "known_hosts"]


def _listed_name(login: SshLogin) -> str:
    if login.host_key_alias:
        return login.host_key_alias.lower()
    return login.host.lower() if login.port == 22 else f"[{login.host.lower()}]:{login.port}"


def _names(field: str, name: str) -> bool:
    if field.startswith("|1|"):
        salt, digest = (base64.b64decode(part) for part in field[3:].split("|"))
        return hmac.digest(salt, name.encode(), "sha1") == digest
    return matches(field.lower().split(","), name)
