"""A survey as observations. Each run's record holds its counts, so no frame is read unless asked for."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from collector.campaign.locations import as_table, geometry
from collector.survey.agenda import Agenda
from collector.survey.parquet import Redecoder, count_frames, stored_table
from collector.survey.progress import Progress
from collector.survey.reader import SurveyReader
from collector.survey.record import Counts, RunRecord
from fitting.data.observations import Observations
from fitting.errors import FitError

_FAILED = ("location", "spot", "channel", "bandwidth_mhz", "tx_power_dbm", "reason")
_WARNINGS_SHOWN = 10


def read_observations(folder: Path | str, *, timeline: bool = False, redecode: bool = False) -> Observations:
    """The heard and silent runs of a survey. Damaged runs are left out, and named in the warnings."""
    reader = SurveyReader(Path(folder))
    return observe(reader, Progress(reader.agenda), timeline=timeline, redecode=redecode)


def observe(
    reader: SurveyReader, progress: Progress, *, timeline: bool = False, redecode: bool = False
) -> Observations:
    """Fills `progress` in the same pass."""
    again = Redecoder(reader)
    runs: list[dict[str, Any]] = []
    counts: dict[str, list[Any]] = {name: [] for name in ("run", *Counts.model_fields)}
    seconds: list[NDArray[np.float64]] = []
    equipment: dict[str, dict[str, None]] = defaultdict(dict)
    remarks: list[str] = []

    for index, record in enumerate(reader.runs()):
        frames = again.frames(record) if redecode else None
        counted = record.counts if frames is None else count_frames(frames)
        progress.add(record)
        runs.append(_run_row(record))
        counts["run"] += [index] * len(counted.packets)
        for name, column in counted:
            counts[name] += column
        if timeline and counted.packets:
            if frames is None:
                table = stored_table(reader, record, ["time_s", "rssi_dbm"])
                seconds.append(_by_second(index, *(column.to_numpy() for column in table.columns)))
            else:
                seconds.append(_by_second(index, frames.time_s, frames.rssi_dbm))
        for name, version in record.versions.items():
            equipment[name][version] = None
        remarks += [f"At {record.key}: {warning}" for warning in record.warnings]
    for record in reader.failures():
        progress.add(record)

    locations, plan = reader.locations(), reader.agenda.plan
    measured = [each for each in locations if progress.has_data(each.location)]
    failed = [key.to_json() | {"reason": why.reason} for key, why in progress.failed().items()]
    table = geometry(measured, plan)
    observations = Observations(
        locations=table,
        runs=pd.DataFrame(runs),
        counts=pd.DataFrame(counts).rename(columns={"bandwidth_mhz": "frame_bandwidth_mhz"}),
        timeline=_timeline(seconds) if timeline else None,
        floor_plan=plan,
        failed=pd.DataFrame(failed, columns=list(_FAILED)),
        equipment={name: tuple(versions) for name, versions in equipment.items()},
        warnings=(
            *reader.warnings(),
            *again.warnings(),
            *(plan.disagreements(as_table(measured)) if plan else ()),
            *progress.moved(dict(zip(table["location"], table["distance_m"], strict=True))),
            *_mixed_drivers(equipment.get("wifi_driver", ())),
            *_abridged(remarks),
        ),
        simulated=reader.simulated,
    )
    return _with_antenna_patterns(observations, reader.agenda)


def _run_row(record: RunRecord) -> dict[str, Any]:
    return {
        "location": record.location,
        "spot": record.spot,
        "file": record.run,
        **vars(record.asked),
        "frequency_mhz": record.asked.frequency_mhz,
        "gain_db": record.gain_db,
        "time_s": record.time_s,
        "round": record.round or None,
        "frames_expected": record.frames.expected,
        "frames_dropped": record.frames.dropped,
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
