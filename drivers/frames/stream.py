"""A capture file as a window that slides over its bytes, unpacked on the way if they are compressed."""

import io

import numpy as np

from drivers.errors import CaptureFileError
from drivers.frames import limits
from drivers.frames.compression import DAMAGE, MAGIC_BYTES, compression_of, unpacking
from drivers.frames.records import SLACK, Bytes

# Batches are long enough to hide the cost of each call to numpy, and short enough to stay in the cache.
BATCH_RECORDS = 32_768
_WINDOW_BYTES = 8 * 2**20


class _Counted(io.RawIOBase):
    """Counts what is read, since a pipe cannot tell."""

    def __init__(self, file: io.BufferedReader) -> None:
        self._file = file
        self.count = 0

    def readable(self) -> bool:
        return True

    def read(self, size: int = -1, /) -> bytes:
        data = self._file.read(size)
        self.count += len(data)
        return data


class Window:
    """`buffer[:size]` holds the file's bytes from `offset` on. It never seeks, so a pipe will do."""

    def __init__(self, file: io.BufferedReader, *, step_bytes: int | None = None) -> None:
        self._compression = compression_of(file.peek(MAGIC_BYTES))
        self._packed = _Counted(file) if self._compression else None
        self._file = unpacking(self._packed, self._compression) if self._compression else file
        self._step_bytes = step_bytes or _WINDOW_BYTES
        self._ended = self._cut_short = False
        self.buffer: Bytes = np.zeros(SLACK, np.uint8)
        self.size = self.offset = 0
        self.slide(0)

    @property
    def left_over(self) -> bool:
        """After the last slide: whether the file ended in the middle of something."""
        return self.size > 0 or self._cut_short

    def head(self, size: int) -> bytes:
        return self.buffer[: min(size, self.size)].tobytes()

    def slide(self, used: int) -> bool:
        """Drops the bytes that were used and reads on. False if there was nothing more to read."""
        kept = self.size - used
        # A new buffer each time, because the records that were handed out still point into the old one.
        buffer = np.empty(kept + self._step_bytes + SLACK, np.uint8)
        buffer[:kept] = self.buffer[used : self.size]
        self.buffer, self.offset = buffer, self.offset + used
        self.size = kept + self._fill(buffer.data[kept:-SLACK])
        buffer[self.size : self.size + SLACK] = 0
        unpacked = self.offset + self.size
        if self._packed and unpacked > max(
            limits.EXPANSION_FREE_BYTES, limits.EXPANSION * self._packed.count
        ):
            raise CaptureFileError(
                f"it unpacks to more than {limits.EXPANSION} times its size, which is over the limit. "
                f"If you trust it, unpack it first with `{self._compression} -d`."
            )
        return self.size > kept

    def _fill(self, space: memoryview) -> int:
        filled = 0
        try:
            while filled < len(space) and not self._ended:
                count = self._file.readinto1(space[filled:])
                filled += count
                self._ended = not count
        except EOFError:
            self._ended = self._cut_short = True
        except DAMAGE as error:
            if not self._compression:
                raise
            raise CaptureFileError(
                f"its {self._compression} data is damaged ({error}). Copy the file again."
            ) from None
        return filled
