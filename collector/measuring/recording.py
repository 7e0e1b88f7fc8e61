"""A measurement becomes the files of a run."""

import zlib
from collections.abc import Mapping
from datetime import UTC, datetime
from typing import Any

from collector.campaign import Campaign
from collector.campaign.schema import Location
from collector.measuring.run import Measurement
from collector.measuring.scan import ScanMeasurement
from collector.survey import layout
from collector.survey.parquet import count_frames, frame_table, parquet_bytes, reading_table
from collector.survey.record import FrameTally, RunKey, RunRecord, fits_format_1
from collector.survey.store import SurveyStore
from drivers.frames import Frames, join_frames, pcap_bytes


def store_run(
    store: SurveyStore,
    key: RunKey,
    measured: Measurement | ScanMeasurement,
    *,
    campaign: Campaign,
    place: Location,
    versions: Mapping[str, str],
    corrections: int = 0,
) -> RunRecord:
    shelf = layout.FAILED if measured.outcome == "failed" else layout.RUNS
    common: dict[str, Any] = {
        "run": store.unused_name(key, shelf),
        "location": key.location,
        "spot": key.spot,
        "repeat": key.repeat,
        "round": key.round,
        "outcome": measured.outcome,
        "reason": measured.reason,
        "simulated": campaign.simulated,
        "started": datetime.fromtimestamp(measured.time_s, UTC).isoformat(timespec="seconds"),
        "time_s": measured.time_s,
        "gain_db": campaign.gain_db,
        "geometry": place.figures,
        "corrections": corrections,
        "versions": dict(versions),
    }
    files = {}
    if isinstance(measured, ScanMeasurement):
        record = RunRecord(format=2, method="scan", scan=measured.result, warnings=[], **common)
        table = reading_table(record, measured.readings)
    else:
        frames = join_frames([measured.frames])
        record = RunRecord(**_swept(key, measured, frames, campaign), **common)
        table = frame_table(record, frames)
        if measured.method == "monitor":
            files[layout.CAPTURE] = pcap_bytes(frames)
    files[layout.FRAMES] = parquet_bytes(table)
    record = record.model_copy(update={"frames_crc32": zlib.crc32(files[layout.FRAMES])})
    files[layout.RECORD] = record.to_text().encode()
    store.require_format(record.format)
    store.add_run(shelf, record.run, files)
    return record


def _swept(key: RunKey, measured: Measurement, frames: Frames, campaign: Campaign) -> dict[str, Any]:
    return {
        "format": 1 if measured.method == "monitor" and key.setting and fits_format_1(key.setting) else 2,
        "method": measured.method,
        "asked": key.setting,
        "reported": measured.reported,
        "load": campaign.load,
        "bssid": measured.bssid,
        "station": measured.station,
        "frames": FrameTally(
            expected=campaign.load.datagrams,
            sent=measured.sent,
            received=measured.received,
            captured=measured.captured,
            stored=len(frames),
            dropped=measured.dropped,
        ),
        "busy_share": measured.occupancy.busy_share,
        "noise_dbm": measured.occupancy.noise_dbm,
        "occupancy": {"ap": measured.ap_occupancy, "laptop": measured.laptop_occupancy},
        "warnings": list(measured.warnings),
        "counts": count_frames(frames),
    }
