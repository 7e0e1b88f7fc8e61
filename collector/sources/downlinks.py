"""Reading a set of captures for one link, or for their beacons if they hold no test.

The link is chosen over the whole set. Chosen file by file, a neighbour's would stand in wherever ours was
silent, which is just where the loss is greatest.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from collector.errors import InputError
from collector.sources.beacons import Heard, runs_of_each
from collector.sources.formats import read_run
from collector.sources.formats.definition import Reading
from collector.sources.formats.exported import Batch, ExportedFrames
from collector.sources.formats.wireshark_cells import address
from collector.sources.part import Request
from collector.sources.recognition import Kind
from collector.sources.run_files import RunFile
from collector.sources.tally import Tally
from collector.tables.bssids import as_bssid
from collector.tables.dialect import NO_SILENCE
from collector.tables.problems import Warn, listed, unheard
from drivers.errors import CaptureFileError
from drivers.frames import Downlink, Frames, choose_among, format_address, parse_address
from drivers.frames.addresses import GROUP_BIT
from drivers.frames.records import Flags

Named = tuple[str | None, str | None]  # BSSID and station
_STRAY_SHARE = 0.05  # of the beacons: under one data frame in two seconds is no test


@dataclass(frozen=True)
class _Choice:
    link: Downlink | None = None
    beacons: bool = False


class LinkReader:
    """A link is looked for only when a file has addresses, so exports without them are read once."""

    def __init__(self, files: Sequence[RunFile], name: str, request: Request) -> None:
        """`name` is how messages speak of the set."""
        self._files, self._name, self._request = files, name, request
        self._chosen: dict[Named, _Choice] = {}
        self._own: dict[str, Downlink | None] = {}  # by file, where no link dominates the set
        for file in files:
            _check_addresses(self._named(file), f"{file.origin}: " if file.bssid or file.station else "")
        # With --ssid or --ap, another network's traffic is no candidate for the link.
        self._senders: list[int] = []
        self._ssids: dict[int, str] = {}
        if request.ssid:
            self._ssids = dict(item for batch in self._each_batch(files) for item in batch.ssids.items())
            self._senders = [each for each, name in self._ssids.items() if name == request.ssid]
        if bssid := as_bssid(request.ap or ""):
            self._senders = [parse_address(bssid)]

    def tallies(self) -> list[list[Tally]]:
        """For each file, its runs: one for a link, or one for each AP."""
        read = [self._read(file, None, self._request.warn) for file in self._files]
        runs: dict[int, list[Tally]] = {}
        for named in dict.fromkeys(map(self._named, self._files)):
            group = [n for n, file in enumerate(self._files) if self._named(file) == named]
            by_ap = {n: heard for n in group if (heard := read[n][2])}
            if by_ap and not any(read[n][0].kinds for n in group):
                method = next(iter(by_ap.values())).method
                timeline = self._request.timeline
                by_ap = {n: by_ap.get(n) or Heard(self._files[n].path, method, timeline) for n in group}
            wanted = parse_address(named[0]) if named[0] else None
            runs.update(zip(by_ap, runs_of_each(list(by_ap.values()), wanted), strict=True))
            if by_ap and wanted and not any(heard.tallies for heard in by_ap.values()):
                self._refuse_unheard([self._files[n] for n in by_ap], named)
        if runs and self._request.dialect.not_heard == NO_SILENCE:
            self._request.served.add("not_heard")
            runs = {n: [tally for tally in own if tally.frames] for n, own in runs.items()}
        if unused := [self._files[n].path for n in runs if not runs[n]]:
            self._request.warn(f"Left out, as they may not have listened for that AP: {listed(unused)}.")
        return [
            runs[n] if n in runs else [self._of_link(self._files[n], *read[n][:2])] for n in range(len(read))
        ]

    def _of_link(self, file: RunFile, tally: Tally, link: Downlink | None) -> Tally:
        if tally.kinds or not tally.frames or tally.spoilt:
            return tally
        other = self._dominant(file) if link and not all(self._named(file)) else None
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

    def _read(
        self, file: RunFile, link: Downlink | None, warn: Warn
    ) -> tuple[Tally, Downlink | None, Heard | None]:
        tally, heard = Tally(timeline=self._request.timeline), None
        bssid, station = self._named(file)
        for batch in self._batches(file, warn):
            method, ours = "", batch.good_data
            if isinstance(batch, ExportedFrames) and batch.method:
                method, ours = batch.method, batch.transmitter >= 0
            elif not len(batch):
                continue
            elif (_is_addressed(batch) or not ours.any()) and self._choice(file).beacons:
                method, ours = "scan", batch.good_beacon
            elif _is_addressed(batch):
                link = link or self._own.get(str(file.path), self._choice(file).link)
                ours = ours & (_between(batch, link) if link else False)
            elif (batch.transmitter[ours] >= 0).any():  # it names the senders alone
                method, ours = "monitor", ours & ~batch.to_ap & (batch.transmitter >= 0)
            if not _is_addressed(batch) and (station or (bssid and not (batch.transmitter >= 0).any())):
                warn("An export without wlan.ta and wlan.ra is read whole, despite --bssid and --station.")
            if method:
                heard = heard or Heard(file.path, method, self._request.timeline)
                heard.add(batch, ours & _from(batch, bssid))
            else:
                tally.add(batch, ours)
        if link:
            tally.bssid, tally.method = link.bssid, "monitor"
            tally.ssid = self._ssids.get(parse_address(link.bssid), "")
        return tally, link, heard

    def _named(self, file: RunFile) -> Named:
        bssid, station = (
            address(text) or text if text and "_" in text else text
            for text in (file.bssid or self._request.bssid, file.station or self._request.station)
        )
        return bssid, station

    def _choice(self, file: RunFile) -> _Choice:
        named = self._named(file)
        if named not in self._chosen:
            files = [each for each in self._files if self._named(each) == named]
            self._chosen[named] = self._choose(files, named)
        return self._chosen[named]

    def _choose(self, files: Sequence[RunFile], named: Named) -> _Choice:
        census = _Census(named[0])
        try:
            link = choose_among(census.addressed(self._each_batch(files)), self._name, *named)
        except CaptureFileError:
            if census.is_of_beacons(census.data) and not named[1]:
                return self._beacons(census)
            # Captures of two bands, say, each have a link of their own and none in common.
            own = {
                str(file.path): self._dominant(file, named) for file in files if file.kind is not Kind.EMPTY
            }
            if len(own) < 2 or not all(own.values()):
                if named[0] and not named[1] and not census.any_data:
                    self._refuse_unheard(files, named)
                raise
            self._own |= own
            for path, each in own.items():
                self._request.warn(f"{path}: using the link {each}. The other files do not all share it.")
            return _Choice()
        if not named[1] and census.is_of_beacons(link.frames if link else census.data):
            having = sum(self._has(file, link) for file in files) if link else 0
            if 2 * having <= len(files):
                return self._beacons(census)
        if link is None and all(named) and named == (self._request.bssid, self._request.station):
            self._refuse_absent(files, named)
        if link and link.chosen:
            self._request.warn(
                f"{self._name}: using the link {link}, which has {link.share:.0%} of the data frames from "
                "APs. Name another with --bssid and --station."
            )
        elif link and not all(named):
            self._request.warn(f"{self._name}: using the link {link}.")
        return _Choice(link)

    def _beacons(self, census: "_Census") -> _Choice:
        stray = (
            f"only {census.data:,} data frame{'s' * (census.data > 1)}" if census.data else "no data frames"
        )
        self._request.warn(
            f"{self._name}: {stray} from an AP to a station, so the beacons and probe responses are fitted. "
            "They tell nothing of the MCS."
        )
        return _Choice(beacons=True)

    def _has(self, file: RunFile, link: Downlink) -> bool:
        return any(link.rows(batch).any() for batch in self._each_batch([file]))

    def _refuse_absent(self, files: Sequence[RunFile], named: Named) -> None:
        """A link that is in none of the files is a slip of the keyboard, not a building with no signal."""
        absent = f"has no data frames from {named[0]} to {named[1]}"
        other = choose_among(self._addressed(files), f"{self._name} {absent}")
        cure = f"The busiest link is --bssid {other.bssid} --station {other.station}." if other else ""
        raise InputError(f"{self._name} {absent}. {cure}".rstrip())

    def _refuse_unheard(self, files: Sequence[RunFile], named: Named) -> None:
        senders: set[int] = set()
        for batch in self._each_batch(files):
            of_aps = batch.good_beacon | (not _is_addressed(batch))
            senders.update(np.unique(batch.transmitter[of_aps & (batch.transmitter >= 0)]).tolist())
        if senders and named[0] == self._request.bssid:
            raise InputError(
                f"{self._name} has nothing from {named[0]}. Give --bssid one of these: "
                f"{listed([format_address(each) for each in sorted(senders)], 10)}."
            )

    def _dominant(self, file: RunFile, named: Named = (None, None)) -> Downlink | None:
        try:
            return choose_among(self._addressed([file]), str(file.path), *named)
        except CaptureFileError:
            return None

    def _addressed(self, files: Iterable[RunFile]) -> Iterator[Batch]:
        return (batch for batch in self._each_batch(files) if _is_addressed(batch))

    def _each_batch(self, files: Iterable[RunFile]) -> Iterator[Batch]:
        return (batch for file in files for batch in self._batches(file, unheard))

    def _batches(self, file: RunFile, warn: Warn) -> Iterator[Batch]:
        named = [parse_address(text) for text in self._named(file) if text]
        for batch in read_run(file.path, Reading(warn, self._request.columns, self._request.mapped)):
            batch = batch.completed_by(named) if isinstance(batch, ExportedFrames) else batch
            if self._senders and not named and _is_addressed(batch):
                batch = batch.take(~batch.good_data | np.isin(batch.transmitter, self._senders))
            yield batch


class _Census:
    """What a set holds of one AP, or of any, counted while a link is looked for."""

    def __init__(self, bssid: str | None) -> None:
        self._bssid = bssid
        self.beacons = self.data = 0
        self.any_data = False

    def addressed(self, batches: Iterable[Batch]) -> Iterator[Batch]:
        for batch in batches:
            ours, data = _from(batch, self._bssid), batch.good_data & ~batch.to_ap
            if _is_addressed(batch):
                data &= batch.receiver & GROUP_BIT == 0
                yield batch
            self.beacons += int(np.count_nonzero(batch.good_beacon & ours))
            self.data += int(np.count_nonzero(data & ours))
            self.any_data |= bool(data.any())

    def is_of_beacons(self, data_frames: int) -> bool:
        return data_frames < _STRAY_SHARE * self.beacons


def _check_addresses(named: Named, where: str) -> None:
    try:
        for text in filter(None, named):
            parse_address(text)
    except ValueError as error:
        raise InputError(f"{where}{error}") from None


def _is_addressed(batch: Batch) -> bool:
    return isinstance(batch, Frames) or batch.addressed


def _from(batch: Batch, bssid: str | None) -> Flags:
    """Every frame, unless a BSSID is named and the batch names its senders."""
    if bssid is None or not (_is_addressed(batch) or (batch.transmitter >= 0).any()):
        return np.ones(len(batch), np.bool_)
    sent: Flags = batch.transmitter == parse_address(bssid)
    return sent


def _between(batch: Batch, link: Downlink) -> Flags:
    sent: Flags = batch.transmitter == parse_address(link.bssid)
    received: Flags = batch.receiver == parse_address(link.station)
    return sent & received
