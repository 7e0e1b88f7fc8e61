"""The frequency that a channel's number stands for."""

from __future__ import annotations

from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from collector.tables.columns import BANDS_GHZ
from collector.tables.problems import row_error

_SIX_GHZ_FROM_MHZ = 5925
# For a row that gives only its band.
USUAL_MHZ = {2.4: 2437.0, 5.0: 5180.0, 6.0: 5975.0}
# A frequency may be the centre of a 320 MHz channel and not of its primary.
_WIDEST_OFFSET_MHZ = 150


def frequencies_mhz(channels: np.ndarray, near_mhz: np.ndarray | float = np.nan) -> np.ndarray:
    """Numbers repeat at 6 GHz. That band is meant if no other has the number, or if `near_mhz` is in it."""
    only_six = ((channels > 14) & (channels < 149)) | (channels > 177)
    six = (channels % 4 == 1) & (only_six | (np.asarray(near_mhz) >= _SIX_GHZ_FROM_MHZ))
    base = np.select([six, channels < 14, channels == 14], [5950, 2407, 2414], 5000)
    return np.asarray(base + 5 * channels, float)


def bands_ghz(frequency_mhz: ArrayLike) -> np.ndarray:
    mhz = np.asarray(frequency_mhz, float)
    return np.select([mhz < 3000, mhz < _SIX_GHZ_FROM_MHZ, mhz >= _SIX_GHZ_FROM_MHZ], BANDS_GHZ, np.nan)


def stated_mhz(table: pd.DataFrame) -> pd.Series[float]:
    """Each row's own frequency, or else that of its channel in its band."""
    said = table.reindex(columns=["frequency_mhz", "channel", "band"]).astype(float)
    by_channel = frequencies_mhz(said["channel"].to_numpy(), said["band"].map(USUAL_MHZ).to_numpy())
    return said["frequency_mhz"].where(said["frequency_mhz"].notna(), by_channel)


def check_channels(table: pd.DataFrame, path: Path | str) -> None:
    if "band" in table:
        implied = bands_ghz(stated_mhz(table))
        if len(wrong := table[np.abs(implied - table["band"]) > 0]):
            problem = f"the channel or frequency is not in the {wrong['band'].iloc[0]:g} GHz band."
            raise row_error(path, list(wrong.index), f"{problem} Correct one.")
    if "channel" in table and "frequency_mhz" in table:
        stated = table["frequency_mhz"].to_numpy()
        # 5000 is how papers write "the 5 GHz band".
        apart = np.abs(frequencies_mhz(table["channel"].to_numpy(), stated) - stated) > _WIDEST_OFFSET_MHZ
        wrong = table[apart & ~((stated == 5000) & (table["channel"] > 14))]
        if len(wrong):
            channel, mhz = wrong["channel"].iloc[0], wrong["frequency_mhz"].iloc[0]
            raise row_error(
                path, list(wrong.index), f"channel {channel:g} is not at {mhz:g} MHz. Correct one."
            )
