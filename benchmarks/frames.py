"""Decoding a million frames: `tmb-survey frames` beside tshark, dpkt and scapy, as whole processes.

    python benchmarks/frames.py [--frames N] [--capture FILE] [--no-peers]

The captures are made here, in a temporary folder that needs 4 GB. `--capture` adds one that repeats the
frames of a real little-endian pcap. Exits with 1 if a target is missed.
"""

import argparse
import os
import random
import shutil
import struct
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from itertools import cycle, islice
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1]))
from tests.drivers.frames import building as b

TIMES_TSHARK, MOST_MB, GROWTH = 10, 400, 1.1
DIFFERENT_FRAMES = 20_000
SCAPY_FRAMES = 10_000  # a million would take it many minutes

TSHARK_FIELDS = (
    "frame.number frame.time_epoch radiotap.dbm_antsignal wlan_radio.phy wlan_radio.11ac.mcs "
    "wlan_radio.11ac.nss wlan_radio.11ac.bandwidth wlan.ta wlan.ra"
)
# dpkt knows no MCS field, and neither peer writes a file, so both do less than the others.
DPKT = """
import sys, dpkt
for time, data in dpkt.pcap.Reader(open(sys.argv[1], "rb")):
    try:
        dpkt.radiotap.Radiotap(data).ant_sig.db
    except Exception:
        pass
"""
SCAPY = """
import sys
from scapy.layers.dot11 import RadioTap
from scapy.utils import PcapReader
for frame in PcapReader(sys.argv[1]):
    getattr(frame, "dBm_AntSignal", None)
"""
# A child's peak memory starts from its parent's, so a bare interpreter starts each process that is measured.
LAUNCHER = """
import os, sys, time
began = time.perf_counter()
output = (os.POSIX_SPAWN_OPEN, 1, sys.argv[1], os.O_WRONLY | os.O_CREAT | os.O_TRUNC, 0o666)
_, status, usage = os.wait4(os.posix_spawn(sys.argv[2], sys.argv[2:], os.environ, file_actions=[output]), 0)
print(time.perf_counter() - began, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024)
sys.exit(status != 0)
"""


@dataclass(frozen=True, order=True)
class Cost:
    wall_s: float
    cpu_s: float
    peak_mb: float


def linux_header(draw, rate):
    rssi_dbm = draw.randint(-90, -30)
    overall = {0: draw.randbytes(8), 14: bytes(2)} | b.flags(0) | b.channel(5180) | b.signal(rssi_dbm) | rate
    return b.radiotap(overall, *(b.signal(rssi_dbm - 3) | {11: bytes([chain])} for chain in (0, 1)))


def vht_rate(draw):
    return b.vht(draw.randrange(10), draw.randint(1, 2), width=4)


def encrypted(draw, size):
    station = f"02:00:00:00:01:{draw.randrange(30):02x}"
    return b.data(draw.randbytes(size), receiver=station, control=0x4288, sequence=draw.randrange(4096))


def busy_channel(draw):
    """As on a real channel, most frames are short ones at a legacy rate."""
    kind = draw.random()
    if kind < 0.6:
        return linux_header(draw, b.rate(24)) + (b.ack() if kind < 0.5 else b.beacon())
    return linux_header(draw, vht_rate(draw)) + encrypted(draw, draw.choice((100, 100, 100, 1500)))


def full_frame(draw):
    return linux_header(draw, vht_rate(draw)) + encrypted(draw, 1514)


def any_layout(draw):
    """Nearly every frame has a layout of its own, in any PHY."""
    unread = (0, 7, 8, 9, 10, 11, 12, 13, 14, 16, 17, 20, 22, 27)
    fields = {bit: bytes(b.FIELDS[bit][0]) for bit in unread if draw.random() < 0.5}
    rate = draw.choice((b.rate(6), b.ht(15), vht_rate(draw), b.he(11, 2, width=2), {}))
    others = [b.signal(-70) | {11: bytes([chain])} for chain in range(draw.randrange(5))]
    vendor = [bytes(draw.randrange(1, 30))] * (draw.random() < 0.3)
    tlvs = () if rate else (b.u_sig(3), b.eht(13, 2))
    header = b.radiotap(fields | b.signal(draw.randint(-90, -30)) | rate, *others, *vendor, tlvs=tlvs)
    return header + encrypted(draw, 100)


def made(frame):
    draw = random.Random(1)
    return [frame(draw) for _ in range(DIFFERENT_FRAMES)]


def frames_of(path):
    content, position, frames = path.read_bytes(), 24, []
    while position + 16 <= len(content):
        start = position + 16
        position = start + struct.unpack_from("<I", content, position + 8)[0]
        if position <= len(content):
            frames.append(content[start:position])
    return frames


def write_capture(path, frames, count):
    times_us = range(b.START_NS // 1000, 2**63, 137)
    timed = zip(islice(cycle(frames), count), times_us, strict=False)
    with path.open("wb") as file:
        if path.suffix == ".pcapng":
            file.write(b.section() + b.interface())
            file.writelines(b.packet(frame, time_us) for frame, time_us in timed)
        else:
            file.write(b.pcap_header())
            file.writelines(b.pcap_record(frame, 1000 * time_us) for frame, time_us in timed)
        file.flush()
        os.fsync(file.fileno())  # or a process that is being timed would wait for it
    return path


def measure(folder, *command):
    # Compiled modules are kept, as they are in an installed package.
    environment = os.environ | {
        "PYTHONDONTWRITEBYTECODE": "",
        "PYTHONPYCACHEPREFIX": str(folder / "compiled"),
    }
    launch = [sys.executable, "-S", "-c", LAUNCHER, folder / "output", *command]
    done = subprocess.run(launch, env=environment, capture_output=True, text=True, check=False)
    if done.returncode:
        sys.exit(f"{command[0]} failed:\n{done.stderr}")
    return Cost(*map(float, done.stdout.split()))


def ours(capture, count, suffix=".parquet", repeats=3):
    import pyarrow.parquet

    output = capture.with_suffix(suffix)
    command = (sys.executable, "-m", "collector", "frames", capture, "-o", output)
    cost = min(measure(capture.parent, *command) for _ in range(repeats))
    rows = pyarrow.parquet.read_metadata(output).num_rows if suffix == ".parquet" else lines(output) - 1
    assert rows == count, f"{rows} rows for {count} frames"
    return cost


def tshark(capture, count):
    fields = [word for field in TSHARK_FIELDS.split() for word in ("-e", field)]
    cost = measure(capture.parent, shutil.which("tshark"), "-n", "-r", capture, "-T", "fields", *fields)
    assert lines(capture.parent / "output") == count
    return cost


def lines(path):
    with path.open("rb") as file:
        return sum(1 for _ in file)


def show(capture, reader, count, cost):
    print(
        f"{capture:18} {reader:20} {count:>10,} {cost.wall_s:8.2f} {cost.cpu_s:8.2f} "
        f"{count / cost.wall_s:>11,.0f} {cost.peak_mb:8.0f}",
        flush=True,
    )
    return cost


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--frames", type=int, default=1_000_000)
    parser.add_argument("--capture", type=Path)
    parser.add_argument("--no-peers", action="store_true")
    options = parser.parse_args()
    if not (options.no_peers or shutil.which("tshark")):
        parser.error("tshark is not installed. Install it, or give --no-peers.")
    count, busy, began = options.frames, made(busy_channel), time.monotonic()
    captures = {"busy.pcap": busy, "busy.pcapng": busy, "layouts.pcap": made(any_layout)}
    captures["full-frames.pcap"] = made(full_frame)
    if options.capture:
        captures["real.pcap"] = frames_of(options.capture)

    print(
        f"{'capture':18} {'reader':20} {'frames':>10} "
        f"{'wall s':>8} {'CPU s':>8} {'frames/s':>11} {'peak MB':>8}"
    )
    costs, verdicts = {}, []
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        for name, frames in captures.items():
            capture = write_capture(folder / name, frames, count)
            cost = costs[name] = show(name, "tmb-survey, Parquet", count, ours(capture, count))
            verdicts.append((cost.peak_mb <= MOST_MB, f"{name}: {cost.peak_mb:.0f} MB, of {MOST_MB} allowed"))
            if name == "busy.pcap":
                show(name, "tmb-survey, CSV", count, ours(capture, count, ".csv"))
            if not options.no_peers:
                times = show(name, "tshark", count, tshark(capture, count)).wall_s / cost.wall_s
                verdicts.append((times >= TIMES_TSHARK, f"{name}: {times:.1f} times as fast as tshark"))
            if name == "busy.pcap" and not options.no_peers:
                show(name, "dpkt", count, measure(folder, sys.executable, "-c", DPKT, capture))
                few = min(count, SCAPY_FRAMES)
                write_capture(capture, frames, few)
                show(name, "scapy", few, measure(folder, sys.executable, "-c", SCAPY, capture))
            capture.unlink()
        capture = write_capture(folder / "busy.pcap", busy, 10 * count)
        longer = show("busy.pcap", "tmb-survey, Parquet", 10 * count, ours(capture, 10 * count, repeats=1))
    growth = longer.peak_mb / costs["busy.pcap"].peak_mb
    verdicts.append((growth <= GROWTH, f"ten times the frames: {growth:.2f} times the memory"))

    print(f"\nIn {time.monotonic() - began:.0f} s:")
    for met, verdict in verdicts:
        print("met   " if met else "MISSED", verdict)
    return not all(met for met, _ in verdicts)


if __name__ == "__main__":
    sys.exit(main())
