"""Figures of path loss: the data under the models, the ranking, and what the best model leaves over."""

from collections.abc import Iterator

import numpy as np
from matplotlib.axes import Axes

from fitting.report import style
from fitting.report.style import Chart
from fitting.report.subject import Subject
from fitting.statistics.arrays import Floats
from fitting.statistics.gaussian import Z_90

_PAPERS_MODELS = ("wall-factor", "log-distance", "tmb", "tgax-residential", "tgax-enterprise", "itu-p1238")
_BESIDE_THE_BEST = ("tmb", "log-normal", "free-space")


def charts(subject: Subject) -> Iterator[Chart]:
    if not subject.fit.models:
        return
    yield _loss(subject)
    if "tmb" in subject.fit.models:
        yield _papers_models(subject)
    yield _ranking(subject)
    if subject.training.heard.sum() >= 3:
        yield from _residuals(subject)


def _loss(subject: Subject) -> Chart:
    figure, axes = style.new_axes("Distance from the AP (m)", "Path loss (dB)", 4.2)
    runs, training = subject.runs, subject.training
    many = len(runs) > style.MANY_POINTS
    if len(runs) > len(training):
        x, y = runs["distance_m"], runs["path_loss_db"]
        axes.plot(x, y, ".", color=style.GREY, ms=3, alpha=0.6, label="run", rasterized=many)
    _locations(axes, subject)
    caption = "Each curve is a model's answer from distance alone."
    weakest_dbm = runs["rssi_dbm"].min()
    if runs["silent"].any() and not np.isnan(weakest_dbm):
        silent = runs[runs["silent"]]
        least_db = (silent["tx_power_dbm"] + silent["gain_db"]).fillna(subject.radiated_dbm) - weakest_dbm
        look = {"color": style.VERMILION, "mfc": "none", "ms": 5, "rasterized": many}
        axes.plot(silent["distance_m"], least_db, "^", label="silent run", **look)  # type: ignore[arg-type]
        caption += (
            f" A silent run is drawn at the loss that would leave {weakest_dbm:.0f} dBm, the weakest run "
            "heard: its own is likely to be higher."
        )
    _curves(
        axes, subject, np.geomspace(min(1, runs["distance_m"].min()), 1.08 * runs["distance_m"].max(), 80)
    )
    axes.set_xlim(left=0)
    style.legend_below(figure)
    return Chart("loss", "Loss against distance", caption, figure)


def _locations(axes: Axes, subject: Subject) -> None:
    training = subject.training
    axes.plot(
        training.places.distance_m,
        training.loss_db,
        "o",
        color=style.INK,
        ms=4 if len(training) < 60 else 2,
        alpha=1 if len(training) < 60 else 0.5,
        mew=0,
        zorder=4 if len(training) < 60 else 1.5,
        label="location mean",
        rasterized=len(training) > style.MANY_POINTS,
    )


def _curves(axes: Axes, subject: Subject, distance_m: Floats) -> None:
    points = subject.along(distance_m)
    drawn = None
    if best := subject.losses(points):
        drawn = best.model[0]
        axes.plot(distance_m, best.loss_db, color=style.BLUE, lw=2, label=drawn)
        if not np.isnan(spread_db := Z_90 * best.sigma_db).any():
            low_db, high_db = best.loss_db - spread_db, best.loss_db + spread_db
            axes.fill_between(
                distance_m, low_db, high_db, color=style.BLUE, alpha=0.12, lw=0, label="90 % interval"
            )
    for name, colour, dash in zip(_BESIDE_THE_BEST, style.COLOURS[2:], style.DASHES[2:], strict=False):
        if name != drawn and (losses := subject.losses(points, name)):
            axes.plot(distance_m, losses.loss_db, color=colour, ls=dash, lw=1.6, label=name)


def _papers_models(subject: Subject) -> Chart:
    figure, axes = style.new_axes("Distance from the AP (m)", "Path loss (dB)", 4.2)
    training = subject.training
    _locations(axes, subject)
    order = np.flatnonzero(training.heard)[np.argsort(training.places.distance_m[training.heard])]
    order = order[:: 1 + len(order) // 200]
    for name, colour, dash in zip(_PAPERS_MODELS, style.COLOURS, style.DASHES, strict=True):
        if name in subject.fit.models:
            loss_db = training.location_means(subject.run_loss_db(name))
            axes.plot(
                training.places.distance_m[order], loss_db[order], c=colour, ls=dash, lw=1.3, label=name
            )
    axes.set_xlim(left=0)
    style.legend_below(figure)
    caption = "Each model at the measured locations. Those that count walls jump from one to the next."
    return Chart("loss-tmb-paper", "The six models of the TMB paper", caption, figure)


def _ranking(subject: Subject) -> Chart:
    models = subject.fit.models
    figure, axes = style.new_axes("RMS error over the locations' means (dB)", "", 1.1 + 0.17 * len(models))
    held_out_db = np.array([model.held_out_rmse_db for model in models.values()], float)
    in_sample_db = np.array([model.rmse_db for model in models.values()], float)
    rows = np.arange(len(models))
    caption = "No model could be tried on a location left out, so this ranking proves little."
    if not np.isnan(held_out_db).all():
        tied = np.array([model.tied_with_best for model in models.values()])
        kinds = ((tied, style.BLUE, "held out: best, or tied"), (~tied, "#bbbbbb", "held out"))
        for chosen, colour, label in kinds:
            if chosen.any():
                axes.barh(rows[chosen], held_out_db[chosen], 0.7, color=colour, label=label)
        caption = "Held-out error is at locations that the model was not fitted on. Shorter is better."
    axes.plot(in_sample_db, rows, "D", color=style.INK, mfc="white", ms=4, clip_on=False, label="in sample")
    style.label_rows(axes, list(models))
    axes.set_xlim(left=0)
    axes.grid(False, axis="y")
    style.legend_below(figure)
    return Chart("ranking", "The models ranked", caption, figure)


def _residuals(subject: Subject) -> Iterator[Chart]:
    runs = subject.runs[~subject.runs["silent"]]
    held_out = runs["held_out_db"].notna().mean() > 0.5
    residual_db = runs["path_loss_db"] - runs["held_out_db" if held_out else "fitted_db"]
    how = "with the run's location left out of the fit" if held_out else "in sample"
    label = "Measured less predicted loss (dB)"

    figure, axes = style.new_axes("Distance from the AP (m)", label, 3.0)
    axes.axhline(0, color=style.INK, lw=0.8)
    many = len(runs) > style.MANY_POINTS
    axes.plot(runs["distance_m"], residual_db, "o", c=style.BLUE, ms=3, mew=0, alpha=0.6, rasterized=many)
    axes.set_xlim(left=0)
    caption = f"One dot for each run, {how}. Above zero, the signal was weaker than predicted."
    yield Chart("residuals", f"Residuals of {subject.fit.best}", caption, figure)

    values = residual_db.dropna().to_numpy()
    if len(values) < 15 or values.std() < 1e-6:
        return
    figure, axes = style.new_axes(label, "Runs", 3.0)
    bins = int(np.clip(np.sqrt(len(values)) * 1.3, 6, 40))
    edges = axes.hist(values, bins, color=style.SKY, edgecolor="white", lw=0.5, label="runs")[1]
    x = np.linspace(edges[0], edges[-1], 100)
    density = np.exp(-0.5 * ((x - values.mean()) / values.std()) ** 2) / values.std() / np.sqrt(2 * np.pi)
    axes.plot(x, density * len(values) * (edges[1] - edges[0]), c=style.INK, label="normal curve")
    style.legend_below(figure)
    caption = f"Mean {values.mean():z.1f} dB, standard deviation {values.std():.1f} dB."
    yield Chart("residual-histogram", "How the residuals are spread", caption, figure)
