"""A survey's files as any other program reads them, without the collector's own reader."""

import json
from dataclasses import dataclass
from pathlib import Path

import pandas as pd


@dataclass(frozen=True)
class Run:
    folder: Path
    record: dict

    @property
    def outcome(self):
        return self.record["outcome"]

    @property
    def width(self):
        return self.record["asked"]["bandwidth_mhz"]

    @property
    def power(self):
        return self.record["asked"]["tx_power_dbm"]

    @property
    def frames(self):
        return pd.read_parquet(self.folder / "frames.parquet")

    @property
    def rssi(self):
        """Each value that its frames have."""
        return set(self.frames.rssi_dbm)


def runs(survey, shelf="runs"):
    """In the order in which they were measured."""
    found = [Run(path.parent, json.loads(path.read_text())) for path in survey.glob(f"{shelf}/*/run.json")]
    return sorted(found, key=lambda run: run.record["time_s"])


def heard(survey):
    """The RSSI values by width and power. No setting may be there twice."""
    pairs = [((run.width, run.power), run.rssi) for run in runs(survey) if run.outcome == "heard"]
    assert len(dict(pairs)) == len(pairs)
    return dict(pairs)


def contents(folder):
    return {path.relative_to(folder): path.read_bytes() for path in folder.rglob("*") if path.is_file()}
