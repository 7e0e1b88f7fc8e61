"""Reading a set of captures for one link.

The link is chosen over the whole set. Chosen file by file, a neighbour's would stand in wherever ours was
silent, which is just where the loss is greatest.
"""

from collections.abc import Iterable, Iterator, Sequence

from collector.errors import InputError
from collector.sources.part import Request
from collector.sources.recognition import Kind
from collector.sources.run_files import RunFile
from collector.sources.tally import Batch, Tally
from collector.sources.tshark import read_export
from collector.tables.problems import Warn, unheard
from drivers.errors import CaptureFileError
from drivers.frames import Downlink, Frames, choose_among, parse_address, read_capture
from drivers.frames.records import Flags

Named = tuple[str | None, str | None]  # BSSID and station


class LinkReader:
    """A link is looked for only when a file has addresses, so exports without them are read once."""

    def __init__(self, files: Sequence[RunFile], name: str, request: Request) -> None:
        """`name` is how messages speak of the set."""
        self._files, self._name, self._request = files, name, request
        self._chosen: dict[Named, Downlink | None] = {}
        self._own: dict[str, Downlink | None] = {}  # by file, where no link dominates the set
        for file in files:
            _check_addresses(self._named(file), f"{file.origin}: " if file.bssid or file.station else "")

    def tally(self, file: RunFile) -> Tally:
        tally, link = self._read(file, None, self._request.warn)
        if tally.kinds or not tally.frames or tally.without_signal.count or tally.positive.count:
            return tally
        other = _dominant(file) if link and not all(self._named(file)) else None
        if link and other and other.bssid == link.bssid and not self._named(file)[1]:
            # A laptop may take a new address each time that it joins.
            self._request.warn(f"{file.path} has nothing for {link.station}: using the link {other}.")
            return self._read(file, other, unheard)[0]
        cure = "If the test was not running, leave the file out."
        if other:
            cure = f"If {other} is yours, say so in the columns bssid and station of a table of runs."
        self._request.warn(
            f"{file.path} has no data frame{f' from {link}' if link else ''} among its {tally.frames:,} "
            f"frames, so it is a silent run. {cure}"
        )
        return tally

    def _read(self, file: RunFile, link: Downlink | None, warn: Warn) -> tuple[Tally, Downlink | None]:
        tally = Tally(timeline=self._request.timeline)
        for batch in _batches(file, warn):
            ours = batch.good_data
            if _is_addressed(batch) and len(batch):
                link = link or self._link(file)
                ours = ours & (_between(batch, link) if link else False)
            elif any(self._named(file)) and len(batch):
                warn("An export without wlan.ta and wlan.ra is read whole, despite --bssid and --station.")
            tally.add(batch, ours)
        return tally, link

    def _named(self, file: RunFile) -> Named:
        return file.bssid or self._request.bssid, file.station or self._request.station

    def _link(self, file: RunFile) -> Downlink | None:
        named = self._named(file)
        if named not in self._chosen:
            files = [each for each in self._files if self._named(each) == named]
            self._chosen[named] = self._choose(files, named)
        return self._own.get(str(file.path), self._chosen[named])

    def _choose(self, files: Sequence[RunFile], named: Named) -> Downlink | None:
        try:
            link = choose_among(_addressed(files), self._name, *named)
        except CaptureFileError:
            # Captures of two bands, say, each have a link of their own and none in common.
            own = {str(file.path): _dominant(file, named) for file in files if file.kind is not Kind.EMPTY}
            if len(own) < 2 or not all(own.values()):
                raise
            self._own |= own
            for path, each in own.items():
                self._request.warn(f"{path}: using the link {each}. The other files do not all share it.")
            return None
        if link is None and all(named) and named == (self._request.bssid, self._request.station):
            self._refuse_absent(files, named)
        if link and link.chosen:
            self._request.warn(
                f"{self._name}: using the link {link}, which has {link.share:.0%} of the data frames from "
                "APs. Name another with --bssid and --station."
            )
        elif link and not all(named):
            self._request.warn(f"{self._name}: using the link {link}.")
        return link

    def _refuse_absent(self, files: Sequence[RunFile], named: Named) -> None:
        """A link that is in none of the files is a slip of the keyboard, not a building with no signal."""
        absent = f"has no data frames from {named[0]} to {named[1]}"
        other = choose_among(_addressed(files), f"{self._name} {absent}")
        cure = f"The busiest link is --bssid {other.bssid} --station {other.station}." if other else ""
        raise InputError(f"{self._name} {absent}. {cure}".rstrip())


def _check_addresses(named: Named, where: str) -> None:
    try:
        for address in filter(None, named):
            parse_address(address)
    except ValueError as error:
        raise InputError(f"{where}{error}") from None


def _dominant(file: RunFile, named: Named = (None, None)) -> Downlink | None:
    try:
        return choose_among(_addressed([file]), str(file.path), *named)
    except CaptureFileError:
        return None


def _batches(file: RunFile, warn: Warn) -> Iterator[Batch]:
    if file.kind is Kind.CAPTURE:
        yield from read_capture(file.path, warn)
    elif file.kind is Kind.EXPORT:
        yield read_export(file.path, warn)


def _addressed(files: Iterable[RunFile]) -> Iterator[Batch]:
    return (batch for file in files for batch in _batches(file, unheard) if _is_addressed(batch))


def _is_addressed(batch: Batch) -> bool:
    return isinstance(batch, Frames) or batch.addressed


def _between(batch: Batch, link: Downlink) -> Flags:
    sent: Flags = batch.transmitter == parse_address(link.bssid)
    received: Flags = batch.receiver == parse_address(link.station)
    return sent & received
