"""Whether the survey has somewhere to go."""

import tempfile
from pathlib import Path

from collector.campaign import Campaign
from collector.checks.findings import Finding, failed, ok, warning
from collector.survey.space import MB, free_mb
from collector.survey.store import check_folder

# Generous: a frame's headers in the pcap and its row in Parquet; a run's metadata and its folder's blocks.
_FRAME_BYTES, _RUN_BYTES = 200, 30_000
_BSSIDS = 100  # in one scan


def check_disk(campaign: Campaign, folder: Path) -> Finding:
    check_folder(folder, simulated=campaign.simulated)
    existing = next(each for each in (folder.absolute(), *folder.absolute().parents) if each.exists())
    try:
        tempfile.TemporaryFile(dir=existing).close()
    except OSError as error:
        return failed(
            f"Cannot write to {existing}: {error.strerror}.", "Make it writable, or give another --survey."
        )
    runs = (len(campaign.settings) or 1) * campaign.sweep.repeats * len(campaign.sweep.spots)
    frames = campaign.capture.scans * _BSSIDS if campaign.scanning else campaign.load.datagrams
    location_mb = runs * (frames * _FRAME_BYTES + _RUN_BYTES) / MB
    survey_mb = location_mb * max(len(campaign.locations), 1)
    free = free_mb(existing)
    detail = f"{folder} has {free:,.0f} MB free, and the survey needs up to {max(survey_mb, 1):,.0f} MB."
    cure = "Free some space, or give a --survey on another disk."
    if free < location_mb:
        return failed(detail, cure)
    if free < survey_mb:
        return warning(detail, cure)
    if free < campaign.daemon.min_free_mb:
        return warning(f"{detail} `daemon` stops below {campaign.daemon.min_free_mb:,.0f} MB.", cure)
    return ok(detail)
