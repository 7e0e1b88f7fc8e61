"""What the user's `~/.ssh/config` says about a host, by the rules of ssh_config(5).

paramiko's reader knows no `Include`, and runs the command of a `Match exec`, which here would be as root.
"""

import glob
import re
import shlex
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from drivers.shell.patterns import matches

_DEEPEST_INCLUDE = 16
_WAYS_ROUND = {"proxyjump": "ProxyJump", "proxycommand": "ProxyCommand"}


@dataclass(frozen=True)
class HostConfig:
    host_name: str
    user: str | None = None
    port: int | None = None
    key_files: tuple[Path, ...] = ()
    known_hosts: tuple[Path, ...] = ()
    host_key_alias: str | None = None
    unused: tuple[str, ...] = ()  # what ssh would follow on its way to this host, and we do not


def look_up(ssh_folder: Path, host: str, user: str | None = None, port: int | None = None) -> HostConfig:
    """`user` and `port` are those given already, which win, as on ssh's command line."""
    lookup = _Lookup(ssh_folder, host, user)
    lookup.read(ssh_folder / "config")
    first = {keyword: words[0] for keyword, words in lookup.values.items()}
    if port is None and first.get("port", "").isdecimal() and 0 < int(first["port"]) < 65536:
        port = int(first["port"])
    home = str(ssh_folder.parent)
    tokens = {"d": home, "h": lookup.host_name, "n": host, "p": str(port or 22), "r": lookup.user or "root"}

    def paths(words: list[str]) -> tuple[Path, ...]:
        named = (re.sub(r"^~(?=/)", "%d", word) for word in words if word.lower() != "none")
        return tuple(Path(_expanded(word, tokens)) for word in named)

    detours = [name for keyword, name in _WAYS_ROUND.items() if first.get(keyword, "none").lower() != "none"]
    return HostConfig(
        host_name=lookup.host_name,
        user=lookup.user,
        port=port,
        key_files=paths(lookup.key_files),
        known_hosts=paths(lookup.values.get("userknownhostsfile", [])),
        host_key_alias=first.get("hostkeyalias"),
        unused=(*detours, *dict.fromkeys(lookup.undecided)),
    )


def alias_for(ssh_folder: Path, address: str) -> str | None:
    """The first `Host` that stands for this address."""
    lookup = _Lookup(ssh_folder, address, None)
    lookup.read(ssh_folder / "config")
    plain = (name for name in lookup.names if re.fullmatch(r"\w[\w.-]*", name, re.ASCII))
    return next((name for name in plain if look_up(ssh_folder, name).host_name == address), None)


class _Lookup:
    def __init__(self, ssh_folder: Path, host: str, user: str | None) -> None:
        self._folder = ssh_folder
        self._host = host
        self.user = user
        self.values: dict[str, list[str]] = {}
        self.key_files: list[str] = []
        self.names: list[str] = []
        self.undecided: list[str] = []

    @property
    def host_name(self) -> str:
        return _expanded(self.values.get("hostname", ["%h"])[0], {"h": self._host})

    def read(self, path: Path, depth: int = 0, *, for_all: bool = True) -> None:
        applies = True
        for keyword, words in _lines(path):
            if keyword == "host":
                self.names += words
                applies, for_all = matches(words, self._host), "*" in words
            elif keyword == "match":
                applies, for_all = self._is_matched(words), "all" in words
            elif not applies:
                continue
            elif keyword == "include" and depth < _DEEPEST_INCLUDE:
                for word in words:
                    base = self._folder.parent if word.startswith("~/") else self._folder
                    for name in sorted(glob.glob(word.removeprefix("~/"), root_dir=base)):  # noqa: PTH207
                        self.read(base / name, depth + 1, for_all=for_all)
            elif keyword == "identityfile":
                self.key_files.append(words[0])
            elif keyword == "user":
                # The name that someone has on all their hosts is not a router's, which has only root.
                self.user = self.user or (None if for_all else words[0])
            else:
                self.values.setdefault(keyword, words)

    def _is_matched(self, words: list[str]) -> bool:
        known = {"host": self.host_name, "originalhost": self._host, "user": self.user or "root"}
        rest, undecided = iter(words), []
        for word in rest:
            criterion = word.lower().removeprefix("!")
            if criterion in ("all", "final"):
                holds = True
            elif criterion == "canonical":
                holds = False
            elif criterion in known:
                holds = matches(next(rest, "").lower().split(","), known[criterion].lower())
            else:
                undecided.append(f"Match {criterion}")
                next(rest, None)
                continue
            if holds == word.startswith("!"):
                return False
        self.undecided += undecided
        return not undecided


def _lines(path: Path) -> Iterator[tuple[str, list[str]]]:
    text = ""
    with suppress(OSError):
        text = path.read_text("utf-8-sig", "replace")
    for line in text.splitlines():
        if found := re.match(r"\s*(\w+)(?:\s*=\s*|\s+)(.*)", line):
            with suppress(ValueError):  # an open quote
                if words := shlex.split(re.sub(r"""\s#[^"']*$|\s#\s.*""", "", found[2])):
                    yield found[1].lower(), words


def _expanded(text: str, tokens: dict[str, str]) -> str:
    return re.sub(r"%(.)", lambda found: (tokens | {"%": "%"}).get(found[1], found[0]), text)
