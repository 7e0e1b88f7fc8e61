"""Several sources as one."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from collector.sources.part import Part
from collector.tables.problems import Warn, listed, quoted, storable
from fitting.data.observations import geometry_columns


def combined(parts: Sequence[Part], warn: Warn) -> Part:
    if len(parts) == 1:
        return parts[0]
    _warn_of_copies(parts, warn)
    locations, apart = parts[0].locations, [parts[0]]
    for part in parts[1:]:
        part = _renamed(part, locations, warn)
        apart.append(part)
        both = pd.concat([locations, part.locations], ignore_index=True)
        locations = both.groupby("location", sort=False).first().reset_index()
    offsets = np.cumsum([0, *(len(part.runs) for part in parts[:-1])])

    def joined(tables: Iterable[pd.DataFrame | None]) -> pd.DataFrame | None:
        moved = [t.assign(run=t["run"] + n) for t, n in zip(tables, offsets, strict=True) if t is not None]
        return pd.concat(moved, ignore_index=True) if moved else None

    counts = joined(part.counts for part in parts)
    assert counts is not None
    runs = pd.concat([part.runs for part in apart], ignore_index=True)
    return Part(parts[0].path, locations, runs, counts, joined(part.timeline for part in parts))


def _renamed(part: Part, known: pd.DataFrame, warn: Warn) -> Part:
    """Two surveys may each have a location 1. It is one place only if its geometry agrees."""
    columns = [name for name in geometry_columns(part.locations) if name in known]
    own = part.locations.set_index("location")[columns].astype(float)
    theirs = known.set_index("location")[columns].reindex(own.index).astype(float)
    clashing = list(own.index[((own - theirs).abs() > 0.01).any(axis=1)])
    if not clashing:
        return part
    for label in map(storable, (part.path.name, part.path)):
        names = {name: f"{name} ({label})" for name in clashing}
        if not known["location"].isin(names.values()).any():
            break
    warn(
        f"{part.path}: an earlier source has other geometry for location {listed(clashing, 3)}. So each "
        f"is taken for another place, and named like {quoted(names[clashing[0]])}."
    )
    locations, runs = (
        t.assign(location=[names.get(n, n) for n in t["location"]]) for t in (part.locations, part.runs)
    )
    return replace(part, locations=locations, runs=runs)


def _warn_of_copies(parts: Sequence[Part], warn: Warn) -> None:
    seen: dict[object, Path] = {}
    for part in parts:
        if len(part.counts):
            content = tuple(
                int(pd.util.hash_pandas_object(t, index=False).sum()) for t in (part.counts, part.locations)
            )
            if (original := seen.setdefault(content, part.path)) != part.path:
                warn(f"{part.path} repeats {original}, so its runs are counted twice. Give only one.")
