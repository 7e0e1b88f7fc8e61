"""What the guest boots from: Debian's kernel and an initramfs, made once and kept under build/."""

import fcntl
import lzma
import os
import re
import shutil
import subprocess
import tempfile
from pathlib import Path

HERE = Path(__file__).resolve().parent
REPOSITORY = HERE.parents[1]
PATH = os.environ.get("PATH", "") + ":/usr/sbin:/sbin"

ROOT_MODULES = ("virtio_pci", "9pnet_virtio", "9p", "overlay")
# Installed on the host, these would take over its network. They are unpacked for the guest alone.
GUEST_PACKAGES = ("network-manager", "iwd", "dnsmasq-base", "dbus-daemon")
# Given udev, NetworkManager would wait for it to announce each adapter.
_LEFT_OUT = ("udev", "polkitd")


class LabError(Exception):
    """The lab itself is out of order, or something in it did not happen in time."""


def host(*command, **options):
    done = subprocess.run(
        command, capture_output=True, text=True, env=os.environ | {"PATH": PATH, "LC_ALL": "C"}, **options
    )
    if done.returncode:
        raise LabError(f"{' '.join(map(str, command))} failed:\n{done.stderr}")
    return done.stdout


def image():
    """A folder with `vmlinuz`, `initrd`, `modules/` and `busybox`."""
    return _kept("image", _build)


def packages():
    """A tree to lay over the host's root: the guest's own programs, and what the host lacks to run them."""
    return _kept("packages", _unpack)


def _kept(name, build):
    folder = (REPOSITORY / "build" / "lab" / name).resolve()
    folder.parent.mkdir(parents=True, exist_ok=True)
    with (folder.parent / "image.lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not folder.exists():
            with tempfile.TemporaryDirectory(dir=folder.parent) as scratch:
                build(Path(scratch)).rename(folder)
    return folder


def _unpack(scratch):
    plan = host("apt-get", "install", "--simulate", "--no-install-recommends", *GUEST_PACKAGES)
    missing = set(re.findall(r"^Inst (\S+) \(", plan, re.M)) - set(_LEFT_OUT)
    if missing:
        host("apt-get", "-o", "Acquire::Retries=3", "download", *missing, cwd=scratch)
    tree = scratch / "packages"
    (tree / "usr").mkdir(parents=True)
    for package in scratch.glob("*.deb"):
        host("dpkg", "-x", package, tree)
    # These are links into /usr on the host, which a folder of the same name would hide.
    for name in ("bin", "lib", "sbin"):
        if (tree / name).exists():
            host("cp", "--archive", tree / name, tree / "usr")
            shutil.rmtree(tree / name)
    return tree


def _build(scratch):
    depends = host("apt-cache", "depends", "linux-image-amd64")
    kernel = re.search(r"Depends: (linux-image-\S+)", depends)
    if not kernel:
        raise LabError("apt knows no linux-image-amd64. The lab needs Debian, after `apt-get update`.")
    # Two builds of busybox, which cannot be installed together. The static one starts the guest, but its
    # shell runs every applet whatever PATH says, so the AP needs the other.
    for name, package in (("kernel", kernel[1]), ("static", "busybox-static"), ("shared", "busybox")):
        (scratch / name).mkdir()
        host("apt-get", "-o", "Acquire::Retries=3", "download", package, cwd=scratch / name)
        host("dpkg", "-x", next((scratch / name).glob("*.deb")), scratch / name)

    tree, made = scratch / "kernel", scratch / "image"
    made.mkdir()
    vmlinuz = next(tree.glob("boot/vmlinuz-*"))
    release = vmlinuz.name.removeprefix("vmlinuz-")
    if not (tree / "lib").exists():
        (tree / "lib").symlink_to("usr/lib")
    host("depmod", "-b", tree, release)
    _pack_initramfs(scratch, _load_order(tree, release), made / "initrd")
    vmlinuz.rename(made / "vmlinuz")
    (tree / "lib" / "modules").rename(made / "modules")
    shutil.copy(next((scratch / "shared").glob("**/bin/busybox")), made)
    return made


def _load_order(tree, release):
    listing = host("modprobe", "-d", tree, "-S", release, "--show-depends", "--all", *ROOT_MODULES)
    return [Path(path) for path in dict.fromkeys(re.findall(r"^insmod (.+\.ko(?:\.xz)?)", listing, re.M))]


def _pack_initramfs(scratch, modules, initrd):
    root = scratch / "initramfs"
    root.mkdir()
    busybox = shutil.copy(next((scratch / "static").glob("**/bin/busybox")), root)
    for number, module in enumerate(modules):
        content = module.read_bytes()
        (root / f"{number:02}.ko").write_bytes(
            lzma.decompress(content) if module.suffix == ".xz" else content
        )
    # The work is left to a script in the share, so that a kept image is never out of date.
    (root / "init").write_text(
        "#!/busybox sh\n"
        "/busybox mkdir -p /proc /share && /busybox mount -t proc proc /proc\n"
        "for module in /*.ko; do insmod $module; done\n"
        "mount -t 9p -o trans=virtio,version=9p2000.L,msize=512000 share /share\n"
        ". /share/.lab/guest/boot\n"
    )
    (root / "init").chmod(0o755)
    names = "".join(f"{path.name}\n" for path in root.iterdir())
    host(busybox, "cpio", "-o", "-H", "newc", "-F", initrd, input=names, cwd=root)


if __name__ == "__main__":
    print(image(), packages())
