"""Frames as an Arrow table, in which what is unknown is null.

Arrays are built from their buffers, because `pyarrow.array` imports pandas, which takes as long as decoding
a million frames.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from drivers.frames.columns import PHYS, TYPES, Frames
from drivers.frames.records import NO_TIME, Flags, Floats, Integers

SCHEMA = pa.schema(
    {
        "frame": pa.int64(),
        "time_s": pa.float64(),
        "rssi_dbm": pa.int32(),
        "phy": pa.string(),
        "mcs": pa.int32(),
        "nss": pa.int32(),
        "bandwidth_mhz": pa.int32(),
        "transmitter": pa.string(),
        "receiver": pa.string(),
        "frequency_mhz": pa.int32(),
        "noise_dbm": pa.int32(),
        "guard_interval_us": pa.float64(),
        "stbc": pa.bool_(),
        "rate_mbps": pa.float64(),
        "type": pa.string(),
        "subtype": pa.int32(),
        "retry": pa.bool_(),
        "protected": pa.bool_(),
        "amsdu": pa.bool_(),
        "sequence": pa.int32(),
        "length_bytes": pa.int64(),
        "body_bytes": pa.int64(),
        "bad_fcs": pa.bool_(),
        "sent": pa.bool_(),
    }
)
_HEX = np.frombuffer(bytes(range(256)).hex().encode(), np.uint16)
_ADDRESS = np.dtype({"names": list("abcdef"), "formats": ["u2"] * 6, "offsets": list(range(0, 17, 3))})


def to_arrow(frames: Frames, *, exact_time: bool = False) -> pa.Table:
    """With `exact_time`, `time_s` is a decimal that keeps every nanosecond, where a double keeps 0.2 us."""
    has_header, readable = frames.type >= 0, ~frames.unreadable
    columns = {
        "frame": _array(pa.int64(), frames.frame),
        "time_s": (
            _array(pa.decimal128(19, 9), _as_128_bits(frames.time_ns), frames.time_ns != NO_TIME)
            if exact_time
            else _array(pa.float64(), frames.time_s, frames.time_ns != NO_TIME)
        ),
        "rssi_dbm": _whole(frames.rssi_dbm),
        "phy": _names(PHYS, frames.phy, frames.phy > 0),
        "mcs": _whole(frames.mcs),
        "nss": _whole(frames.nss),
        "bandwidth_mhz": _whole(frames.bandwidth_mhz),
        "transmitter": _addresses(frames.transmitter),
        "receiver": _addresses(frames.receiver),
        "frequency_mhz": _whole(frames.frequency_mhz),
        "noise_dbm": _whole(frames.noise_dbm),
        "guard_interval_us": _tenths(frames.guard_interval_us),
        "stbc": _flags(frames.stbc == 1, ~np.isnan(frames.stbc)),
        "rate_mbps": _tenths(frames.rate_mbps),
        "type": _names(TYPES, frames.type, has_header),
        "subtype": _array(pa.int32(), frames.subtype.astype(np.int32), has_header),
        "retry": _flags(frames.retry, has_header),
        "protected": _flags(frames.protected, has_header),
        "amsdu": _flags(frames.amsdu, has_header),
        "sequence": _whole(frames.sequence),
        "length_bytes": _array(pa.int64(), frames.length_bytes),
        "body_bytes": _whole(frames.body_bytes, np.int64),
        "bad_fcs": _flags(frames.bad_fcs, readable),
        "sent": _flags(frames.sent, readable),
    }
    return pa.Table.from_arrays(list(columns.values()), list(columns))


def _bits(flags: Flags) -> pa.Buffer:
    return pa.py_buffer(np.packbits(flags, bitorder="little"))


def _array(kind: pa.DataType, values: NDArray[Any], valid: Flags | None = None) -> pa.Array:
    buffers = [None if valid is None else _bits(valid), pa.py_buffer(np.ascontiguousarray(values))]
    return pa.Array.from_buffers(kind, len(values), buffers)


def _flags(values: Flags, valid: Flags) -> pa.Array:
    return pa.Array.from_buffers(pa.bool_(), len(values), [_bits(valid), _bits(values)])


def _whole(values: Floats, kind: type[np.signedinteger[Any]] = np.int32) -> pa.Array:
    with np.errstate(invalid="ignore"):  # whatever NaN becomes is masked
        return _array(pa.from_numpy_dtype(kind), values.astype(kind), ~np.isnan(values))


def _tenths(values: Floats) -> pa.Array:
    return _array(pa.float64(), np.rint(values * 10).astype(np.float64) / 10, ~np.isnan(values))


def _as_128_bits(values: Integers) -> Integers:
    return np.stack([values, values >> 63], axis=1)


def _strings(characters: NDArray[Any], sizes: NDArray[Any], valid: Flags) -> pa.Array:
    offsets = np.zeros(len(sizes) + 1, np.int32)
    np.cumsum(sizes, out=offsets[1:])
    buffers = [_bits(valid), pa.py_buffer(offsets), pa.py_buffer(np.ascontiguousarray(characters))]
    return pa.Array.from_buffers(pa.string(), len(sizes), buffers)


def _names(names: Sequence[str], codes: NDArray[np.int8], valid: Flags) -> pa.Array:
    padded = np.array(names, "S").take(codes[valid]).tobytes()
    characters = np.frombuffer(padded.translate(None, b"\0"), np.uint8)
    return _strings(characters, np.array([len(name) for name in names]).take(codes) * valid, valid)


def _addresses(addresses: Integers) -> pa.Array:
    valid = addresses >= 0
    present = addresses[valid]
    characters = np.full(len(present) * _ADDRESS.itemsize, ord(":"), np.uint8)
    for name, shift in zip("abcdef", range(40, -8, -8), strict=True):
        characters.view(_ADDRESS)[name] = _HEX[present >> shift & 0xFF]
    return _strings(characters, _ADDRESS.itemsize * valid, valid)
