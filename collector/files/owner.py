"""Under sudo, the user who typed the command: their SSH files are used, and the survey is theirs."""

import os
import sys
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class User:
    uid: int
    gid: int
    home: Path


def invoking_user() -> User | None:
    """None unless this process is root by way of sudo."""
    if sys.platform == "win32" or os.geteuid() != 0:
        return None
    import pwd

    try:
        entry = pwd.getpwuid(int(os.environ["SUDO_UID"]))
        return User(entry.pw_uid, int(os.environ.get("SUDO_GID", entry.pw_gid)), Path(entry.pw_dir))
    except (KeyError, ValueError):
        return None


def home() -> Path:
    user = invoking_user()
    return user.home if user else Path.home()


def give_back(path: Path) -> None:
    if user := invoking_user():
        # A memory stick's FAT has no owners, and refuses.
        with suppress(PermissionError):
            os.chown(path, user.uid, user.gid, follow_symlinks=False)
