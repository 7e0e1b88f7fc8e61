"""A real dropbear on loopback. nss_wrapper gives it accounts of its own, so it reads nobody's files."""

import os
import socket
import subprocess
import time
from dataclasses import replace
from pathlib import Path

import pytest

from drivers.shell.login import SshLogin

PASSWORD = "correct horse"
# `busybox mkpasswd -m md5 -S tmbtests "correct horse"`
PASSWORD_HASH = "$1$tmbtests$r2gnL5hGJekdscLjI1pvz1"


def make_key(program, path, kind="ed25519", passphrase=""):
    size = ["-b", "2048"] * (kind == "rsa")
    subprocess.run([program("ssh-keygen"), "-q", "-t", kind, *size, "-N", passphrase, "-f", path], check=True)
    return path


class Dropbear:
    """Like OpenWrt's, it hangs up at the third failed login. `blank` has no password; `root` has one."""

    def __init__(self, program, folder, kind="ed25519"):
        self._wrapper = next(Path("/usr").glob("lib*/libnss_wrapper.so"), None)
        self._wrapper = self._wrapper or next(Path("/usr/lib").glob("*/libnss_wrapper.so"), None)
        if not self._wrapper:
            pytest.skip("needs the library libnss_wrapper")
        self._program = program
        self.folder = folder
        (folder / ".ssh").mkdir(mode=0o700, parents=True)
        folder.chmod(0o700)
        owner = f"{os.getuid()}:{os.getgid()}::{folder}:/bin/sh"
        (folder / "passwd").write_text(f"root:{PASSWORD_HASH}:{owner}\nblank::{owner}\n")
        (folder / "group").write_text(f"root:x:{os.getgid()}:\n")
        made = subprocess.run(
            [program("dropbearkey"), "-t", kind, "-f", folder / "host_key"], capture_output=True, text=True
        ).stdout.splitlines()
        self.public_key = " ".join(next(line for line in made if line.startswith("ssh-")).split()[:2])
        self.fingerprint = next(line for line in made if line.startswith("Fingerprint")).split()[1]
        with socket.create_server(("127.0.0.1", 0)) as probe:
            self.port = probe.getsockname()[1]
        self.start()

    def start(self):
        environment = {"LD_PRELOAD": str(self._wrapper)}
        environment |= {
            f"NSS_WRAPPER_{name.upper()}": str(self.folder / name) for name in ("passwd", "group")
        }
        command = [self._program("dropbear"), "-FEB", "-T", "3", "-p", f"127.0.0.1:{self.port}"]
        command += ["-r", self.folder / "host_key", "-P", self.folder / "pid"]
        with (self.folder / "log").open("a") as log:
            self._process = subprocess.Popen(command, env=environment, stderr=log)
        while self._process.poll() is None:
            with socket.socket() as probe:
                if probe.connect_ex(("127.0.0.1", self.port)) == 0:
                    return
            time.sleep(0.02)
        raise AssertionError((self.folder / "log").read_text())

    def stop(self):
        self._process.terminate()
        self._process.wait()

    def authorize(self, key):
        with (self.folder / ".ssh/authorized_keys").open("a") as file:
            file.write(key.with_suffix(".pub").read_text())
        (self.folder / ".ssh/authorized_keys").chmod(0o600)
        return key

    def login(self, ssh_folder, **changes):
        return replace(SshLogin("127.0.0.1", ssh_folder, self.port, host_key=self.fingerprint), **changes)

    def logins(self):
        return (self.folder / "log").read_text().count("succeeded")
