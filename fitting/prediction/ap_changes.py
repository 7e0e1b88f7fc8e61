"""The APs of a fit, with those that the user adds or moves."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from itertools import count

import pandas as pd

from fitting.errors import FitError
from fitting.floorplan.drawing import Ap
from fitting.wording import listed


@dataclass(frozen=True)
class FloorlessAp(Ap):
    """A row of a table that does not give its floor, which is not the same as floor 0."""


def with_changes(aps: Sequence[Ap], given: Sequence[Ap]) -> tuple[Ap, ...]:
    """One that has the name or BSSID of an AP moves it, keeping what it leaves unsaid. Any other is added."""
    changed, seen = list(aps), set()
    taken = {ap.ap.casefold() for ap in (*aps, *given)}
    new_names = (name for name in (f"new-{number}" for number in count(1)) if name not in taken)
    for row in given:
        index = _index(aps, row.ap) if row.ap else _index(aps, row.bssid)
        said = {key.name: getattr(row, key.name) for key in fields(Ap)}
        said = {name: value for name, value in said.items() if value not in (None, "")}
        if isinstance(row, FloorlessAp):
            said["floor"] = _only_floor(aps, row) if index is None else aps[index].floor
        name = row.ap or row.bssid or next(new_names) if index is None else aps[index].ap
        if name in seen:
            raise FitError(f"The AP {name!r} is given twice. Keep one row for it.")
        seen.add(name)
        if index is None:
            changed.append(Ap(**{**said, "ap": name}))
        else:
            changed[index] = replace(aps[index], **{**said, "ap": name})
    return tuple(changed)


def ap_named(aps: Sequence[Ap], name: str) -> Ap:
    """By its name, in any letter case, or by one of its BSSIDs."""
    if (index := _index(aps, name)) is not None:
        return aps[index]
    names = [ap.ap for ap in aps if ap.ap]
    has = f"It has {listed(names, 12)}" if names else "It is of one AP, which needs no name"
    raise FitError(f"The fit has no AP {name!r}. {has}. To add one, give its position with --aps FILE.")


def _index(aps: Sequence[Ap], name: str) -> int | None:
    key = name.strip().casefold()
    exact = [index for index, ap in enumerate(aps) if ap.ap == name]
    alike = [index for index, ap in enumerate(aps) if key in (ap.ap.casefold(), *ap.bssid.lower().split())]
    return next(iter(exact or alike), None) if key else None


def _only_floor(aps: Sequence[Ap], row: Ap) -> int:
    floors = sorted({ap.floor for ap in aps})
    if len(floors) > 1:
        raise FitError(
            f"The AP to add at ({row.x_m:g}, {row.y_m:g}) has no floor, and the building's APs are on floors "
            f"{listed([str(floor) for floor in floors])}. Add a `floor` column."
        )
    return floors[0] if floors else 0


def aps_of_table(table: pd.DataFrame) -> tuple[Ap, ...]:
    """From the columns of a table of APs."""
    known = table.reindex(columns=["x_m", "y_m", "floor"]).apply(pd.to_numeric, errors="coerce")
    if known[["x_m", "y_m"]].isna().any(axis=None):
        raise FitError("An AP to add or move has no position. Give each one x_m and y_m.")
    rows = table.assign(**known).to_dict("records")
    return tuple((FloorlessAp if pd.isna(row["floor"]) else Ap).from_row(row) for row in rows)
