"""What kind of source a path is. Only its content counts, never its extension."""

import gzip
import zlib
from enum import Enum
from pathlib import Path

from collector.errors import InputError
from collector.files.text import GZIP_MAGIC, decode
from collector.sources.tshark_layout import find_layout
from drivers.frames import is_capture

_HEAD_BYTES = 16_384


class Kind(Enum):
    SURVEY = "a survey"
    FOLDER = "a folder of runs"
    CAPTURE = "a capture"
    EXPORT = "a tshark export"
    EMPTY = "an empty file"
    TABLE = "a table"  # of runs or of measurements, or else something that the table reader will refuse


def kind_of(path: Path) -> Kind:
    if path.is_dir():
        from collector.survey import is_survey

        return Kind.SURVEY if is_survey(path) else Kind.FOLDER
    if not path.exists():
        raise InputError(f"{path}: there is no such file or folder. Check the name.")
    if not path.is_file():
        raise InputError(f"{path} is a pipe or a device. Save its content to a file, and give that.")
    if is_capture(path):
        return Kind.CAPTURE
    head = _head(path)
    try:
        text = decode(head, str(path), whole=False).text
    except InputError:
        return Kind.TABLE
    if find_layout(text):
        return Kind.EXPORT
    return Kind.TABLE if text.strip() or len(head) == _HEAD_BYTES else Kind.EMPTY


def _head(path: Path) -> bytes:
    with path.open("rb") as file:
        head = file.read(_HEAD_BYTES)
    if head.startswith(GZIP_MAGIC):
        try:
            with gzip.open(path) as unpacked:
                # One step only, so that a file which was cut short still shows how it begins.
                return unpacked.read1(_HEAD_BYTES)
        except (gzip.BadGzipFile, EOFError, zlib.error):
            pass  # its reader says what is wrong
    return head
