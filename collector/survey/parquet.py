"""`frames.parquet`: a run's decoded frames, each beside the run's own columns."""

from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from collector.survey import layout
from collector.survey.reader import SurveyReader
from collector.survey.record import Counts, RunRecord
from drivers.equipment.scanning import Bss
from drivers.errors import CaptureFileError
from drivers.frames import PHYS, Frames, join_frames, read_capture, to_arrow


def frame_table(record: RunRecord, frames: Frames) -> pa.Table:
    return _with_run(to_arrow(frames), record)


def reading_table(record: RunRecord, readings: Sequence[Bss]) -> pa.Table:
    """A scan's, in the columns of frames."""
    empty = to_arrow(join_frames([]))
    rows = [
        {
            "frame": number,
            "time_s": each.time_s,
            "rssi_dbm": round(each.rssi_dbm),
            "transmitter": each.bssid,
            "frequency_mhz": each.frequency_mhz,
        }
        for number, each in enumerate(readings, 1)
    ]
    table = _with_run(pa.Table.from_pylist(rows, empty.schema), record)
    return table.append_column("ssid", pa.array([each.ssid for each in readings], pa.string()))


def _with_run(table: pa.Table, record: RunRecord) -> pa.Table:
    """The run's columns are repeated so that a glob over the Parquet files needs no join."""
    asked = record.asked
    texts = {"run": record.run, "location": record.location, "spot": record.spot}
    numbers = {
        "repeat": record.repeat,
        "round": record.round,
        "channel": asked and asked.channel,
        "run_bandwidth_mhz": asked and asked.bandwidth_mhz,
        "tx_power_dbm": asked and asked.tx_power_dbm,
    }
    for kind, columns in ((pa.string(), texts), (pa.int32(), numbers)):
        for name, value in columns.items():
            table = table.append_column(name, pa.repeat(pa.scalar(value, kind), len(table)))
    return table


def parquet_bytes(table: pa.Table) -> bytes:
    sink = pa.BufferOutputStream()
    pq.write_table(table, sink, compression="zstd", store_schema=False)
    return bytes(sink.getvalue())


def count_frames(frames: Frames) -> Counts:
    columns = np.column_stack([frames.rssi_dbm, frames.mcs, frames.nss, frames.bandwidth_mhz, frames.phy])
    known = np.nan_to_num(columns[~np.isnan(frames.rssi_dbm)], nan=-1).astype(int)
    rows, packets = np.unique(known, axis=0, return_counts=True)
    mcs, nss, bandwidth = ([None if value < 0 else value for value in rows[:, i].tolist()] for i in (1, 2, 3))
    return Counts(
        rssi_dbm=rows[:, 0].tolist(),
        phy=[PHYS[index] or None for index in rows[:, 4]],
        mcs=mcs,
        nss=nss,
        bandwidth_mhz=bandwidth,
        packets=packets.tolist(),
    )


def stored_table(reader: SurveyReader, record: RunRecord, columns: list[str] | None = None) -> pa.Table:
    with pq.ParquetFile(reader.file(record, layout.FRAMES)) as file:
        return file.read(columns, use_threads=False)


class Redecoder:
    """Decodes runs again from their raw captures, and counts those that no longer have a whole one."""

    def __init__(self, reader: SurveyReader) -> None:
        self._reader = reader
        self._without = 0
        self._first = ""

    def frames(self, record: RunRecord) -> Frames | None:
        if record.method != "monitor" or record.frames is None:  # no other has a capture
            return None
        try:
            frames = join_frames(list(read_capture(self._reader.file(record, layout.CAPTURE))))
        except (FileNotFoundError, CaptureFileError):
            frames = None
        if frames is not None and len(frames) == record.frames.stored:
            return frames
        self._without += 1
        self._first = self._first or record.run
        return None

    def warnings(self) -> list[str]:
        if not self._without:
            return []
        return [
            f"{self._reader.folder}: the raw capture is pruned or damaged in {self._without:,} of the runs "
            f"({self._first} is the first). Their frames are used as they were decoded at the time."
        ]


def read_frames(
    folder: Path | str, *, redecode: bool = False, warn: Callable[[str], None] = lambda warning: None
) -> Iterator[pa.Table]:
    """One table for each heard or silent run, as corrected. With `redecode`, from the raw captures."""
    reader = SurveyReader(Path(folder))
    again = Redecoder(reader)
    excluded = reader.agenda.excluded
    for record in reader.runs():
        if record.location not in excluded:
            frames = again.frames(record) if redecode else None
            table = stored_table(reader, record) if frames is None else frame_table(record, frames)
            yield _as_read(table, record)
    for warning in (*reader.warnings(), *again.warnings()):
        warn(warning)


def _as_read(table: pa.Table, record: RunRecord) -> pa.Table:
    """The location under its present name, the method, and whose signal a scan's reading is."""

    def repeated(text: str) -> pa.Array:
        return pa.repeat(pa.scalar(text, pa.string()), len(table))

    table = table.set_column(table.column_names.index("location"), "location", repeated(record.location))
    table = table.append_column("method", repeated(record.method))
    return table.append_column("bssid", table["transmitter"]) if record.scan else table
