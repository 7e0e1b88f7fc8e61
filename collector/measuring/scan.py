"""One run of a scan: a few passes over every channel. Of networks that are not wanted it keeps no name."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from collector.measuring.run import RunProgress
from collector.survey.record import HeardBss, OtherNetworks, Outcome, ScanResult
from drivers.equipment.scanning import USUAL_SCAN_S, Bss, Scan, ScanBench
from drivers.equipment.ssid import EVERY_SSID
from drivers.errors import EquipmentError


@dataclass(frozen=True)
class ScanMeasurement:
    outcome: Outcome
    reason: str | None
    time_s: float
    readings: tuple[Bss, ...]
    result: ScanResult
    refused: bool = False  # a scan asks nothing of an AP


def measure_scan(
    bench: ScanBench, ssids: Sequence[str], scans: int, show: Callable[[RunProgress], None]
) -> ScanMeasurement:
    """Trouble with the equipment is a failed run, never an exception."""
    clock, made, failure = bench.clock, list[Scan](), None
    time_s, began_s = clock.time(), clock.monotonic()
    each_s, last_ended_s = USUAL_SCAN_S, began_s

    def waiting() -> None:
        heard = _kept(made, ssids)
        this_s = max(each_s - (clock.monotonic() - last_ended_s), 0)
        left_s = max(scans - len(made) - 1, 0) * each_s + this_s * (len(made) < scans)
        strongest_dbm = max((each.rssi_dbm for each in heard), default=None)
        show(RunProgress("listening", left_s, len({each.bssid for each in heard}), strongest_dbm))

    try:
        waiting()
        while len(made) < scans:
            made.append(bench.scanner.scan(waiting))
            last_ended_s = clock.monotonic()
            each_s = (last_ended_s - began_s) / len(made)
            waiting()
    except EquipmentError as error:
        failure = str(error)
    readings = _kept(made, ssids)
    result = ScanResult(
        scans=len(made),
        ssids=list(ssids),
        frequencies_mhz=_listened_mhz(made),
        heard=_by_bssid(readings),
        others=_by_channel([bss for scan in made for bss in scan.heard if not _wanted(bss, ssids)]),
        stale=sum(scan.stale for scan in made),
    )
    outcome: Outcome = "failed" if failure else "heard" if readings else "silent"
    return ScanMeasurement(outcome, failure, time_s, readings, result)


def _wanted(bss: Bss, ssids: Sequence[str]) -> bool:
    return bss.ssid in ssids or EVERY_SSID in ssids


def _kept(scans: Sequence[Scan], ssids: Sequence[str]) -> tuple[Bss, ...]:
    return tuple(bss for scan in scans for bss in scan.heard if _wanted(bss, ssids))


def _listened_mhz(scans: Sequence[Scan]) -> list[int] | None:
    if any(scan.frequencies_mhz is None for scan in scans):
        return None
    return sorted({mhz for scan in scans for mhz in scan.frequencies_mhz or ()})


def _by_bssid(readings: Sequence[Bss]) -> list[HeardBss]:
    found: dict[tuple[str, int], list[Bss]] = defaultdict(list)
    for each in readings:
        found[each.bssid, each.frequency_mhz].append(each)
    return [
        HeardBss(
            bssid=bssid,
            ssid=max(each.ssid for each in heard),  # a hidden network gives its name only now and then
            frequency_mhz=frequency_mhz,
            rssi_dbm=[round(each.rssi_dbm) for each in heard],
        )
        for (bssid, frequency_mhz), heard in sorted(found.items())
    ]


def _by_channel(readings: Sequence[Bss]) -> list[OtherNetworks]:
    found: dict[int, list[Bss]] = defaultdict(list)
    for each in readings:
        found[each.frequency_mhz].append(each)
    return [
        OtherNetworks(
            frequency_mhz=frequency_mhz,
            count=len({each.bssid for each in heard}),
            strongest_dbm=round(max(each.rssi_dbm for each in heard)),
        )
        for frequency_mhz, heard in sorted(found.items())
    ]
