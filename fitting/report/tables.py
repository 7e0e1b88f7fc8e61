"""The report's tables, as text."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice

import numpy as np
import pandas as pd

from fitting.estimation.signal_variance import LocationVariance
from fitting.report.reach import Range, Reach
from fitting.report.style import shown
from fitting.report.subject import Subject
from fitting.wording import listed, number, parameter, setting_name

_MOST_BYTES = 700_000
_CELL_BYTES = 12  # of markup
_MEANINGS = {
    "l0_db": "loss at 1 m",
    "gamma": "distance exponent",
    "k_db": "loss per wall",
    "floor_db": "loss per floor",
    "sigma_db": "shadowing",
    "rssi_1m_dbm": "a usual AP at 1 m",
}


@dataclass(frozen=True)
class Table:
    headers: Sequence[str]
    rows: Sequence[Sequence[str]]
    text_columns: int  # the others are numbers
    left_out: int


def table(headers: Sequence[str], rows: Iterable[Sequence[str]], text: int = 1, most: int = 200) -> Table:
    """Rows beyond `most`, or beyond what a page of bounded size can carry, are only counted."""
    remaining = iter(rows)
    kept = [[shown(cell, 300) for cell in row] for row in islice(remaining, most)]
    sizes = np.cumsum([sum(_CELL_BYTES + _escaped_bytes(cell) for cell in row) for row in kept])
    fitting = int(np.searchsorted(sizes, _MOST_BYTES if most > 200 else _MOST_BYTES // 10))
    return Table(headers, kept[:fitting], text, len(kept) - fitting + sum(1 for _ in remaining))


def _escaped_bytes(text: str) -> int:
    return len(text.encode()) + 4 * sum(map(text.count, "<>&\"'"))


def parameters(subject: Subject, name: str) -> Table:
    model = subject.fit.models[name]
    rows = []
    for key, value in model.parameters.items():
        ends = [parameter(key, end) for end in model.intervals.get(key, ())]
        label = f"{key} ({_MEANINGS[key]})" if key in _MEANINGS else key
        rows.append((label, parameter(key, value), " to ".join(ends) or "-"))
    return table(("Parameter", "Value", "90 % interval"), rows)


def ranges(reach: Reach) -> Table:
    def cell(each: Range | None) -> str:
        if each is None or each.range_m is None:
            return "-"
        metres = f"{each.range_m:.{1 if each.range_m < 10 else 0}f} m"
        metres = metres if not each.beyond else f">{metres}" if reach.measured else f"{metres}*"
        return f"{metres} ({each.phy_rate_mbps:.0f})"

    found = {(each.mcs, each.bandwidth_mhz): each for each in reach.ranges}
    widths = reach.bandwidths_mhz
    return table(
        ("MCS", *(f"{width:g} MHz" for width in widths)),
        [
            (str(mcs), *(cell(found.get((mcs, width))) for width in widths))
            for mcs in sorted({each.mcs for each in reach.ranges}, reverse=True)
        ],
    )


def ranking(subject: Subject) -> Table:
    rows = ((name, *map(number, model.errors_db)) for name, model in subject.fit.models.items())
    return table(("Model", "Held out", "In sample", "Mean", "Max", "Held out, one run"), rows)


def variances(found: Sequence[LocationVariance]) -> Table:
    measured = [
        (each.location, *map(number, dbs))
        for each in found
        if set(dbs := (each.time_std_db, each.space_max_db, each.channel_max_db)) != {None}
    ]
    headers = ("Location", "Deviation over time (dB)", "Widest spot gap (dB)", "Widest channel gap (dB)")
    return of_filled_columns(dict(zip(headers, zip(*measured, strict=True), strict=False)))


def of_filled_columns(columns: Mapping[str, Iterable[str]], most: int = 200) -> Table:
    filled = {name: cells for name, values in columns.items() if set(cells := list(values)) != {"-"}}
    return table(list(filled), zip(*filled.values(), strict=True), most=most)


def locations(subject: Subject) -> Table:
    """RSSI depends on the setting, so each location is shown at its strongest and narrowest one."""
    runs = subject.runs
    radiated_dbm = runs["tx_power_dbm"].fillna(subject.setting["tx_power_dbm"]) + runs["gain_db"]
    runs = runs.assign(
        measured=runs["rssi_dbm"].fillna(radiated_dbm - runs["path_loss_db"]),
        fitted=radiated_dbm - runs["fitted_db"],
        held_out=radiated_dbm - runs["held_out_db"],
    )
    keys = ["location", "tx_power_dbm", "bandwidth_mhz"]
    means = runs.groupby(keys, dropna=False)[["measured", "fitted", "held_out"]].mean().reset_index()
    means = means.assign(unheard=means["measured"].isna())
    means = means.sort_values(["unheard", *keys[1:]], ascending=[True, False, True]).drop_duplicates(
        "location"
    )
    places = subject.observations.locations.merge(means, on="location")
    heard = (~runs["silent"]).groupby(runs["location"]).agg(["sum", "size"]).loc[places["location"]]
    columns = {
        "Location": places["location"],
        "Distance (m)": texts(places["distance_m"], 1),
        "Walls": texts(places["walls"], 0),
        "Measured (dBm)": texts(places["measured"], 1).replace("-", "silent"),
        "Predicted (dBm)": texts(places["fitted"], 1),
        "Held out (dBm)": texts(places["held_out"], 1),
        "Setting": map(setting_name, places["bandwidth_mhz"], places["tx_power_dbm"]),
        "Runs heard": (f"{n} of {size}" for n, size in zip(heard["sum"], heard["size"], strict=True)),
    }
    return of_filled_columns(columns, most=5000)


def texts(values: pd.Series, digits: int) -> pd.Series:
    return values.map(lambda value: number(value, digits))


def silent_runs(subject: Subject) -> Table:
    rows = []
    every = subject.observations.runs
    for location, runs in every[every["silent"]].groupby("location", sort=False):
        settings = dict.fromkeys(map(setting_name, runs["bandwidth_mhz"], runs["tx_power_dbm"]))
        rows.append((str(location), listed(list(settings), 9, "; "), str(len(runs))))
    return table(("Location", "Settings", "Runs"), rows, text=2, most=30)


def failed_runs(subject: Subject) -> Table:
    rows = (
        (run["location"], setting_name(run["bandwidth_mhz"], run["tx_power_dbm"]), run["reason"])
        for run in subject.observations.failed.to_dict("records")
    )
    return table(("Location", "Setting", "Reason"), rows, text=3, most=50)


def offsets(subject: Subject) -> Table:
    site = subject.fit.models.get("site")
    found = site.estimate.state.get("offsets", []) if site else []
    frame = pd.DataFrame(found, columns=["bandwidth_mhz", "tx_power_dbm", "offset_db"], dtype=float)
    grid = frame.pivot(index="tx_power_dbm", columns="bandwidth_mhz", values="offset_db")
    return table(
        ("TX power", *(setting_name(float(width), np.nan) for width in grid.columns)),
        [
            (setting_name(np.nan, power), *("-" if np.isnan(db) else f"{-db:+z.1f} dB" for db in row))
            for power, row in zip(grid.index, grid.to_numpy(), strict=True)
        ],
    )
