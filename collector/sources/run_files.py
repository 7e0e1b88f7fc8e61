"""Which file holds which run: by the names in a folder, or by a table of runs."""

import os
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from collector.errors import InputError
from collector.sources.names import Said, names_a_run, read_name
from collector.sources.recognition import Kind, kind_of
from collector.sources.row_locations import named_places
from collector.tables.channels import stated_mhz
from collector.tables.dialect import Dialect
from collector.tables.headers import LENGTH_IN_TEXT
from collector.tables.problems import Warn, listed, quoted, row_error, storable, unheard
from collector.tables.table_reader import Holds, read_table, require
from drivers.frames.compression import SUFFIXES
from fitting.data.observations import geometry_columns

RUN_COLUMNS = ("location", "spot", "channel", "frequency_mhz", "bandwidth_mhz", "tx_power_dbm", "gain_db")
MAX_FILES = 100_000
_RUN_KINDS = (Kind.CAPTURE, Kind.EXPORT, Kind.EMPTY)
_NEVER_RUNS = ("thumbs.db", "desktop.ini", "__macosx")


@dataclass(frozen=True)
class RunFile:
    path: Path
    kind: Kind
    said: Said  # those of RUN_COLUMNS that are known; always the location
    origin: str
    bssid: str = ""
    station: str = ""


def lone_file(path: Path, kind: Kind, warn: Warn) -> RunFile:
    stem = Path(path.stem if path.suffix.lower() in SUFFIXES else path.name)
    # In `1.5m`, the point begins no extension.
    name = stem.name if stem.suffix[1:2].isdigit() and stem.stem[-1:].isdigit() else stem.stem
    said = read_name(path, warn)
    if "distance_m" in said and not LENGTH_IN_TEXT.search(name):
        name = path.absolute().parent.name
    return RunFile(path, kind, {"location": storable(name), **said}, str(path))


def named_locations(files: Sequence[RunFile]) -> pd.DataFrame:
    """With the distances that the files' names give."""
    rows = pd.DataFrame(
        [{key: file.said[key] for key in ("location", "distance_m") if key in file.said} for file in files]
    )
    if (
        "distance_m" in rows
        and (differs := rows.groupby("location")["distance_m"].transform("nunique") > 1).any()
    ):
        first = files[int(differs.argmax())]
        raise InputError(
            f"{first.path}: the files of location {quoted(str(first.said['location']))} are named with "
            "different distances. Rename them, or list them in a table of runs."
        )
    return rows.groupby("location", sort=False, as_index=False).first()


def in_folder(folder: Path, warn: Warn, *, tables: bool = False) -> list[RunFile]:
    """With `tables`, a folder that holds no frames may hold a table of readings for each place."""
    files, others, of_places = [], [], []
    for path in _walk(folder):
        kind = kind_of(path, refuse=False)
        has_frames = kind in (Kind.CAPTURE, Kind.EXPORT)
        if (kind in _RUN_KINDS and names_a_run(path)) or (has_frames and names_a_run(path.parent)):
            files.append(lone_file(path, kind, warn))
        elif has_frames:
            others.append(f"{path.relative_to(folder)} (its name gives no location or setting)")
        elif tables and kind is Kind.TABLE and _is_of_a_place(path):
            of_places.append(path)
        elif names_a_run(path):
            others.append(f"{path.relative_to(folder)} (neither a capture nor a tshark export)")
    if all(file.kind is Kind.EMPTY for file in files):
        files += [lone_file(path, Kind.TABLE, warn) for path in of_places]
    else:
        others += [
            f"{path.relative_to(folder)} (neither a capture nor a tshark export)" for path in of_places
        ]
    if not files:
        raise InputError(
            f"{folder} is no survey, and holds no capture or tshark export with a name like 20Mhz10dBmpos7 "
            f"or 3m{f': it has {listed(others, 3)}' if others else ''}. List the files in a table of runs, "
            "with the columns file, location, bandwidth_mhz and tx_power_dbm; give a table by its own name."
        )
    if others:
        warn(f"{folder}: not read: {listed(others)}. Rename or mend each, or list it in a table of runs.")
    return files


def _is_of_a_place(path: Path) -> bool:
    return bool({"distance_m", "location"} & read_name(path, unheard).keys()) and _has_readings(path)


def _has_readings(path: Path) -> bool:
    try:
        table = read_table(path, warn=unheard, holds=Holds.READINGS, dialect=Dialect(unsigned_rssi=True))
    except InputError:
        return False
    return "rssi_dbm" in table or "path_loss_db" in table


def _walk(folder: Path) -> Iterator[Path]:
    def refuse(error: OSError) -> None:
        raise error

    seen, count = set(), 0
    for parent, folders, names in os.walk(folder, onerror=refuse, followlinks=True):
        if (real := os.path.realpath(parent)) in seen:
            folders.clear()
            continue
        seen.add(real)
        folders[:] = _in_order(folders)
        if (count := count + len(names)) > MAX_FILES:
            raise InputError(
                f"{folder} holds more than the limit of {MAX_FILES:,} files. Give a folder in it."
            )
        paths = (Path(parent, name) for name in _in_order(names))
        yield from (path for path in paths if path.is_file() or names_a_run(path))


def _in_order(names: list[str]) -> list[str]:
    """Pos2 before Pos10, and without what an operating system or an editor leaves behind."""
    kept = (name for name in names if not (name[0] == "." or name[-1] == "~" or name.lower() in _NEVER_RUNS))
    return sorted(kept, key=lambda name: (len(name), name))


def refuse_repeats(named: Iterable[tuple[Path, str]]) -> None:
    """Of paths, each with where it was named. One empty file may stand for many silent runs."""
    seen: dict[object, str] = {}
    for path, origin in named:
        status = path.stat()
        identity = (status.st_dev, status.st_ino) if status.st_ino else path.resolve()
        if identity in seen and (status.st_size or path.is_dir()):
            what = "it" if origin == str(path) else str(path)
            before = "" if seen[identity] == origin else f" (see {seen[identity]})"
            raise InputError(
                f"{origin}: {what} is given twice{before}, and would be counted twice. Keep one."
            )
        seen[identity] = origin


def is_table_of_runs(table: pd.DataFrame, path: Path) -> bool:
    """A table of measurements may say which file each came from, as the CSV of `frames` does."""
    if "file" not in table:
        return False
    if "rssi_dbm" not in table and "path_loss_db" not in table:
        return True
    names = table["file"]
    return bool(
        names.is_unique and "frame" not in table.attrs["headers"] and any(_found(path, n) for n in names)
    )


def in_table(table: pd.DataFrame, path: Path, *, tables: bool = False) -> tuple[list[RunFile], pd.DataFrame]:
    """The runs, and the locations with whatever geometry the table gives. With `tables`, a run may be one."""
    require(table, ("file",), path, "a table of runs")
    paths = {row: _found(path, name) for row, name in zip(table.index, table["file"], strict=True)}
    if lost := [row for row, found in paths.items() if found is None]:
        name = str(table["file"][lost[0]])
        problem = f"there is no file {quoted(name)}" if name else "no file is named"
        raise row_error(
            path, lost, f"{problem}. Give its path from the table's folder; a silent run is an empty file."
        )
    files = [_listed_file(found, path, row, tables) for row, found in paths.items() if found]
    if "location" not in table and not geometry_columns(table):
        table = table.assign(location=[str(file.said["location"]) for file in files])
    if "distance_m" not in table and "x_m" not in table and any("distance_m" in file.said for file in files):
        table = table.assign(distance_m=[file.said.get("distance_m", np.nan) for file in files])
    if "band" in table and "channel" in table:
        table = table.assign(frequency_mhz=stated_mhz(table))
    names, locations = named_places(table, path)
    rows = table.assign(location=names).to_dict("records")
    return [_as_listed(file, row) for file, row in zip(files, rows, strict=True)], locations


def _found(table: Path, name: str) -> Path | None:
    for spelling in (name, name.replace("\\", "/")):
        if name and os.path.isfile(table.parent / spelling):  # noqa: PTH113  (a name too long is no error)
            return table.parent / spelling
    return None


def _listed_file(path: Path, table: Path, row: int, tables: bool) -> RunFile:
    kind = kind_of(path)
    if kind not in _RUN_KINDS and not (tables and kind is Kind.TABLE and _has_readings(path)):
        raise row_error(
            table,
            [row],
            f"{path} is neither a capture nor a tshark export. Export it again with -E header=y; "
            "or, if it is a table of measurements, give it as a source of its own.",
        )
    # The table is there to say what names do not, so an odd name is not worth a warning.
    return RunFile(path, kind, lone_file(path, kind, lambda message: None).said, f"{table}, row {row}")


def _as_listed(file: RunFile, row: dict[Any, Any]) -> RunFile:
    given = {
        name: row[name] for name in (*RUN_COLUMNS, "band", "ap") if name in row and not pd.isna(row[name])
    }
    tuning = {"channel", "frequency_mhz"}
    named = {name: value for name, value in file.said.items() if not (name in tuning and tuning & set(given))}
    return RunFile(
        file.path, file.kind, named | given, file.origin, row.get("bssid", ""), row.get("station", "")
    )
