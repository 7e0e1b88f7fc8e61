"""Each run's channel, bandwidth and power: what its source says, else the user's option, else its frames."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from collector.errors import InputError
from collector.tables.channels import USUAL_MHZ, bands_ghz, frequencies_mhz
from collector.tables.columns import COLUMNS
from collector.tables.problems import Warn, listed

OPTIONS = {"bandwidth_mhz": "--bandwidth", "tx_power_dbm": "--tx-power", "frequency_mhz": "--frequency"}
_HEARD = ["heard_frequency_mhz", "heard_bandwidth_mhz"]
_SAME_CHANNEL_MHZ = 10


def check_options(options: Mapping[str, float | None]) -> None:
    for name, value in options.items():
        if value is not None and not COLUMNS[name].allows(float(value)):
            raise InputError(f"{OPTIONS[name]} {value:g} is impossible. {COLUMNS[name].rule}")


def with_settings(runs: pd.DataFrame, options: Mapping[str, float | None], warn: Warn) -> pd.DataFrame:
    """The runs of one source. A frequency that nothing gives stays unknown: the fit says what it assumes."""
    said = runs.reindex(columns=["channel", "band", *OPTIONS, *_HEARD]).astype(float)
    heard_mhz, heard_width = said["heard_frequency_mhz"], said["heard_bandwidth_mhz"]
    heard_mhz = heard_mhz.where(heard_mhz.map(COLUMNS["frequency_mhz"].allows))
    usual_mhz = said["band"].map(USUAL_MHZ)
    near_mhz = heard_mhz.fillna(usual_mhz).fillna(options["frequency_mhz"] or np.nan).to_numpy()
    by_channel = pd.Series(frequencies_mhz(said["channel"].to_numpy(), near_mhz), runs.index)
    if (
        off := (by_channel - heard_mhz).abs() > _SAME_CHANNEL_MHZ + said["bandwidth_mhz"].fillna(20) / 2
    ).any():
        warn(
            f"{listed(list(runs['origin'][off]), 3)}: frames were heard at {heard_mhz[off].iloc[0]:g} MHz, "
            f"which is not channel {said['channel'][off].iloc[0]:g}. The channel is used; check it."
        )
    said["frequency_mhz"] = said["frequency_mhz"].fillna(by_channel).fillna(heard_mhz)
    # A table of APs may yet fill these in.
    unsaid = {f"open_{name}": said[name].isna() for name in ("tx_power_dbm", "frequency_mhz")}
    other_band = said["band"] != bands_ghz(options["frequency_mhz"] or np.nan)
    if (banded := said["frequency_mhz"].isna() & usual_mhz.notna() & other_band).any():
        assumed = " and ".join(f"{mhz:g}" for mhz in sorted(usual_mhz[banded].unique()))
        warn(f"The source gives only the band, so {assumed} MHz is assumed.")
        said["frequency_mhz"] = said["frequency_mhz"].mask(banded, usual_mhz)

    for name, value in options.items():
        if value is not None:
            if (own := said[name].notna() & (said[name] != value)).any() and said[name].notna().all():
                warn(
                    f"{OPTIONS[name]} {value:g} is not used where the source gives its own value, as "
                    f"{runs['origin'][own].iloc[0]} does: {said[name][own].iloc[0]:g}."
                )
            said[name] = said[name].fillna(value)
    if (wider := heard_width > said["bandwidth_mhz"]).any():
        warn(
            f"{listed(list(runs['origin'][wider]), 3)}: frames are {heard_width[wider].iloc[0]:g} MHz "
            f"wide, but the bandwidth is given as {said['bandwidth_mhz'][wider].iloc[0]:g} MHz. Check it."
        )
    said["bandwidth_mhz"] = said["bandwidth_mhz"].fillna(heard_width)
    # A silent run has no frames to tell, but the others of its set may agree.
    for name, heard in (("frequency_mhz", heard_mhz), ("bandwidth_mhz", heard_width)):
        if heard.nunique() == 1:
            said[name] = said[name].fillna(heard.max())
    return runs.drop(columns=["band", *_HEARD], errors="ignore").assign(
        **{name: said[name] for name in ("channel", *OPTIONS)}, **unsaid
    )
