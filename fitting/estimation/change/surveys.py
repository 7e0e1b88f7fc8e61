"""Compares two surveys, or two spans of one survey's rounds."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from fitting.data.observations import Observations
from fitting.errors import FitError
from fitting.estimation.change.judging import ASSUMED_NOISE_DB, judged, vanished
from fitting.estimation.change.pairing import paired_links
from fitting.estimation.change.result import ApChange, Change, LinkChange, LocationChange
from fitting.wording import counted

WITHIN_M = 1.0

_LEVELS = ("before_dbm", "after_dbm", "change_db", "local_db")


def compare(before: Observations, after: Observations, *, within_m: float = WITHIN_M) -> Change:
    """The change from `before` to `after` by link, location and AP, apart from the offset common to all.

    Locations are the same if they have one name, or else lie within `within_m` of each other.
    """
    if not 0 <= within_m < np.inf:
        raise FitError(f"Locations cannot be matched within {within_m:g} m. Give a distance of 0 or more.")
    warnings: list[str] = []
    links = paired_links(before, after, within_m, warnings.append)
    links = links[links["before_dbm"].notna() | links["after_dbm"].notna()].reset_index(drop=True)
    if links.empty:
        raise FitError(
            "Nothing was heard at the locations that the two share, so there is nothing to compare."
        )
    both = links["change_db"].notna().to_numpy()
    verdict = judged(links[both]) if both.any() else None
    offset_db, noise_db = (verdict.offset_db, verdict.noise_db) if verdict else (0.0, ASSUMED_NOISE_DB)
    significant = vanished(links, offset_db, noise_db)
    if verdict:
        significant[both] = verdict.local
    else:
        warnings.append("No link was heard in both, so there is no offset. Do the APs have the same names?")
    if verdict and verdict.noise_from == "assumed":
        warnings.append(
            f"{counted(int(both.sum()), 'link')} cannot show the noise, so {ASSUMED_NOISE_DB:g} dB is "
            "assumed. Measure five locations or more, or several rounds."
        )
    links = links.assign(local_db=links["change_db"] - offset_db, significant=significant)
    middle, low, high = (_rounded(offset_db + n * verdict.margin_db) if verdict else None for n in (0, -1, 1))
    return Change(
        changed=bool(significant.any() or (verdict and verdict.offset_significant)),
        offset_db=middle,
        offset_low_db=low,
        offset_high_db=high,
        offset_significant=bool(verdict and verdict.offset_significant),
        noise_db=_rounded(noise_db) if verdict else None,
        noise_from=verdict.noise_from if verdict else None,
        locations=tuple(_by_location(links)),
        aps=tuple(_by_ap(links)),
        links=tuple(_link(row) for row in links.to_dict("records")),
        warnings=tuple(warnings),
    )


def span_of_rounds(observations: Observations, first: int, last: int) -> Observations:
    """The runs of those rounds, both ends included."""
    rounds = observations.runs["round"]
    if not (kept := rounds.between(first, last).to_numpy()).any():
        has = f"rounds {rounds.min():g} to {rounds.max():g}" if rounds.notna().any() else "no rounds"
        raise FitError(f"There is no round from {first} to {last}: the survey has {has}.")
    return observations.of_runs(kept)


def halves(observations: Observations) -> tuple[tuple[int, int], tuple[int, int]] | None:
    """The earlier and the later half of its rounds, if it has several."""
    rounds = sorted(int(number) for number in observations.runs["round"].dropna().unique())
    middle = len(rounds) // 2
    return ((rounds[0], rounds[middle - 1]), (rounds[middle], rounds[-1])) if middle else None


def _rounded(value: Any) -> float | None:
    return None if np.isnan(value) else round(float(value), 2)


def _link(row: dict[Any, Any]) -> LinkChange:
    return LinkChange(
        ap=row["ap"],
        location=row["location"],
        significant=row["significant"],
        **{name: _rounded(row[name]) for name in _LEVELS},
    )


def _summed_up(links: pd.DataFrame, by: str) -> list[dict[Any, Any]]:
    flagged = links["significant"]
    table = (
        links.assign(changed_db=links["local_db"].where(flagged))
        .groupby(by, sort=by == "ap")
        .agg(
            **{name: (name, "max") for name in ("before_dbm", "after_dbm")},
            **{name: (name, "mean") for name in ("change_db", "local_db", "changed_db")},
            in_both=("change_db", "count"),
            changed=("significant", "sum"),
        )
    )
    table["local_db"] = table["changed_db"].where(table["changed"] > 0, table["local_db"])
    return table.reset_index().to_dict("records")


def _by_location(links: pd.DataFrame) -> Iterator[LocationChange]:
    changed = links[links["significant"]].groupby("location")["ap"].agg(tuple)
    for row in _summed_up(links, "location"):
        yield LocationChange(
            location=row["location"],
            significant=row["changed"] > 0,
            aps=changed.get(row["location"], ()),
            **{name: _rounded(row[name]) for name in _LEVELS},
        )


def _by_ap(links: pd.DataFrame) -> Iterator[ApChange]:
    for row in _summed_up(links, "ap"):
        yield ApChange(
            ap=row["ap"],
            status="new" if np.isnan(row["before_dbm"]) else "gone" if np.isnan(row["after_dbm"]) else "both",
            locations=row["in_both"],
            change_db=_rounded(row["change_db"]),
            local_db=_rounded(row["local_db"]),
            significant=row["changed"] > 0,
            locations_changed=row["changed"],
        )
