"""A survey's scans as runs of observations: one for each BSSID, wherever it was listened for."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any

from collector.survey.record import HeardBss, RunRecord, ScanResult
from drivers.equipment.setting import channel_at
from drivers.equipment.ssid import EVERY_SSID
from fitting.wording import listed


def scan_runs(records: Sequence[RunRecord]) -> Iterator[tuple[RunRecord, dict[str, Any], Counter[int]]]:
    """Each with its own columns, and its readings by RSSI.

    A BSSID that a run lacks was silent only if the run listened on its channel, and would have kept it.
    """
    known: dict[tuple[str, float], HeardBss] = {}
    for record in records:
        for bss in record.scan.heard if record.scan else ():
            if _identity(bss) not in known or bss.ssid:
                known[_identity(bss)] = bss
    for record in records:
        if (scan := record.scan) is None:
            continue
        here: dict[tuple[str, float], Counter[int]] = {}
        for bss in scan.heard:
            here.setdefault(_identity(bss), Counter()).update(bss.rssi_dbm)
        frequencies_mhz = {_identity(bss): bss.frequency_mhz for bss in scan.heard}
        for identity, bss in known.items():
            if identity in here or _listened_for(scan, bss):
                frequency_mhz = frequencies_mhz.get(identity, bss.frequency_mhz)
                columns = {
                    "ap": bss.bssid,
                    "bssid": bss.bssid,
                    "ssid": bss.ssid,
                    "channel": channel_at(frequency_mhz)[1],
                    "frequency_mhz": frequency_mhz,
                }
                yield record, columns, here.get(identity, Counter())


def neighbours(records: Sequence[RunRecord]) -> list[dict[str, Any]]:
    return [
        {
            "location": record.location,
            "frequency_mhz": each.frequency_mhz,
            "count": each.count,
            "rssi_dbm": each.strongest_dbm,
        }
        for record in records
        if record.scan
        for each in record.scan.others
    ]


def unheard_networks(records: Sequence[RunRecord], ssids: Sequence[str]) -> list[str]:
    heard = {bss.ssid for record in records if record.scan for bss in record.scan.heard}
    wanted = {ssid for record in records if record.scan for ssid in record.scan.ssids if ssid in ssids}
    unheard = [repr(ssid) for ssid in sorted(wanted - heard - {EVERY_SSID})]
    warning = (
        f"No scan has heard the network {listed(unheard)}. Check capture.ssids: "
        "a name must match exactly, in its capitals and spaces too."
    )
    return [warning] * bool(unheard)


def _listened_for(scan: ScanResult, bss: HeardBss) -> bool:
    tuned = scan.frequencies_mhz is None or bss.frequency_mhz in scan.frequencies_mhz
    return tuned and (bss.ssid in scan.ssids or EVERY_SSID in scan.ssids)


def _identity(bss: HeardBss) -> tuple[str, float]:
    """An AP may change its channel during a survey."""
    return bss.bssid, channel_at(bss.frequency_mhz)[0]
