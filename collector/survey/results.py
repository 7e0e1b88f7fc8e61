"""`fit.json` and `report.html`, which follow from the runs and can always be made again."""

from pathlib import Path

from collector.files.atomic import write_text
from collector.files.fits import write_fit
from collector.files.owner import give_back
from collector.survey import layout
from collector.survey.store import writing_to
from fitting.data import phy
from fitting.data.observations import Observations
from fitting.estimation.result import Fit
from fitting.estimation.survey_fit import fit


def save_fit(folder: Path, observations: Observations) -> Fit:
    fitted = fit(observations, band=_best_heard_band(observations))
    with writing_to(folder):
        write_fit(fitted, folder / layout.FIT)
        give_back(folder / layout.FIT)
    return fitted


def _best_heard_band(observations: Observations) -> str | None:
    """A scan hears every band at once, and a fit is of one. It says which it has left out."""
    runs = observations.runs[observations.runs["method"] == "scan"]
    bands = runs["frequency_mhz"][~runs["silent"]].map(phy.band)
    return str(bands.mode().iloc[-1]).removesuffix(" GHz") if bands.nunique() > 1 else None


def save_report(folder: Path, observations: Observations, fitted: Fit) -> None:
    from fitting.report import render

    page = render(observations, fitted)
    with writing_to(folder):
        write_text(folder / layout.REPORT, page)
        give_back(folder / layout.REPORT)
