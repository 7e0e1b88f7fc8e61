"""From the paths on a command line to observations."""

from __future__ import annotations

import math
import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import pandas as pd

from collector.errors import InputError
from collector.sources import links, placing, side_files
from collector.sources.combining import combined
from collector.sources.meaning import meant
from collector.sources.part import LINK_PREFIX, Part, Request
from collector.sources.readers import read_parts
from collector.sources.selecting import without_locations
from collector.sources.settings import check_options, with_settings
from collector.sources.transmitters import identified, warn_of_unmatched
from collector.tables.dialect import NO_SILENCE, Dialect
from collector.tables.headers import check_mapping
from collector.tables.problems import Warn, listed, quoted, storable
from fitting.data.accounts import merged
from fitting.data.observations import Observations

Name = str | os.PathLike[str]
_WARNINGS_IN_AN_ERROR = 3
_WORKING_COLUMNS = (
    *("origin", "part", "tabled", "scanned", "surveyed", "swept", "open_tx_power_dbm", "open_frequency_mhz"),
    *("distance_m", "bssid", "ssid", "run"),
)
_UNSERVED = {
    "sheet": "--sheet is not used: no source is a workbook.",
    "encoding": "--encoding is not used: it is for tables that are text.",
    "not_heard": "--not-heard is not used: no table has that number for a signal.",
    "unsigned_rssi": "--unsigned-rssi is not used: it is for the RSSI of tables.",
    "m_per_unit": "--m-per-unit is not used: no table has coordinates.",
}


def load(
    sources: Name | Sequence[Name],
    *,
    locations: Name | None = None,
    floor_plan: Name | None = None,
    aps: Name | None = None,
    bandwidth_mhz: float | None = None,
    tx_power_dbm: float | None = None,
    frequency_mhz: float | None = None,
    columns: Mapping[str, str] | None = None,
    ap: str | None = None,
    ssid: str | None = None,
    bssid: str | None = None,
    station: str | None = None,
    band: str | None = None,
    exclude: str | Sequence[str] = (),
    ap_at: Sequence[float] | None = None,
    locate: bool = False,
    m_per_unit: float | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    not_heard: float | str | None = None,
    unsigned_rssi: bool = False,
    beamwidths_deg: Sequence[float] = (),
    ap_height_m: float | None = None,
    redecode: bool = False,
    timeline: bool = False,
    need_geometry: bool = True,
) -> Observations:
    """Reads surveys, captures, exports, folders of those, and tables of runs or measurements.

    The arguments are the options of `fit`. The bandwidth, power and frequency are for runs whose source gives
    none. `columns` maps our names to foreign headers. `band` keeps the APs that are in it. `ap_at` is x and y
    in the source's own units, and perhaps a floor. `not_heard` is a number or "none". `timeline` adds each
    second's mean RSSI. Without `need_geometry`, some locations may have a distance while others have none.
    Warnings are in the result, never printed.
    """
    paths = [Path(name) for name in ([sources] if isinstance(sources, str | os.PathLike) else sources)]
    if not paths:
        raise InputError("No source is given. Name a survey, a capture, a tshark export or a table.")
    options = {"bandwidth_mhz": bandwidth_mhz, "tx_power_dbm": tx_power_dbm, "frequency_mhz": frequency_mhz}
    check_options(options)
    check_mapping(columns or {})
    dialect = Dialect(sheet, encoding, not_heard, unsigned_rssi, m_per_unit)
    ap_at = _position_m(ap_at, locate, m_per_unit)
    with _gathered_warnings() as warnings:
        warn = warnings.append
        request = Request(warn, columns or {}, bssid, station, redecode, timeline, ap, ssid, dialect)
        read = enumerate(read_parts(meant(paths, warn), request))
        parts = [_settled(side_files.scaled(part, request), index, options, warn) for index, part in read]
        table = None if locations is None else side_files.table_of_locations(Path(locations), request, parts)
        given = None if aps is None else side_files.table_of_aps(Path(aps), request, parts)
        _check_all_used(request)
        parts = side_files.with_named_distances(parts, table, warn)
        surveys = [part.survey for part in parts if part.survey]
        if 0 < sum(survey.simulated for survey in surveys) < len(parts):
            warn("Simulated and real measurements are mixed.")
        plan = side_files.floor_plan_of(None if floor_plan is None else Path(floor_plan), parts, warn)
        known = side_files.known_aps(given, plan, parts)

        whole = without_locations(
            combined(parts, warn), [exclude] if isinstance(exclude, str) else exclude, warn
        )
        whole, found = identified(whole, known, request, band)
        # A plan lists more APs than a survey need hear. That matters only if one that was heard has no place.
        if (aps or found["x_m"].isna().any()) and not (ap or ssid or bssid or band):
            warn_of_unmatched(known, found, str(aps or "The floor plan"), warn)
        whole = replace(whole, locations=placing.with_table(whole.locations, table, warn))
        found = links.moved(found, ap_at, locate, warn)
        if len(found) > 1:
            linked = links.of_several_aps(whole, found, plan, warn, need_geometry=need_geometry)
        else:
            # A scan's coordinates start at any corner.
            locate |= any(survey.locate for survey in surveys) and bool(found["x_m"].isna().all())
            linked = links.of_one_ap(whole, found, plan, locate, warn)
            if need_geometry and not linked.locate:
                linked = replace(linked, whole=_away_from_the_ap(linked.whole, warn))
                placing.check_placed(linked.whole.locations, linked.whole.runs, table)
                links.warn_of_origin(linked, warn)

    observations = _observations(linked, surveys, request, warnings)
    if not beamwidths_deg:
        return observations
    if len(observations.aps) > 1 or observations.locate:
        raise InputError("--beamwidth needs one AP at a known position. Choose it with --ap NAME.")
    from fitting.planning.budget.antenna import with_elevation_gain

    return with_elevation_gain(observations, beamwidths_deg, ap_height_m)


def _position_m(ap_at: Sequence[float] | None, locate: bool, m_per_unit: float | None) -> list[float] | None:
    if ap_at is None:
        return None
    if locate:
        raise InputError("--ap-at gives the AP's position, and --locate estimates it. Give one of the two.")
    if (
        len(ap_at) not in (2, 3)
        or not all(map(math.isfinite, ap_at))
        or any(floor % 1 for floor in ap_at[2:])
    ):
        raise InputError("--ap-at takes X,Y or X,Y,FLOOR, such as 22,9 or 22,9,1.")
    return [*(each * (m_per_unit or 1.0) for each in ap_at[:2]), *ap_at[2:]]


def _settled(part: Part, index: int, options: Mapping[str, float | None], warn: Warn) -> Part:
    """With each run's setting, and what kind of source it is of. A sweep measures one AP's test traffic."""
    runs = with_settings(part.runs, options, warn)
    flags = {name: runs.get(name, False) for name in ("tabled", "scanned")}
    method = runs.reindex(columns=["method"])["method"].astype(object).fillna("").astype(str)
    swept = method != "scan" if part.survey else method == "monitor"
    runs = runs.assign(part=index, method=method, surveyed=part.survey is not None, swept=swept, **flags)
    return replace(part, runs=runs)


def _away_from_the_ap(whole: Part, warn: Warn) -> Part:
    there = whole.locations.reindex(columns=["distance_m"])["distance_m"] == 0
    if not there.any():
        return whole
    runs = whole.runs[whole.runs["location"].isin(whole.locations["location"][there])]
    warn(
        f"{listed(list(dict.fromkeys(runs['origin'])), 3)}: at 0 m from the AP no model has a loss, so it is "
        "left out. To use it, give the distance between the antennas."
    )
    return whole.at(~there)


def _observations(
    linked: links.Linked, surveys: Sequence[Observations], request: Request, warnings: list[str]
) -> Observations:
    whole = linked.whole
    working = [
        name for name in whole.runs.columns if name in _WORKING_COLUMNS or name.startswith(LINK_PREFIX)
    ]
    return Observations(
        locations=whole.locations,
        runs=whole.runs.drop(columns=working),
        counts=whole.counts,
        timeline=whole.timeline,
        floor_plan=linked.plan,
        failed=pd.concat([survey.failed for survey in surveys] or [pd.DataFrame()], ignore_index=True),
        equipment=_equipment(surveys),
        warnings=tuple(dict.fromkeys(map(storable, warnings))),
        simulated=any(survey.simulated for survey in surveys),
        aps=linked.aps,
        locate=linked.locate,
        stated_links=linked.stated,
        neighbours=pd.concat([each.neighbours for each in surveys] or [pd.DataFrame()], ignore_index=True),
        columns=merged(request.accounts),
    )


@contextmanager
def _gathered_warnings() -> Iterator[list[str]]:
    """An error carries the warnings before it: a header that was not recognised is often its cause."""
    warnings: list[str] = []
    try:
        yield warnings
    except InputError as error:
        earlier = [f"Before that: {warning}" for warning in dict.fromkeys(warnings)]
        raise InputError("\n".join([str(error), *earlier[:_WARNINGS_IN_AN_ERROR]])) from None


def _check_all_used(request: Request) -> None:
    for name, header in request.columns.items():
        if name not in request.mapped:
            raise InputError(
                f"--column {name}={header}: no table has the header {quoted(header)}. Write it as it is in "
                "the file."
            )
    for name, value in vars(request.dialect).items():
        if value is not None and value is not False and value != NO_SILENCE and name not in request.served:
            request.warn(_UNSERVED[name])


def _equipment(surveys: Sequence[Observations]) -> dict[str, tuple[str, ...]]:
    seen: dict[str, tuple[str, ...]] = {}
    for survey in surveys:
        for name, values in survey.equipment.items():
            seen[name] = tuple(dict.fromkeys((*seen.get(name, ()), *values)))
    return seen
