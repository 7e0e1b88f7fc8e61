"""The researcher's figures and tables for a fit of several APs."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from matplotlib.ticker import NullFormatter, ScalarFormatter

from fitting.models.building.learning import held_out_dbm
from fitting.planning.coverage.area import measured
from fitting.prediction.signal import SignalMap
from fitting.report import style
from fitting.report.style import Chart
from fitting.report.subject import Subject
from fitting.report.tables import Table, of_filled_columns, texts
from fitting.wording import number

_LEAST_PLACES = 5


def charts(subject: Subject) -> Iterator[Chart]:
    yield _against_distance(subject)
    if len(subject.fit.locations) >= _LEAST_PLACES:
        yield _held_out(subject)


def _heard_links(subject: Subject) -> pd.DataFrame:
    """`ap`, `location`, `rssi_dbm`, `distance_m` and `floors`, from where the fit has each AP."""
    levels = subject.observations.runs.groupby(["ap", "location"])["rssi_dbm"].mean().dropna().reset_index()
    levels = levels.merge(measured(subject.fit).astype({"height_m": float}), on="location")
    by_ap = levels.groupby("ap").indices
    plan = subject.plan
    return pd.concat(
        plan.seen_from(ap).locate(levels.iloc[by_ap[ap.ap]]) for ap in subject.fit.aps if ap.ap in by_ap
    )


def _against_distance(subject: Subject) -> Chart:
    links = _heard_links(subject)
    figure, axes = style.new_axes("Distance from the AP (m)", "RSSI (dBm)", 4.0)
    many = len(links) > style.MANY_POINTS
    for rows, colour, label in (
        (links["floors"] == 0, style.BLUE, "link on the AP's floor"),
        (links["floors"] > 0, style.ORANGE, "through floors"),
    ):
        if rows.any():
            x, y = links.loc[rows, "distance_m"].clip(lower=1), links.loc[rows, "rssi_dbm"]
            axes.plot(
                x, y, "o", c=colour, ms=2 if many else 3.5, mew=0, alpha=0.5, label=label, rasterized=many
            )
    level = links[links["floors"] == 0]
    groups = level.groupby(np.round(4 * np.log2(level["distance_m"].clip(lower=1))))[
        ["distance_m", "rssi_dbm"]
    ]
    medians = groups.median()[groups.size() >= 5]
    axes.plot(medians["distance_m"].clip(lower=1), medians["rssi_dbm"], c=style.INK, label="their median")
    axes.set_xscale("log")
    axes.set_xticks([m for m in (1, 2, 5, 10, 20, 50, 100, 200, 500) if m <= 1.2 * links["distance_m"].max()])
    axes.xaxis.set(major_formatter=ScalarFormatter(), minor_formatter=NullFormatter())
    style.legend_below(figure)
    caption = "One dot for each link heard. The median levels off where weaker links go unheard."
    return Chart("signal", "Signal against distance", caption, figure)


def _held_out(subject: Subject) -> Chart:
    measured_dbm, predicted_dbm = held_out_dbm(subject.fit.building)
    figure, axes = style.new_axes("Predicted RSSI (dBm)", "Measured RSSI (dBm)", 4.0)
    many = len(measured_dbm) > style.MANY_POINTS
    look = {"c": style.BLUE, "ms": 2 if many else 3.5, "mew": 0, "alpha": 0.5, "rasterized": many}
    axes.plot(predicted_dbm, measured_dbm, "o", label="link", **look)  # type: ignore[arg-type]
    ends = [measured_dbm.min(), measured_dbm.max()]
    axes.plot(ends, ends, c=style.INK, lw=1, label="exact")
    style.legend_below(figure)
    caption = "Each link is predicted by a fit that did not see its location."
    return Chart("held-out", "Predicted and measured", caption, figure)


def aps(subject: Subject) -> Table:
    """The most widely heard first."""
    fitted = sorted(subject.fit.aps, key=lambda ap: -ap.locations_heard)
    loudest = subject.observations.runs.groupby("ap")["rssi_dbm"].max()
    columns = {
        "AP": [ap.ap for ap in fitted],
        "SSID": [ap.ssid or "-" for ap in fitted],
        "MHz": [number(ap.frequency_mhz, 0) for ap in fitted],
        "x (m)": [number(ap.x_m, 1) for ap in fitted],
        "y (m)": [number(ap.y_m, 1) for ap in fitted],
        "Floor": [str(ap.floor) for ap in fitted],
        "Position": [
            "given"
            if ap.position_radius_m is None
            else f"within {ap.position_radius_m:.1f} m" + ", outside" * ap.outside
            for ap in fitted
        ],
        "Locations heard": [str(ap.locations_heard) for ap in fitted],
        "Loudest (dBm)": [number(loudest.get(ap.ap), 0) for ap in fitted],
    }
    return of_filled_columns(columns, most=500)


def locations(subject: Subject) -> Table:
    """Each location's strongest AP, beside what the fit has for that link."""
    links, signal_map = _heard_links(subject), SignalMap(subject.fit)
    heard = links.groupby("location").size()
    best = links.sort_values("rssi_dbm").drop_duplicates("location", keep="last").reset_index(drop=True)
    predicted_dbm, by_name = np.empty(len(best)), {ap.ap: ap for ap in subject.fit.aps}
    for name, rows in best.groupby("ap").indices.items():
        predicted_dbm[rows] = signal_map.at(best.iloc[rows], [by_name[str(name)]], sigma=False).rssi_dbm[0]
    best = best[["location", "ap", "rssi_dbm"]].assign(predicted_dbm=predicted_dbm)
    places = measured(subject.fit).merge(best, on="location", how="left")
    columns = {
        "Location": places["location"],
        "x (m)": texts(places["x_m"], 1),
        "y (m)": texts(places["y_m"], 1),
        "Floor": texts(places["floor"], 0),
        "APs heard": texts(places["location"].map(heard).fillna(0), 0),
        "Strongest": places["ap"].fillna("-"),
        "Measured (dBm)": texts(places["rssi_dbm"], 1).replace("-", "silent"),
        "Predicted (dBm)": texts(places["predicted_dbm"], 1),
    }
    return of_filled_columns(columns, most=5000)
