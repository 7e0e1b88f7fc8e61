"""The bench inside the guest: a laptop, an AP that behaves like OpenWrt, and a wired host."""

from contextlib import contextmanager

from tests.lab.image import host
from tests.lab.machine import booted

AP, WIRED_HOST = "192.0.2.1", "192.0.2.2"
AP_PASSWORD = "lab-root-password"


@contextmanager
def wired_guest(share, *, real_time=False):
    _make_keys(share / ".lab" / "keys")
    with booted(share, real_time=real_time) as machine:
        machine.run("bash /lab/guest/wire")
        yield machine


def _make_keys(folder):
    folder.mkdir(parents=True)

    def public(name):
        printed = host("dropbearkey", "-t", "ed25519", "-f", folder / name)
        return next(" ".join(line.split()[:2]) for line in printed.splitlines() if line.startswith("ssh-"))

    host_key = public("host_key")
    (folder / "known_hosts").write_text(f"{AP} {host_key}\n{WIRED_HOST} {host_key}\n")
    (folder / "authorized_keys").write_text(public("user_key") + "\n")
    host("dropbearconvert", "dropbear", "openssh", folder / "user_key", folder / "id_ed25519")
    (folder / "password").write_text(AP_PASSWORD)
