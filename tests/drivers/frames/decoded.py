"""The decoder's results as rows, which are easy to compare."""

from drivers.equipment.protocols import RawFrame
from drivers.frames import decode_raw, read_capture, to_arrow
from tests.drivers.frames.building import START_NS


def live(*frames, step_ns=10**6):
    return decode_raw([RawFrame(START_NS + n * step_ns, frame) for n, frame in enumerate(frames)])


def rows(*frames):
    return to_arrow(live(*frames)).to_pylist()


def file_rows(path, warn=lambda message: None):
    batches = read_capture(path, warn)
    return [row for frames in batches for row in to_arrow(frames, exact_time=True).to_pylist()]


def pick(row, names):
    return tuple(row[name] for name in names.split())
