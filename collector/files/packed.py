"""Compressed files and zips, unpacked in memory and within a limit. Nothing is written to disk."""

import io
import zipfile

from collector.errors import InputError
from drivers.frames.compression import DAMAGE, compression_of, unpacking

MEGABYTE = 2**20
ZIP_MAGIC = b"PK\x03\x04"
MAX_MEMBERS = 20_000
# The other methods are unpacked whole before any limit can be applied.
_BOUNDED_METHODS = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)
_ZIP_DAMAGE = (zipfile.BadZipFile, EOFError, RuntimeError, ValueError, OverflowError, *DAMAGE)


def unpacked(content: bytes, limit: int, name: object) -> bytes:
    """Content that is not compressed comes back as it is."""
    compression = compression_of(content)
    if compression is None:
        return content
    try:
        return up_to(unpacking(io.BytesIO(content), compression), limit, name)
    except (EOFError, *DAMAGE) as error:
        raise InputError(f"{name}: the {compression} file is damaged ({error}). Copy it again.") from None


def unpacked_head(file: io.BufferedReader, size: int) -> bytes:
    """As much of the beginning as can be unpacked. If that is nothing, the file's own bytes."""
    head = file.read(size)
    compression = compression_of(head)
    if compression is None:
        return head
    file.seek(0)
    found = b""
    try:
        stream = unpacking(file, compression)
        while len(found) < size and (piece := stream.read1(min(size - len(found), 256))):
            found += piece
    except (EOFError, *DAMAGE):
        return found or head  # its reader says what is wrong
    return found


def up_to(stream: io.BufferedIOBase, limit: int, name: object) -> bytes:
    pieces, size = [], 0
    while piece := stream.read(MEGABYTE):
        pieces.append(piece)
        size += len(piece)
        if size > limit:
            raise InputError(
                f"{name} holds more than {limit // MEGABYTE} MB, the limit for this kind of file. "
                "Check that it is the right file, or split it."
            )
    return b"".join(pieces)


class Archive:
    """A zip whose members are read by name. `limit` bounds all that is unpacked from it together."""

    def __init__(self, content: bytes, name: object, limit: int) -> None:
        self.name, self._limit, self._unpacked = name, limit, 0
        try:
            self._zip = zipfile.ZipFile(io.BytesIO(content))
        except _ZIP_DAMAGE as error:
            raise self._damaged(error) from None
        if len(self._zip.infolist()) > MAX_MEMBERS:
            raise InputError(f"{name} has more than the limit of {MAX_MEMBERS:,} members. Check the file.")
        self._members = {
            member.filename.replace("\\", "/"): member
            for member in self._zip.infolist()
            if not (member.filename.endswith("/") or member.filename.startswith("__MACOSX/"))
        }

    @property
    def members(self) -> list[str]:
        return list(self._members)

    def __contains__(self, member: str) -> bool:
        return member in self._members

    def read(self, member: str) -> bytes:
        entry = self._members[member]
        if entry.flag_bits & 1:
            raise InputError(f"{self.name} has a password. Save it again without one.")
        if entry.compress_type not in _BOUNDED_METHODS:
            raise InputError(f"{self.name} is packed in an unusual way. Zip it again with Deflate.")
        self._unpacked += entry.file_size
        if self._unpacked > self._limit:
            raise InputError(
                f"{self.name} unpacks to more than {self._limit // MEGABYTE} MB, the limit for this kind of "
                "file. Check that it is the right file, or save a copy with fewer floors or smaller pictures."
            )
        try:
            with self._zip.open(entry) as stream:
                # With a size, no more is unpacked than the member claims to hold.
                return stream.read(entry.file_size + 1)
        except _ZIP_DAMAGE as error:
            raise self._damaged(error) from None

    def _damaged(self, error: Exception) -> InputError:
        return InputError(f"{self.name}: the zip is damaged ({error}). Copy it again.")
