"""Compressed streams, told apart by their first bytes."""

import io
import lzma
import re
import zlib
from typing import Any

_MAGICS = {
    "gzip": re.compile(rb"\x1f\x8b"),
    "zstd": re.compile(rb"\x28\xb5\x2f\xfd"),
    "lz4": re.compile(rb"\x04\x22\x4d\x18"),
    "bzip2": re.compile(rb"BZh[1-9](1AY&SY|\x17rE8P\x90)"),
    "xz": re.compile(rb"\xfd7zXZ\0"),
}
MAGIC_BYTES = 10
SUFFIXES = (".gz", ".zst", ".lz4", ".bz2", ".xz")
# What reading raises where the data is damaged. Where it only ends early, the error is EOFError.
DAMAGE = (OSError, zlib.error, lzma.LZMAError)
_STEP_BYTES = 2**16


def compression_of(head: bytes) -> str | None:
    return next((name for name, magic in _MAGICS.items() if magic.match(head)), None)


def unpacking(file: Any, compression: str) -> io.BufferedIOBase:
    """The file's content, unpacked a step at a time. It never seeks."""
    if compression == "gzip":
        import gzip

        return gzip.GzipFile(fileobj=file, mode="rb")
    if compression == "bzip2":
        import bz2

        return bz2.BZ2File(file)
    if compression == "xz":
        return lzma.LZMAFile(file)
    return io.BufferedReader(_ByArrow(file, compression), 1)


class _ByArrow(io.RawIOBase):
    def __init__(self, file: Any, compression: str) -> None:
        import pyarrow as pa

        self._stream = pa.CompressedInputStream(pa.PythonFile(file, mode="r"), compression)

    def readable(self) -> bool:
        return True

    def readinto(self, space: Any, /) -> int:
        # A read that meets the end of a truncated file returns nothing at all, so each is kept short.
        try:
            return int(self._stream.readinto(memoryview(space)[:_STEP_BYTES]))
        except OSError as error:
            if "truncated" in str(error).lower():
                raise EOFError("it ends before its end marker") from None
            raise
