"""How the signal moved over an unattended survey's rounds, and whether that is more than noise."""

import pandas as pd
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter

from fitting.data.observations import Observations
from fitting.errors import FitError
from fitting.estimation.change.surveys import compare, halves, span_of_rounds
from fitting.report import style
from fitting.report.style import Chart

_SAME_RUN = ["ap", "location", "spot", "channel", "bandwidth_mhz", "tx_power_dbm"]
_ROUNDS_TO_JUDGE = 6


def chart(observations: Observations) -> Chart | None:
    runs = observations.runs.dropna(subset=["round", "rssi_dbm"])
    if runs["round"].nunique() < 2:
        return None
    usual_dbm = runs.groupby(_SAME_RUN, dropna=False)["rssi_dbm"].transform("median")
    dated = bool(runs["time_s"].notna().all())
    runs = runs.assign(
        drift_db=runs["rssi_dbm"] - usual_dbm,
        when=pd.to_datetime(runs["time_s"], unit="s") if dated else runs["round"],
    )
    rounds = runs.groupby("round")[["when", "drift_db"]].mean()
    figure, axes = style.new_axes("Time (UTC)" if dated else "Round", "RSSI less its link's median (dB)")
    many = len(runs) > style.MANY_POINTS
    axes.plot(runs["when"], runs["drift_db"], ".", c=style.GREY, ms=3, label="run", rasterized=many)
    if runs["ap"].nunique() == 1:
        axes.plot(rounds["when"], rounds["drift_db"], c=style.BLUE, label="mean of a round", rasterized=many)
    else:
        by_ap = runs.groupby(["ap", "round"])[["when", "drift_db"]].mean()
        restless = by_ap["drift_db"].groupby("ap").std().nlargest(len(style.COLOURS)).index
        for name, colour, dash in zip(restless, style.COLOURS, style.DASHES, strict=False):
            own, label = by_ap.loc[name], f"AP {style.shown(name, 17)}"
            axes.plot(own["when"], own["drift_db"], c=colour, ls=dash, lw=1.2, label=label, rasterized=many)
    if dated:
        locator = AutoDateLocator(maxticks=7, minticks=3)  # type: ignore[no-untyped-call]
        axes.xaxis.set_major_locator(locator)
        axes.xaxis.set_major_formatter(ConciseDateFormatter(locator))  # type: ignore[no-untyped-call]
    style.legend_below(figure, 3 if runs["ap"].nunique() == 1 else 2)
    span_db = rounds["drift_db"].max() - rounds["drift_db"].min()
    caption = f"{len(rounds):,} rounds, whose means span {span_db:.1f} dB."
    if len(rounds) >= _ROUNDS_TO_JUDGE:
        caption += _judgement(observations)
    return Chart("drift", "Drift from round to round", caption, figure)


def _judgement(observations: Observations) -> str:
    if (spans := halves(observations)) is None:
        return ""
    try:
        change = compare(*(span_of_rounds(observations, *span) for span in spans))
    except FitError:  # the halves share nothing that was heard
        return ""
    first, second = (f"{start} to {end}" for start, end in spans)
    return f" Rounds {first}, and then {second}: {change.verdict}"
