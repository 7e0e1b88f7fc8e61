"""Puts the figures and tables on one page."""

from collections import defaultdict
from collections.abc import Iterator
from importlib.metadata import version
from pathlib import PurePath
from typing import Any

import pandas as pd
from jinja2 import Environment, PackageLoader, StrictUndefined

from fitting.data.observations import Observations
from fitting.errors import FitError
from fitting.estimation.result import Fit
from fitting.estimation.signal_variance import variance
from fitting.models import model_named
from fitting.planning.coverage.assessment import coverage as assess
from fitting.planning.coverage.requirement import USUAL_TARGET
from fitting.planning.coverage.result import Coverage
from fitting.report import (
    building,
    drift,
    images,
    loss,
    maps,
    occupancy,
    rates,
    reach,
    style,
    tables,
    variation,
)
from fitting.report.subject import Subject
from fitting.report.verdict import verdict
from fitting.wording import counted, number

# The tables bound their own size, to 1.5 MB in all. The page stays under 5 MB.
_IMAGE_BYTES = 3_200_000


class Report:
    """The figures of a survey and its fit, drawn once, for a page and for files.

    `coverage` says what counts as covered and which APs are proposed. Without it, a fit with coordinates is
    held against -67 dBm, and the fewest APs that cover 95 % are proposed.
    """

    def __init__(
        self, observations: Observations, fit: Fit, title: str | None = None, coverage: Coverage | None = None
    ) -> None:
        self._title = title or "Wi-Fi propagation survey"
        self._subject = subject = Subject.of(observations, fit)
        self._coverage = coverage or (
            assess(fit, target=USUAL_TARGET) if fit.locations and fit.models else None
        )
        self._reach = reach.reach_of(subject)
        self._variances = [] if fit.is_building else variance(subject.observations)
        with style.styled():
            self._maps = maps.charts(subject, self._coverage) if self._coverage else {}
            drifting = drift.chart(subject.observations)
            steadiness = [] if fit.is_building else variation.charts(subject, self._variances)
            self._charts = {
                "maps": [chart for charts in self._maps.values() for chart in charts],
                "reach": [reach.chart(self._reach)] if self._reach else [],
                "loss": list((building if fit.is_building else loss).charts(subject)),
                "rates": list(rates.charts(subject)),
                "variation": [*steadiness, *([drifting] if drifting else [])],
            }

    def figures(self, kind: str = "png") -> Iterator[tuple[str, bytes]]:
        """The file name and content of each figure, as `png` (300 dpi), `svg` or `pdf`."""
        if kind not in images.FORMATS:
            raise FitError(f"Figures cannot be saved as {kind!r}. Choose from: {', '.join(images.FORMATS)}.")
        for chart in (chart for charts in self._charts.values() for chart in charts):
            with style.styled():
                content = images.encoded(chart.figure, kind)
            yield f"{chart.name}.{kind}", content

    def html(self) -> str:
        environment = Environment(
            loader=PackageLoader(__package__, "."),
            autoescape=True,
            undefined=StrictUndefined,
            trim_blocks=True,
            lstrip_blocks=True,
        )
        environment.filters.update(number=number, counted=counted, shown=style.shown, unfoldered=_unfoldered)
        fit, coverage = self._subject.fit, self._coverage
        warnings = list(dict.fromkeys([*fit.warnings, *(coverage.warnings if coverage else ())]))
        with style.styled():
            return environment.get_template("page.html").render(
                title=self._title,
                charts=self._charts,
                maps=self._maps,
                addresses=images.data_addresses(
                    [c for cs in self._charts.values() for c in cs], _IMAGE_BYTES
                ),
                verdict=coverage and verdict(coverage),
                cautions=[*fit.doubts, *(w for w in warnings if w not in fit.warnings)],
                warnings=tables.table(("Warning",), ((warning,) for warning in warnings), most=60),
                reach=self._reach,
                reach_table=self._reach and tables.ranges(self._reach),
                variances=tables.variances(self._variances),
                **_answer(self._subject),
                **_quality(self._subject),
            )


def render(observations: Observations, fit: Fit, title: str | None = None) -> str:
    return Report(observations, fit, title).html()


def _unfoldered(files: str) -> str:
    """A client has no use for the surveyor's folders."""
    return ", ".join(PurePath(name).name for name in files.split(", "))


def _answer(subject: Subject) -> dict[str, Any]:
    fit = subject.fit
    skipped = defaultdict(list)
    for name, reason in fit.skipped.items():
        skipped[reason].append(name)
    times = pd.to_datetime(subject.observations.runs["time_s"].dropna(), unit="s", errors="coerce").dropna()
    days = [f"{time:%Y-%m-%d}" for time in (times.min(), times.max())] if len(times) else []
    return {
        "fit": fit,
        "best": fit.best,
        "formula": None if fit.is_building else fit.best and model_named(fit.best).formula,
        "days": " to ".join(dict.fromkeys(days)),
        "parameters": {
            name: tables.parameters(subject, name) for name in fit.models if name in (fit.best, "tmb")
        },
        "ranking": tables.ranking(subject),
        "skipped": skipped,
        "locations": (building if fit.is_building else tables).locations(subject),
        "aps": building.aps(subject) if fit.is_building else None,
    }


def _quality(subject: Subject) -> dict[str, Any]:
    runs, equipment = subject.observations.runs, subject.observations.equipment
    expecting = runs[~runs["silent"] & (runs["frames_expected"] > 0)]
    stored = expecting[["packets", "frames_expected"]].min(axis=1).sum()
    versions = [(name.replace("_", " "), "; ".join(values)) for name, values in equipment.items() if values]
    fit = subject.fit
    told = (fit.models[name].notes for name in fit.models if name in (fit.best, "site"))
    return {
        "notes": [note for notes in told for note in notes if note not in fit.warnings],
        "stored_share": stored / expecting["frames_expected"].sum() if len(expecting) else None,
        "dropped": int(runs["frames_dropped"].sum()) if runs["frames_dropped"].notna().any() else None,
        "runs_with_drops": int((runs["frames_dropped"] > 0).sum()),
        "silent": None if fit.is_building else tables.silent_runs(subject),
        "failed": tables.failed_runs(subject),
        "offsets": tables.offsets(subject),
        "busy": occupancy.busy_channels(subject),
        "neighbours": occupancy.other_networks(subject),
        "equipment": tables.table(
            ("Part", "Version"), [*versions, ("this report", f"tmb-survey {version('tmb-survey')}")], text=2
        ),
    }
