"""What observations must hold before they are fitted: one band and, for path loss, distances and powers."""

from dataclasses import replace

import numpy as np

from fitting.data import phy
from fitting.data.limits import MAX_APS, MAX_LINKS
from fitting.data.observations import Observations
from fitting.errors import FitError
from fitting.estimation.positions import with_lone_ap_placed
from fitting.wording import counted, listed


def prepared(observations: Observations, band: str | None = None) -> Observations:
    """The observations of one band, or a FitError that says what they lack. It may be applied twice."""
    if observations.runs.empty:
        raise FitError("There are no runs to fit. Measure a location first.")
    _check_size(observations)
    observations = _one_band(_with_frequency(observations), band)
    runs = observations.runs
    if runs["silent"].all():
        raise FitError(
            f"Nothing was heard in {counted(len(runs), 'run')}, so there is nothing to fit. Measure nearer "
            "to the AP."
        )
    if is_of_building(observations):
        return observations
    observations = with_lone_ap_placed(observations)
    locations = observations.locations
    measured = locations[locations["location"].isin(runs["location"])]
    unplaced = measured[~(np.isfinite(measured["distance_m"]) & (measured["distance_m"] > 0))]
    counts = observations.counts
    if measured["distance_m"].isna().all() and (counts["mcs"].notna() | (counts["phy"] != "")).any():
        return observations  # frames still tell of rates
    if len(unplaced):
        raise FitError(no_distance(list(unplaced["location"])))
    if (powerless := runs[runs["path_loss_db"].isna() & ~runs["silent"]]).size:
        files = listed([name for name in powerless["file"].unique() if name], 3)
        raise FitError(
            f"{files + ': t' if files else 'T'}he TX power is not known, so RSSI cannot become path loss. "
            "Give --tx-power DBM. If nobody knows it, any value will do: it shifts L0, but no predicted RSSI."
        )
    return observations


def is_of_building(observations: Observations) -> bool:
    """Whether they take one fit of RSSI: those of several APs, or of one scanned AP of unknown power."""
    runs, aps = observations.runs, observations.aps
    if len(aps) > 1:
        return True
    mapped = observations.locations[["x_m", "y_m"]].notna().all(axis=None)
    powerless = runs["tx_power_dbm"].isna().all() and runs["path_loss_db"].isna().all()
    return bool(mapped and powerless and (observations.locate or (runs["method"] == "scan").all()))


def _check_size(observations: Observations) -> None:
    aps, runs = len(observations.aps), observations.runs
    links = len(runs) if len(runs) <= MAX_LINKS else len(runs[["ap", "location"]].drop_duplicates())
    if aps > MAX_APS or links > MAX_LINKS:
        raise FitError(
            f"The data holds {counted(aps, 'AP')} and {counted(links, 'link')}, and a fit takes at most "
            f"{MAX_APS:,} APs and {MAX_LINKS:,} links. Keep one network with --ssid NAME."
        )


def no_distance(names: list[str]) -> str:
    return (
        f"No distance from the AP is known for location {listed(names)}, so path loss cannot be fitted. Give "
        "--locations FILE, a table with the columns `location` and `distance_m` (and `walls`)."
    )


def _with_frequency(observations: Observations) -> Observations:
    runs = observations.runs
    if runs["frequency_mhz"].notna().all():
        return observations
    assumed = f"No frequency was given, so {phy.ASSUMED_FREQUENCY_MHZ:g} MHz is assumed."
    return replace(
        observations,
        runs=runs.fillna({"frequency_mhz": phy.ASSUMED_FREQUENCY_MHZ}),
        warnings=(*observations.warnings, assumed),
    )


def _one_band(observations: Observations, wanted: str | None) -> Observations:
    frequencies = observations.runs["frequency_mhz"]
    bands = frequencies.map({value: phy.band(value) for value in frequencies.unique()})
    held = " and ".join(f"{counted(n, 'run')} at {name}" for name, n in sorted(bands.value_counts().items()))
    if wanted is None:
        if bands.nunique() > 1:
            raise FitError(
                f"The data holds {held}. Loss differs by band, so fit one at a time: add --band "
                f"{bands.iloc[-1].removesuffix(' GHz')}."
            )
        return observations
    name = f"{str(wanted).lower().removesuffix('ghz').strip()} GHz"
    kept = (bands == name).to_numpy()
    if not kept.any():
        raise FitError(f"No run is in the band {wanted!r}: the data holds {held}. Give 2.4, 5 or 6.")
    if kept.all():
        return observations
    note = f"Only the {name} band is fitted; {counted(int((~kept).sum()), 'run')} in other bands left out."
    return replace(observations.of_runs(kept), warnings=(*observations.warnings, note))
