"""A QEMU guest that runs shell commands for the host. They share one folder, and no network."""

import itertools
import shlex
import shutil
import subprocess
import sys
import time
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from tests.lab.image import HERE, REPOSITORY, LabError, image

# Bounds only end a lab that is already broken, so they are several times what a slow machine needs.
PATIENCE_S = 300


def wait_for(condition, what, within_s=PATIENCE_S):
    deadline = time.monotonic() + within_s
    while not (found := condition()):
        if time.monotonic() > deadline:
            raise LabError(f"Waited {within_s} s in vain for {what}.")
        time.sleep(0.05)
    return found


@dataclass(frozen=True)
class Job:
    """A command in the guest. Its script, output and exit code are files in `folder`."""

    machine: "Machine"
    command: str
    folder: Path

    def _read(self, name):
        path = self.folder / name
        return path.read_text(errors="replace") if path.exists() else ""

    @property
    def out(self):
        return self._read("out")

    @property
    def err(self):
        return self._read("err")

    @property
    def code(self):
        """None while it runs."""
        text = self._read("code")
        return int(text) if text.endswith("\n") else None

    def __str__(self):
        return (
            f"{self.command}\nexit code {self.code}, in {self.folder}\n{self.out[-3000:]}{self.err[-3000:]}"
        )

    def until(self, condition, what, within_s=PATIENCE_S):
        """Waits for something that must happen before the command ends."""

        def met():
            self.machine.assert_running()
            ended = self.code is not None
            found = condition()
            if ended and not found:
                raise LabError(f"The command ended before {what}.")
            return found

        try:
            return wait_for(met, what, within_s)
        except LabError as error:
            raise LabError(f"{error}\n{self}") from None

    def wait(self, within_s=PATIENCE_S):
        self.until(lambda: self.code is not None, "the command to end", within_s)
        return self

    def signal(self, name):
        """Reaches the command itself only if its script used `exec`."""
        self.machine.run(f"kill -{name} {self._read('pid').strip()}")


class Machine:
    def __init__(self, share, qemu):
        self.share = share
        self._qemu = qemu
        self._numbers = itertools.count(1)

    def assert_running(self):
        if self._qemu.poll() is not None:
            console = (self.share / "console.log").read_text(errors="replace")
            raise LabError(f"The guest has stopped:\n{console[-3000:]}")

    def start(self, command):
        """Starts a bash command as root, in the shared folder."""
        name = f"{next(self._numbers):04}"
        folder = self.share / "jobs" / name
        folder.mkdir(parents=True)
        (folder / "script").write_text(command + "\n")
        self._qemu.stdin.write(f"{name}\n".encode())
        return Job(self, command, folder)

    def run(self, command):
        """The output of a command that must succeed."""
        job = self.start(f"set -e\n{command}").wait()
        if job.code:
            raise LabError(f"A command failed in the guest: {job}")
        return job.out


@contextmanager
def booted(share, cpus=1):
    """A guest with systemd as PID 1, which sees the host's files and keeps its changes to them in RAM."""
    files = image()
    for name in ("guest", "openwrt"):
        shutil.copytree(HERE / name, share / ".lab" / name)
    places = {"IMAGE": files, "REPOSITORY": REPOSITORY, "VENV": sys.prefix, "PYTHON_HOME": sys.base_prefix}
    (share / ".lab" / "places").write_text("".join(f"{k}={shlex.quote(str(v))}\n" for k, v in places.items()))
    command = [
        *("setpriv", "--pdeathsig", "KILL"),  # no guest outlives the tests, however they end
        *("qemu-system-x86_64", "-accel", "tcg", "-machine", "q35", "-smp", str(cpus), "-m", "2048"),
        *("-cpu", "max"),  # numpy and pyarrow use instructions that QEMU's default CPU lacks
        *("-nodefaults", "-nic", "none", "-display", "none", "-no-reboot"),
        *("-chardev", "file,id=console,path=console.log,append=on", "-serial", "chardev:console"),
        *("-serial", "stdio", "-kernel", files / "vmlinuz", "-initrd", files / "initrd"),
        *("-append", "console=ttyS0 quiet panic=-1 mitigations=off cryptomgr.notests norandmaps"),
        *("-virtfs", "local,path=/,mount_tag=root,security_model=none,readonly=on,multidevs=remap"),
        *("-virtfs", "local,path=.,mount_tag=share,security_model=none"),
    ]
    with (
        (share / "console.log").open("ab") as log,
        subprocess.Popen(
            command, cwd=share, stdin=subprocess.PIPE, stdout=log, stderr=log, bufsize=0
        ) as qemu,
    ):
        try:
            machine = Machine(share, qemu)
            ready = share / ".lab" / "ready"
            wait_for(lambda: machine.assert_running() or ready.exists(), f"the guest to boot in {share}")
            yield machine
        finally:
            qemu.kill()
