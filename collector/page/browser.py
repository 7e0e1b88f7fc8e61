"""Opening the page in the user's browser, which must never run as root."""

import os
import subprocess
import sys
from typing import Any

from collector.files.owner import User, invoking_user

_OF_THE_DESKTOP = (
    "BROWSER",
    "DISPLAY",
    "LANG",
    "PATH",
    "WAYLAND_DISPLAY",
    "XAUTHORITY",
    "XDG_CURRENT_DESKTOP",
)


def open_browser(address: str) -> bool:
    """False if none could be started."""
    command, how = [sys.executable, "-P", "-m", "webbrowser", "-t", address], {}
    if user := invoking_user():
        command, how = ["xdg-open", address], _as(user)
    if sys.platform != "win32" and how.get("user", os.geteuid()) == 0:
        return False
    nowhere = subprocess.DEVNULL
    try:
        subprocess.Popen(
            command, stdin=nowhere, stdout=nowhere, stderr=nowhere, start_new_session=True, **how
        )
    except OSError:
        return False
    return True


def _as(user: User) -> dict[str, Any]:
    """The user's identity and session, and none of the secrets that root's environment may hold."""
    import pwd

    name, runtime = pwd.getpwuid(user.uid).pw_name, f"/run/user/{user.uid}"
    session = {
        **{key: os.environ[key] for key in _OF_THE_DESKTOP if key in os.environ},
        **{"HOME": str(user.home), "USER": name, "LOGNAME": name, "XDG_RUNTIME_DIR": runtime},
        "DBUS_SESSION_BUS_ADDRESS": f"unix:path={runtime}/bus",
    }
    groups = os.getgrouplist(name, user.gid)
    return {"user": user.uid, "group": user.gid, "extra_groups": groups, "env": session, "cwd": "/"}
