"""A set of captures and exports as runs and counts."""

import math
from collections.abc import Iterator, Sequence
from pathlib import Path

import pandas as pd

from collector.errors import InputError
from collector.sources.downlinks import LinkReader
from collector.sources.part import Part, Request
from collector.sources.run_files import RunFile
from collector.sources.tally import Tally, as_counts, as_timeline
from collector.tables.problems import Warn, listed, storable

_WIDEST_SHARE = 0.01  # a width that fewer frames have is a misread header
_WIDEST_CHANNEL_MHZ = 160
_ON_WINDOWS = " Some Windows drivers write a quality in place of dBm, which cannot be converted."


def count_files(
    files: Sequence[RunFile], path: Path, name: str, request: Request, locations: pd.DataFrame | None = None
) -> Part:
    """`name` is how messages speak of the set."""
    counted = list(_tallied(files, LinkReader(files, name, request), request.warn))
    tallies = [tally for _, tally in counted]
    counts = as_counts(tallies)
    runs = pd.DataFrame(
        {**file.said, "file": storable(file.path), "origin": storable(file.origin), "time_s": tally.time_s}
        | {"bssid": tally.bssid, "ssid": tally.ssid, "method": tally.method}
        | {"heard_frequency_mhz": _frequency(file, tally, request.warn)}
        for file, tally in counted
    )
    widths = counts.groupby(["run", "frame_bandwidth_mhz"])["packets"].sum()
    usual = widths[widths >= _WIDEST_SHARE * widths.groupby("run").transform("sum")].reset_index()
    runs["heard_bandwidth_mhz"] = usual.groupby("run")["frame_bandwidth_mhz"].max()
    if locations is None:
        locations = runs[["location"]].drop_duplicates()
    return Part(path, locations, runs, counts, as_timeline(tallies) if request.timeline else None)


def _tallied(files: Sequence[RunFile], reader: LinkReader, warn: Warn) -> Iterator[tuple[RunFile, Tally]]:
    originals: dict[object, RunFile] = {}
    for file, tallies in zip(files, reader.tallies(), strict=True):
        for tally in tallies:
            _report_left_out(file, tally, any(each.kinds for each in tallies), warn)
        fingerprint = frozenset(filter(None, (tally.fingerprint for tally in tallies)))
        original = originals.setdefault(fingerprint or file.origin, file)
        if original is not file:
            which = file.path if file.origin == str(file.path) else f"{file.origin}: {file.path}"
            again = f"{which} holds the same frames as {original.path}"
            if file.said == original.said:
                warn(f"{again}. They are counted once.")
                continue
            warn(f"{again}, so they are counted twice. If one file is a mistaken copy, replace it.")
        yield from ((file, tally) for tally in tallies if tally.kinds or not tally.spoilt)


def _report_left_out(file: RunFile, tally: Tally, usable: bool, warn: Warn) -> None:
    for flaw, frames in (("an RSSI above 0 dBm", tally.positive), ("no RSSI", tally.without_signal)):
        if frames.count and not usable:
            raise InputError(
                f"{file.path}, {frames}: {flaw}, and no frame has a usable one. Leave this file out; or, if "
                "it is an export, make it again with -E header=y -e radiotap.dbm_antsignal."
                + _ON_WINDOWS
                * (frames is tally.positive)
            )
        if frames.count:
            warn(f"{file.path}, {frames}: left out for having {flaw}.")


def _frequency(file: RunFile, tally: Tally, warn: Warn) -> float:
    if not tally.frequencies:
        return math.nan
    usual = tally.frequencies.most_common(1)[0][0]
    if others := [f"{mhz:g}" for mhz in sorted(tally.frequencies) if abs(mhz - usual) > _WIDEST_CHANNEL_MHZ]:
        warn(
            f"{file.path} is counted as one run at {usual:g} MHz, but has frames at {listed(others)} MHz "
            "too. Split it by channel."
        )
    return usual
