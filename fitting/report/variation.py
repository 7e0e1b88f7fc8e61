"""Figures of how RSSI varies where it should not: over time, spots and channels."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from fitting.estimation.signal_variance import SHADOWING_DB, LocationVariance
from fitting.report import style
from fitting.report.style import Chart
from fitting.report.subject import Subject
from fitting.wording import setting_name

_MOST_LINES = len(style.COLOURS)
_MOST_ROWS = 20


def charts(subject: Subject, variances: Sequence[LocationVariance]) -> Iterator[Chart]:
    found = (_time(subject), _spots(variances), _channels(variances))
    return (chart for chart in found if chart)


def _time(subject: Subject) -> Chart | None:
    timeline = subject.observations.timeline
    if timeline is None or timeline.empty:
        return None
    runs = subject.runs.assign(seconds=timeline.groupby("run")["second"].max()).dropna(subset="seconds")
    runs = runs[runs["seconds"] >= max(2, 0.8 * runs["seconds"].max())]
    runs = runs.sort_values(["tx_power_dbm", "bandwidth_mhz"], ascending=[False, True], kind="stable")
    runs = runs.drop_duplicates("location").sort_values("distance_m")
    if runs.empty:
        return None
    shown = runs.iloc[np.unique(np.linspace(0, len(runs) - 1, _MOST_LINES).round().astype(int))]
    figure, axes = style.new_axes("Time from the start of the run (s)", "RSSI (dBm)")
    for run, name, colour, marker in zip(
        shown.index, shown["location"], style.COLOURS, style.MARKERS, strict=False
    ):
        line = timeline[timeline["run"] == run]
        axes.plot(
            line["second"],
            line["rssi_dbm"],
            color=colour,
            lw=1,
            marker=marker,
            ms=4,
            markevery=1 + len(line) // 12,
            label=f"at {style.shown(name, 14)}",
        )
    style.legend_below(figure)
    settings = dict.fromkeys(map(setting_name, shown["bandwidth_mhz"], shown["tx_power_dbm"]))
    caption = f"The mean of each second of one run ({'; '.join(settings)})"
    caption += f", at {len(shown)} of {len(runs)} locations." if len(shown) < len(runs) else "."
    return Chart("time", "RSSI over time", caption, figure)


def _spots(variances: Sequence[LocationVariance]) -> Chart | None:
    gaps = {each.location: list(each.spot_gap_db.values()) for each in variances if each.spot_gap_db}
    return _gaps(gaps, "spot", "RSSI of a spot less that of the centre (dB)") if gaps else None


def _gaps(gaps: dict[str, list[float]], kind: str, label: str) -> Chart:
    names = sorted(gaps, key=lambda name: -max(map(abs, gaps[name])))[:_MOST_ROWS]
    figure, axes = style.new_axes(label, "Location", 1.7 + 0.25 * len(names))
    limit = f"within {SHADOWING_DB:g} dB"
    axes.axvspan(-SHADOWING_DB, SHADOWING_DB, color=style.SKY, alpha=0.2, lw=0, label=limit)
    axes.axvline(0, color=style.INK, lw=0.8)
    rows = np.repeat(range(len(names)), [len(gaps[name]) for name in names])
    axes.plot(np.concatenate([gaps[name] for name in names]), rows, "o", c=style.BLUE, alpha=0.7, label=kind)
    style.label_rows(axes, [style.shown(name, 14) for name in names])
    style.legend_below(figure)
    caption = f"The TMB paper holds these gaps against {SHADOWING_DB:g} dB of shadowing."
    if len(names) < len(gaps):
        caption += f" The {len(names)} locations with the widest are shown."
    return Chart(f"{kind}s", f"RSSI across {kind}s", caption, figure)


def _channels(variances: Sequence[LocationVariance]) -> Chart | None:
    means = {
        each.location: pd.Series(each.channel_mean_dbm).rename(float)
        for each in variances
        if len(each.channel_mean_dbm or ()) > 1
    }
    if not means:
        return None
    if len(means) > _MOST_LINES:
        gaps = {name: list(dbm - dbm.mean()) for name, dbm in means.items()}
        return _gaps(gaps, "channel", "RSSI of a channel less the mean of all (dB)")
    table = pd.DataFrame(means).sort_index()
    table = table[table.mean().sort_values(ascending=False).index]  # so that the legend reads as the lines do
    figure, axes = style.new_axes("Channel", "Mean RSSI (dBm)")
    for name, colour, marker in zip(table, style.COLOURS, style.MARKERS, strict=False):
        axes.plot(table[name].to_numpy(), color=colour, marker=marker, label=f"at {style.shown(name, 14)}")
    every = 1 + len(table) // 13
    axes.set_xticks(range(len(table))[::every], [f"{channel:g}" for channel in table.index[::every]])
    style.legend_below(figure)
    return Chart("channels", "RSSI across channels", "One line for each location.", figure)
