"""From a campaign's login table to a shell on that host. What the table leaves out, ~/.ssh/config may say."""

import os
from pathlib import Path

from collector.campaign.schema import Login
from collector.errors import InputError
from collector.files.owner import home
from drivers.equipment.protocols import Ask
from drivers.shell.login import SshLogin
from drivers.shell.ssh import SshShell
from drivers.shell.ssh_config import look_up


def open_shell(login: Login, section: str, ask: Ask | None = None) -> SshShell:
    """It connects at the first command. `section` is the table's name, for the cures in errors."""
    if login.host is None:
        raise InputError(f"{section}.host is missing. Give the host's name or address.")
    given, folder = login.model_fields_set, home() / ".ssh"
    config = look_up(
        folder, login.host, login.user if "user" in given else None, login.port if "port" in given else None
    )
    return SshShell(
        SshLogin(
            host=config.host_name,
            ssh_folder=folder,
            port=config.port or login.port,
            user=config.user or login.user,
            key_file=login.key_file,
            agent=login.agent,
            password=_password(login, section, can_ask=ask is not None),
            known_hosts=login.known_hosts,
            host_key=login.host_key,
            allow_sha1=login.allow_sha1,
            section=section,
            configured_keys=config.key_files,
            configured_known_hosts=config.known_hosts,
            host_key_alias=config.host_key_alias,
            unused=config.unused,
        ),
        ask,
    )


def address(host: str) -> str:
    """A login's host may be a name that only ~/.ssh/config knows."""
    return look_up(home() / ".ssh", host).host_name


def _password(login: Login, section: str, *, can_ask: bool) -> str | None:
    """A source that is named but absent is an error only if there is no other way in."""
    missing = []
    if name := login.password_credential:
        folder = os.environ.get("CREDENTIALS_DIRECTORY")
        if folder and (path := Path(folder, name)).is_file():
            return path.read_text("utf-8", "replace").rstrip("\r\n")
        missing.append(
            f"{section}.password_credential names {name}, but systemd has passed no such credential. "
            f"Add LoadCredential={name}:PATH to the service."
        )
    if name := login.password_env:
        if name in os.environ:
            return os.environ[name]
        # Not its name: people put the password itself there by mistake.
        missing.append(
            f"The variable that {section}.password_env names is not set. "
            "Export it; sudo drops it unless run as `sudo --preserve-env=NAME`."
        )
    if missing and not (can_ask or login.key_file or login.agent):
        raise InputError(" ".join(missing))
    return None
