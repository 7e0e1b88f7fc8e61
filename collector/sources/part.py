"""One source as it was read, before it joins the others."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from collector.tables.problems import Warn

if TYPE_CHECKING:
    from fitting.data.observations import Observations


@dataclass(frozen=True)
class Request:
    """What the user said about the sources, and where warnings go."""

    warn: Warn
    columns: Mapping[str, str] = field(default_factory=dict)
    bssid: str | None = None
    station: str | None = None
    redecode: bool = False
    timeline: bool = False
    mapped: set[str] = field(default_factory=set)  # the `columns` whose header some table has had so far


@dataclass(frozen=True, eq=False)
class Part:
    """The tables of `Observations`, holding only what the source says.

    Each run also has an `origin` for messages: its file, and its row if it has one.
    """

    path: Path
    locations: pd.DataFrame
    runs: pd.DataFrame
    counts: pd.DataFrame
    timeline: pd.DataFrame | None = None
    survey: Observations | None = None
