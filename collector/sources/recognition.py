"""What kind of source a path is. Only its content counts, never its extension."""

from enum import Enum
from pathlib import Path

from collector.errors import InputError
from collector.sources.formats import capture, format_of
from collector.sources.formats.definition import Head


class Kind(Enum):
    SURVEY = "a survey"
    FOLDER = "a folder of runs"
    CAPTURE = "a capture"
    EXPORT = "an export or a log"  # of one run, in any of the formats that give frames
    EMPTY = "an empty file"
    TABLE = "a table"  # of runs or of measurements, or else something that the table reader will refuse
    OTHER = "in a format that is no source"


def kind_of(path: Path, *, refuse: bool = True) -> Kind:
    """A format that we know and do not read is refused by name, or without `refuse` is `Kind.OTHER`."""
    if path.is_dir():
        from collector.survey import is_survey

        return Kind.SURVEY if is_survey(path) else Kind.FOLDER
    if not path.exists():
        raise InputError(f"{path}: there is no such file or folder. Check the name.")
    if not path.is_file():
        raise InputError(f"{path} is a pipe or a device. Save its content to a file, and give that.")
    head = Head(path)
    found = format_of(head)
    if found is None or found.rows:
        return Kind.EMPTY if head.is_empty else Kind.TABLE
    if found.frames:
        return Kind.CAPTURE if found is capture.FORMAT else Kind.EXPORT
    if refuse:
        raise InputError(f"{path} is {found.name}. {found.way_out}")
    return Kind.OTHER
