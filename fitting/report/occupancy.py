"""How busy the channels were, and who else was on them."""

import pandas as pd

from fitting.report.subject import Subject
from fitting.report.tables import Table, of_filled_columns, table, texts
from fitting.wording import number


def busy_channels(subject: Subject) -> Table:
    """A row for each channel on which some run knows the busy share or the noise."""
    runs = subject.observations.runs.dropna(subset=["busy_share", "noise_dbm"], how="all")
    if runs.empty:
        return table((), ())
    runs = runs.assign(busy=100 * runs["busy_share"]).sort_values("busy", ascending=False)
    by = runs.groupby("frequency_mhz", dropna=False)
    busiest: pd.Series = by["location"].first().where(by["busy"].count() > 0, "-")
    return of_filled_columns(
        {
            "Frequency (MHz)": [number(mhz, 0) for mhz in busiest.index],
            "Channel": texts(by["channel"].first(), 0),
            "Runs": texts(by.size(), 0),
            "Busy, median (%)": texts(by["busy"].median(), 0),
            "Busy, most (%)": texts(by["busy"].max(), 0),
            "Busiest at": busiest,
            "Noise, median (dBm)": texts(by["noise_dbm"].median(), 0),
        }
    )


def other_networks(subject: Subject) -> Table:
    rows = (
        (f"{each.frequency_mhz:g}", str(each.count), number(each.rssi_dbm, 0))
        for each in subject.fit.neighbours
    )
    return table(("Frequency (MHz)", "Most at one location", "Strongest, median (dBm)"), rows)
