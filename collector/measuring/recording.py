"""A measurement becomes the three files of a run."""

import zlib
from collections.abc import Mapping
from datetime import UTC, datetime

from collector.campaign import Campaign
from collector.campaign.schema import Location
from collector.measuring.run import Measurement
from collector.survey import layout
from collector.survey.parquet import count_frames, frame_table, parquet_bytes
from collector.survey.record import FrameTally, RunKey, RunRecord
from collector.survey.store import SurveyStore
from drivers.frames import join_frames, pcap_bytes


def store_run(
    store: SurveyStore,
    key: RunKey,
    measured: Measurement,
    *,
    campaign: Campaign,
    place: Location,
    versions: Mapping[str, str],
) -> RunRecord:
    shelf = layout.FAILED if measured.outcome == "failed" else layout.RUNS
    frames = join_frames([measured.frames])
    record = RunRecord(
        run=store.unused_name(key, shelf),
        location=key.location,
        spot=key.spot,
        repeat=key.repeat,
        round=key.round,
        outcome=measured.outcome,
        reason=measured.reason,
        simulated=campaign.simulated,
        started=datetime.fromtimestamp(measured.time_s, UTC).isoformat(timespec="seconds"),
        time_s=measured.time_s,
        asked=key.setting,
        reported=measured.reported,
        load=campaign.load,
        gain_db=campaign.gain_db,
        geometry={name: value for name, value in place.to_row().items() if not isinstance(value, str)},
        bssid=measured.bssid,
        station=measured.station,
        frames=FrameTally(
            expected=campaign.load.datagrams,
            sent=measured.sent,
            received=measured.received,
            captured=measured.captured,
            stored=len(frames),
            dropped=measured.dropped,
        ),
        versions=dict(versions),
        warnings=list(measured.warnings),
        counts=count_frames(frames),
    )
    parquet = parquet_bytes(frame_table(record, frames))
    record = record.model_copy(update={"frames_crc32": zlib.crc32(parquet)})
    files = {
        layout.RECORD: record.to_text().encode(),
        layout.FRAMES: parquet,
        layout.CAPTURE: pcap_bytes(frames),
    }
    store.add_run(shelf, record.run, files)
    return record
