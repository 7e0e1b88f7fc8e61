"""A QEMU guest that runs shell commands for the host. They share one folder, and no network."""

import compileall
import shlex
import shutil
import subprocess
import sys
import time
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from tests.lab.image import HERE, REPOSITORY, LabError, image, packages

# On the host's clock. It only ends a lab that is already broken, so it is far more than a slow host needs.
PATIENCE_S = 900
KERNEL_OPTIONS = "console=ttyS0 quiet panic=-1 mitigations=off cryptomgr.notests norandmaps init_on_alloc=0"
# numpy and pyarrow need more than QEMU's default CPU. But with QEMU 7.2's AVX2, numpy's argsort gives wrong
# indices, and pandas then crashes on them.
CPU = "max,avx=off,avx2=off,fma=off,f16c=off,vaes=off"
PACKAGES = ("collector", "drivers", "fitting")


def wait_for(condition, what, within_s=PATIENCE_S):
    deadline = time.monotonic() + within_s
    while not (found := condition()):
        if time.monotonic() > deadline:
            raise LabError(f"Waited {within_s} s in vain for {what}.")
        time.sleep(0.05)
    return found


def _bounded(command, within_s):
    return f"exec timeout --verbose {within_s} bash -ec {shlex.quote(command)}"


@dataclass(frozen=True)
class Job:
    """A command in the guest. Its script, output and exit code are files in `folder`."""

    machine: "Machine"
    command: str
    folder: Path
    pid_file: str = "pid"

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
        text = self._read("end")
        return int(text.split()[0]) if text.endswith("\n") else None

    @property
    def ended_s(self):
        """On the guest's clock, like every time in the lab's tests."""
        return float(self._read("end").split()[2])

    @property
    def took_s(self):
        return self.ended_s - float(self._read("end").split()[1])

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

    def wait(self):
        self.until(lambda: self.code is not None, "the command to end")
        return self

    def meanwhile(self, command, within_s=120):
        """Runs another command, which may wait for this one to get somewhere."""
        other = self.machine.start(_bounded(command, within_s))
        self.until(lambda: other.code is not None, f"the end of `{command}`")
        if other.code:
            raise LabError(f"A command failed in the guest: {other}\nIt ran beside: {self}")
        return other

    def ends_within(self, seconds):
        watch = self.machine.start(_bounded(f"tail --pid={self.pid} -s 0.2 -f /dev/null", seconds)).wait()
        if watch.code:
            raise LabError(f"Still running after {seconds} s: {self}")
        return self.wait()

    @property
    def pid(self):
        """That of the command itself only if its script used `exec`."""
        return int(self.until(lambda: self._read(self.pid_file), "its start"))


class Machine:
    def __init__(self, share, qemu):
        self.share = share
        self._qemu = qemu
        self._jobs = []

    @property
    def busy(self):
        return any(job.code is None for job in self._jobs)

    @property
    def jobs_started(self):
        return len(self._jobs)

    def assert_running(self):
        if self._qemu.poll() is not None:
            console = (self.share / "console.log").read_text(errors="replace")
            raise LabError(f"The guest has stopped:\n{console[-3000:]}")

    def start(self, command):
        """Starts a bash command as root, in the shared folder."""
        name = f"{len(self._jobs):04}"
        folder = self.share / "jobs" / name
        folder.mkdir(parents=True)
        (folder / "script").write_text(command + "\n")
        self._qemu.stdin.write(f"{name}\n".encode())
        self._jobs.append(Job(self, command, folder))
        return self._jobs[-1]

    def run(self, command, within_s=120):
        """The output of a command that must succeed within so many of the guest's seconds."""
        job = self.start(_bounded(command, within_s)).wait()
        if job.code:
            raise LabError(f"A command failed in the guest: {job}")
        return job.out


@contextmanager
def booted(share, *, real_time=False):
    """A guest with systemd as PID 1, which sees the host's files and keeps its changes to them in RAM.

    While it computes, its clock counts instructions, a nanosecond each, so a busy host makes the lab take
    longer but makes nothing in it late. With `real_time` it follows the host's clock.
    """
    files = image()
    for package in PACKAGES:  # compiling is slow in the guest
        compileall.compile_dir(REPOSITORY / package, quiet=2)
    for name in ("guest", "openwrt"):
        shutil.copytree(HERE / name, share / ".lab" / name)
    places = {"IMAGE": files, "REPOSITORY": REPOSITORY, "VENV": sys.prefix, "PYTHON_HOME": sys.base_prefix}
    (share / ".lab" / "places").write_text("".join(f"{k}={shlex.quote(str(v))}\n" for k, v in places.items()))
    command = [
        *("setpriv", "--pdeathsig", "KILL"),  # no guest outlives the tests, however they end
        *("qemu-system-x86_64", "-accel", "tcg", "-machine", "q35", "-m", "2048"),
        *(() if real_time else ("-icount", "shift=0,sleep=on")),
        *("-cpu", CPU),
        *("-nodefaults", "-nic", "none", "-display", "none", "-no-reboot"),
        *("-chardev", "file,id=console,path=console.log,append=on", "-serial", "chardev:console"),
        *("-serial", "stdio", "-kernel", files / "vmlinuz", "-initrd", files / "initrd"),
        *("-append", KERNEL_OPTIONS),
        *("-virtfs", "local,path=/,mount_tag=root,security_model=none,readonly=on,multidevs=remap"),
        *("-virtfs", f"local,path={packages()},mount_tag=packages,security_model=none,readonly=on"),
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
