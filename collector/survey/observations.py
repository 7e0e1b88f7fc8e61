"""A survey as observations. Each run's record holds its counts, so no frame is read unless asked for."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from collector.survey.agenda import Agenda
from collector.survey.campaign_edits import campaign_warnings
from collector.survey.parquet import Redecoder, count_frames, stored_table
from collector.survey.progress import Progress
from collector.survey.reader import SurveyReader
from collector.survey.record import Counts, RunRecord
from collector.survey.scans import neighbours, scan_runs, unheard_networks
from collector.tables.radios import by_radio
from fitting.data.observations import Observations
from fitting.errors import FitError

_FAILED = ("location", "spot", "channel", "bandwidth_mhz", "tx_power_dbm", "reason")
_WARNINGS_SHOWN = 10


def read_observations(
    folder: Path | str, *, timeline: bool = False, redecode: bool = False, by_bssid: bool = False
) -> Observations:
    """The heard and silent runs of a survey. Damaged runs are left out, and named in the warnings.

    With `by_bssid`, the BSSIDs of one radio are not yet joined into one AP.
    """
    reader = SurveyReader(Path(folder))
    return observe(reader, Progress(reader.agenda), timeline=timeline, redecode=redecode, by_bssid=by_bssid)


def observe(
    reader: SurveyReader,
    progress: Progress,
    *,
    timeline: bool = False,
    redecode: bool = False,
    by_bssid: bool = False,
) -> Observations:
    """Fills `progress` in the same pass."""
    again, tables, excluded = Redecoder(reader), _Tables(), reader.agenda.excluded
    scans: list[RunRecord] = []
    for record in reader.runs():
        progress.add(record)
        if record.location in excluded:
            continue
        tables.note(record)
        if record.scan:
            scans.append(record)
            continue
        frames = again.frames(record) if redecode else None
        counted = record.counts if frames is None else count_frames(frames)
        if timeline and counted.packets:
            if frames is None:
                stored = stored_table(reader, record, ["time_s", "rssi_dbm"])
                times_and_signals = [column.to_numpy() for column in stored.columns]
            else:
                times_and_signals = [frames.time_s, frames.rssi_dbm]
            tables.seconds.append(_by_second(len(tables.runs), *times_and_signals))
        tables.add(record, _swept(record), dict(counted))
    for record, columns, readings in scan_runs(scans):
        tables.add(record, columns, {"rssi_dbm": list(readings), "packets": list(readings.values())})
    for record in reader.failures():
        progress.add(record)

    agenda = progress.agenda = reader.agenda
    measured = [
        each
        for each in reader.locations()
        if progress.has_data(each.location) and each.location not in excluded
    ]
    failed = [key.to_json() | {"reason": why.reason} for key, why in progress.failed().items()]
    observations = Observations(
        locations=agenda.table(measured),
        runs=pd.DataFrame(tables.runs),
        counts=pd.DataFrame(tables.counts).rename(columns={"bandwidth_mhz": "frame_bandwidth_mhz"}),
        timeline=_timeline(tables.seconds) if timeline else None,
        floor_plan=agenda.plan,
        failed=pd.DataFrame(failed, columns=list(_FAILED)),
        equipment={name: tuple(versions) for name, versions in tables.equipment.items()},
        warnings=(
            *reader.warnings(),
            *again.warnings(),
            *campaign_warnings(reader.folder, agenda),
            *agenda.disagreements(measured),
            *progress.moved(),
            *unheard_networks(scans, agenda.kept_ssids),
            *_mixed_drivers(tables.equipment.get("wifi_driver", ())),
            *_abridged(tables.remarks),
        ),
        simulated=reader.simulated,
        neighbours=pd.DataFrame(neighbours(scans)),
        # A scan's origin is any corner, so not even a lone AP may be taken to stand there.
        locate=agenda.scanning and any(each.x_m is not None for each in measured),
    )
    if agenda.scanning:
        return observations if by_bssid else by_radio(observations)
    return _with_antenna_patterns(observations, agenda)


class _Tables:
    def __init__(self) -> None:
        self.runs: list[dict[str, Any]] = []
        self.counts: dict[str, list[Any]] = {name: [] for name in ("run", *Counts.model_fields)}
        self.seconds: list[NDArray[np.float64]] = []
        self.equipment: dict[str, dict[str, None]] = defaultdict(dict)
        self.remarks: list[str] = []

    def note(self, record: RunRecord) -> None:
        for name, version in record.versions.items():
            self.equipment[name][version] = None
        self.remarks += [f"At {record.key}: {warning}" for warning in record.warnings]

    def add(self, record: RunRecord, columns: dict[str, Any], counts: dict[str, list[Any]]) -> None:
        rows = len(counts["packets"])
        for name, column in self.counts.items():
            column += [len(self.runs)] * rows if name == "run" else counts.get(name, [None] * rows)
        self.runs.append(
            {
                "location": record.location,
                "spot": record.spot,
                "file": record.run,
                "method": record.method,
                "gain_db": record.gain_db,
                "time_s": record.time_s,
                "round": record.round or None,
                "busy_share": record.busy_share,
                "noise_dbm": record.noise_dbm,
                **columns,
            }
        )


def _swept(record: RunRecord) -> dict[str, Any]:
    asked, frames = record.asked, record.frames
    assert asked is not None  # only a scan lacks these
    assert frames is not None
    return {
        "bssid": record.bssid or "",
        "channel": asked.channel,
        "bandwidth_mhz": asked.bandwidth_mhz,
        "tx_power_dbm": asked.tx_power_dbm,
        "frequency_mhz": asked.frequency_mhz,
        # Polls are fewer than datagrams, however good the link.
        "frames_expected": frames.expected if record.method == "monitor" else None,
        "frames_dropped": frames.dropped,
    }


def _by_second(run: int, time_s: NDArray[Any], rssi_dbm: NDArray[Any]) -> NDArray[np.float64]:
    known = ~np.isnan(rssi_dbm) & ~np.isnan(time_s)
    second, which, packets = np.unique(
        np.floor(time_s[known] - np.nanmin(time_s)), return_inverse=True, return_counts=True
    )
    mean_dbm = np.bincount(which, rssi_dbm[known]) / packets
    return np.column_stack([np.full(len(second), run), second, mean_dbm, packets])


def _timeline(seconds: list[NDArray[np.float64]]) -> pd.DataFrame:
    table = pd.DataFrame(
        np.vstack([np.empty((0, 4)), *seconds]), columns=["run", "second", "rssi_dbm", "packets"]
    )
    return table.astype({"run": int, "second": int, "packets": int})


def _mixed_drivers(drivers: Iterable[str]) -> list[str]:
    names = list(drivers)
    if len(names) < 2:
        return []
    return [
        f"The runs were captured with different Wi-Fi drivers ({', '.join(names)}), whose RSSI may differ."
    ]


def _abridged(remarks: list[str]) -> list[str]:
    more = len(remarks) - _WARNINGS_SHOWN
    rest = [f"{more:,} more warnings like these are in the runs' run.json files."] if more > 0 else []
    return [*remarks[:_WARNINGS_SHOWN], *rest]


def _with_antenna_patterns(observations: Observations, agenda: Agenda) -> Observations:
    if not agenda.beamwidths_deg:
        return observations
    from fitting.planning.budget.antenna import with_elevation_gain

    try:
        return with_elevation_gain(observations, agenda.beamwidths_deg, agenda.ap_height_m)
    except FitError as error:
        warning = f"The antennas' patterns are not allowed for. {error}"
        return replace(observations, warnings=(*observations.warnings, warning))
