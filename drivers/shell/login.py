"""Whom to log in as, and with what."""

from dataclasses import dataclass, field
from pathlib import Path


@dataclass(frozen=True)
class SshLogin:
    host: str
    ssh_folder: Path  # the user's ~/.ssh, for known_hosts and the usual keys
    port: int = 22
    user: str = "root"
    key_file: Path | None = None
    agent: bool = False
    password: str | None = field(default=None, repr=False)
    known_hosts: Path | None = None
    host_key: str | None = None
    allow_sha1: bool = False
    section: str = "ap"  # the campaign's table, so that a cure can name the key to set
    # From ~/.ssh/config:
    configured_keys: tuple[Path, ...] = ()
    configured_known_hosts: tuple[Path, ...] = ()
    host_key_alias: str | None = None
    unused: tuple[str, ...] = ()  # what ssh would follow on its way to the host, and we do not

    def __str__(self) -> str:
        return f"{self.user}@{self.host}" + ("" if self.port == 22 else f":{self.port}")
