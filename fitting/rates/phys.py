"""Which PHY each count of frames belongs to. MCS 9 is one rate in VHT and another in HE."""

import numpy as np
from numpy.typing import NDArray

from fitting.data import phy
from fitting.data.observations import Observations


def count_phys(observations: Observations) -> tuple[NDArray[np.str_], bool]:
    """For each row of the counts; and whether that is a guess, since the source names no PHY.

    A count that names none takes the commonest, unless that lacks its MCS or bandwidth.
    """
    counts, runs = observations.counts, observations.runs
    said = counts["phy"].isin(phy.HIGHEST_MCS).to_numpy()
    names = np.where(said, counts["phy"], "").astype("U3")
    unsaid = ~said & counts["mcs"].notna().to_numpy()
    if unsaid.any():
        run = counts["run"].to_numpy()[unsaid]
        widths = np.fmax(runs["bandwidth_mhz"].to_numpy()[run], counts["frame_bandwidth_mhz"][unsaid])
        widest_mhz, highest_mcs = int(np.nanmax([20, *np.unique(widths)])), int(counts["mcs"][unsaid].max())
        frequency_mhz = runs["frequency_mhz"].fillna(phy.ASSUMED_FREQUENCY_MHZ).iloc[run[0]]
        named = counts["packets"][said].groupby(names[said]).sum().sort_values(ascending=False).index
        able = (
            name
            for name in named
            if highest_mcs <= phy.HIGHEST_MCS[name] and phy.is_allowed(name, 0, 1, widest_mhz)
        )
        names[unsaid] = next(able, phy.usual_phy(frequency_mhz, widest_mhz, highest_mcs))
    return names, not said.any()
