"""Standard streams that outlive their reader.

When `head` has had enough, the command still writes its files, restores the AP and exits with its own code.
"""

import io
import os
import stat
import sys
from typing import Any


class _Pipe(io.FileIO):
    reader_left = False

    def write(self, data: Any, /) -> int:
        try:
            if not self.reader_left:
                return super().write(data)
        except (BrokenPipeError, ConnectionResetError):
            self.reader_left = True
        return memoryview(data).nbytes


def outlive_readers() -> None:
    for name in ("stdout", "stderr"):
        stream = getattr(sys, name)
        if (
            stream is getattr(sys, f"__{name}__")
            and isinstance(stream, io.TextIOWrapper)
            and _is_pipe(stream)
        ):
            stream.flush()
            forgiving = io.BufferedWriter(_Pipe(stream.fileno(), "w", closefd=False))
            # Python's -u asks for no buffering, and a flush at each line's end comes nearest.
            by_line = stream.line_buffering or stream.write_through
            setattr(sys, name, io.TextIOWrapper(forgiving, stream.encoding, stream.errors, None, by_line))


def _is_pipe(stream: io.TextIOWrapper) -> bool:
    mode = os.fstat(stream.fileno()).st_mode
    return stat.S_ISFIFO(mode) or stat.S_ISSOCK(mode)


def reader_left() -> bool:
    """Of standard output, so that a command which does nothing but print can stop."""
    raw = getattr(getattr(sys.stdout, "buffer", None), "raw", None)
    return isinstance(raw, _Pipe) and raw.reader_left
