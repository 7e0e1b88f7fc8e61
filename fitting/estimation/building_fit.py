"""One fit for all the APs of a building."""

from collections.abc import Callable, Sequence

import numpy as np

from fitting.data.observations import Observations
from fitting.errors import FitError
from fitting.estimation.comparison import ModelFit
from fitting.estimation.extent import Extent
from fitting.estimation.positions import Layout
from fitting.estimation.result import Fit
from fitting.floorplan.plan import FloorPlan
from fitting.models import catalogue
from fitting.models.building import NAME
from fitting.models.building.learning import fitted_errors_db, held_out_dbm, learned
from fitting.models.building.links import Rays
from fitting.models.building.locating import FEWEST_PLACES
from fitting.models.building.model import Building
from fitting.models.building.summary import summary
from fitting.models.definition import Estimate
from fitting.wording import counted, listed

_FEW_PLACES = 10
_ROUGH_SLOPE = (
    "Most APs were located, and a farther, stronger AP looks much the same: so gamma and the signal at "
    "1 m are rough, and have no interval. The map suffers little."
)
_ONE_AP = "is for one AP of known TX power (--ap NAME, --tx-power DBM)"


def fit_building(
    observations: Observations,
    models: Sequence[str],
    breakpoint_m: float | None,
    *,
    quick: bool,
    progress: Callable[[str], None],
) -> Fit:
    """The parts of a fit that are the building's own. `models` and `breakpoint_m` are what was asked for."""
    if others := [name for name in models if name not in (NAME, "site")]:
        raise FitError(f"The model {others[0]} {_ONE_AP}. Leave --model out to fit the building.")
    progress("Locating the APs")
    lone = len(observations.aps) == 1 and not observations.locate
    layout = Layout.of(observations, at_origin=lone)
    progress(f"Fitting {counted(len(layout.aps), 'AP')}")
    plan = observations.floor_plan or FloorPlan()
    building = learned(layout.places, layout.links, plan, quick=quick)

    heard = [Rays(source, layout.places.take(each.place[each.heard]), plan) for source, each in layout.links]
    parameters, intervals, undetermined = summary(building)
    notes: tuple[str, ...] = ()
    if 2 * sum(ap.position_radius_m is not None for ap in layout.aps) > len(layout.aps):
        intervals = {name: ends for name, ends in intervals.items() if name not in ("rssi_1m_dbm", "gamma")}
        notes = (_ROUGH_SLOPE,)
    estimate = Estimate(parameters, undetermined, building.to_json(), notes)
    errors: dict[str, float] = {}
    if not quick and len(layout.places) >= FEWEST_PLACES:
        progress("Checking the fit at places left out")
        errors = _errors(building)
    remarks = [*layout.notes, *_remarks(layout, building, observations)]
    if breakpoint_m is not None:
        remarks.append("The breakpoint is not used: the building's curve bends where the readings say.")
    if models and NAME not in models:
        remarks.append(f"The model site {_ONE_AP}, so the model building stands in for it.")
    walls = np.concatenate([rays.walls.sum(axis=1) for rays in heard]) if plan.walls else np.array([np.nan])
    distance_m, floors = (np.concatenate([getattr(r, n) for r in heard]) for n in ("distance_m", "floors"))
    links = sum(len(each) for _, each in layout.links)
    fit = Fit(
        data={"aps": len(layout.aps), "links": links, "silent_links": links - len(floors)},
        models={NAME: ModelFit(estimate, intervals=intervals, tied_with_best=True, **errors)},  # type: ignore[arg-type]
        skipped=dict.fromkeys(catalogue(), _ONE_AP),
        warnings=tuple(remarks),
        extent=Extent.of(observations, distance_m, walls, floors),
        aps=layout.aps,
        set_aside=layout.set_aside,
    )
    vars(fit)["building"] = building  # it is solved already
    return fit


def _errors(building: Building) -> dict[str, float]:
    """Over the heard links. They are errors in RSSI, and a bias is told as one in loss."""
    fitted_db, held_out_db = fitted_errors_db(building), np.subtract(*held_out_dbm(building))
    held_out_rmse_db = float(np.sqrt(np.mean(held_out_db**2)))
    return {
        "rmse_db": float(np.sqrt(np.mean(fitted_db**2))),
        "held_out_rmse_db": held_out_rmse_db,
        "held_out_run_rmse_db": held_out_rmse_db,
        "mean_error_db": float(np.abs(fitted_db).mean()),
        "max_error_db": float(np.abs(fitted_db).max()),
        "bias_db": -float(fitted_db.mean()),
    }


def _remarks(layout: Layout, building: Building, observations: Observations) -> list[str]:
    remarks = []
    if layout.set_aside:
        remarks.append(
            f"Set aside, with no position and heard at under {FEWEST_PLACES} places, or not measured: "
            f"{counted(len(layout.set_aside), 'AP')} ({listed(layout.set_aside, 12)}). Measure nearer to "
            "them, or give their positions with --aps FILE."
        )
    if unheard := [ap.ap for ap in layout.aps if not ap.locations_heard]:
        remarks.append(
            f"Heard nowhere: {counted(len(unheard), 'AP')} ({listed(unheard)}). Unless it is far from every "
            "location, check that it is switched on, and on this band."
        )
    if outside := [ap.ap for ap in layout.aps if ap.outside]:
        remarks.append(
            f"Seemingly outside the surveyed area: {counted(len(outside), 'AP')} ({listed(outside)}). Their "
            "positions are rough. To leave other people's networks out, give --ssid NAME."
        )
    if len(layout.places) < _FEW_PLACES:
        remarks.append(
            f"With {counted(len(layout.places), 'location')}, predictions lean on what is usual indoors, and "
            f"their intervals are wide. Measure {_FEW_PLACES} or more."
        )
    if len(methods := sorted({*observations.runs["method"].unique()} - {""})) > 1:
        remarks.append(
            f"Runs of the methods {' and '.join(methods)} are fitted together. Where one AP was measured by "
            "several, each has a level of its own, and predictions are in the scan's terms if it was scanned."
        )
    if len(observations.stated_links):
        remarks.append(
            "Typed distances and walls are not used: with several APs they come from coordinates and the "
            "floor plan. Fit one AP with --ap NAME to use them."
        )
    if np.ptp(layout.places.floor) > 0 and observations.floor_plan is None:
        remarks.append(
            f"Floors are taken to be {building.plan.floor_height_m:g} m apart; a floor plan can say."
        )
    return remarks
