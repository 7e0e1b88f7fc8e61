"""Which link each of a set of captures is read for.

One link serves the whole set. Chosen file by file, a neighbour's would stand in wherever ours was silent.
"""

from collections.abc import Iterator, Sequence

from collector.errors import InputError
from collector.sources.part import Request
from collector.sources.recognition import Kind
from collector.sources.run_files import RunFile
from collector.sources.tshark import ExportedFrames, read_export
from collector.tables.problems import Warn
from drivers.frames import Frames, read_capture
from drivers.frames.links import Link, choose_among

Batch = Frames | ExportedFrames


def batches_of(file: RunFile, warn: Warn) -> Iterator[Batch]:
    if file.kind is Kind.CAPTURE:
        yield from read_capture(file.path, warn)
    elif file.kind is Kind.EXPORT:
        yield read_export(file.path, warn)


def is_addressed(batch: Batch) -> bool:
    return isinstance(batch, Frames) or batch.addressed


class Links:
    """A link is looked for only when a file with addresses asks, so the paper's exports are read once."""

    def __init__(self, files: Sequence[RunFile], name: str, request: Request) -> None:
        self._files, self._name, self._request = files, name, request
        self._chosen: dict[tuple[str | None, str | None], Link | None] = {}

    def of(self, file: RunFile) -> Link | None:
        named = self.named(file)
        if named not in self._chosen:
            self._chosen[named] = self._choose(*named)
        return self._chosen[named]

    def named(self, file: RunFile) -> tuple[str | None, str | None]:
        return file.bssid or self._request.bssid, file.station or self._request.station

    def _choose(self, bssid: str | None, station: str | None) -> Link | None:
        def batches() -> Iterator[Batch]:
            for file in self._files:
                if self.named(file) == (bssid, station):
                    yield from filter(is_addressed, batches_of(file, lambda message: None))

        link = choose_among(batches(), self._name, bssid, station)
        if link is None and (bssid, station) == (self._request.bssid, self._request.station):
            other = choose_among(batches(), self._name, None, None)
            if other is not None:
                raise InputError(
                    f"{self._name} has no data frames from {bssid} to {station}. The busiest link is "
                    f"--bssid {other.bssid} --station {other.station}."
                )
        if link is not None and not (bssid and station):
            share = f", which has {link.share:.0%} of the data frames from APs" if link.chosen else ""
            self._request.warn(
                f"{self._name}: using the link {link}{share}."
                + (" Name another with --bssid and --station." if link.chosen else "")
            )
        return link
