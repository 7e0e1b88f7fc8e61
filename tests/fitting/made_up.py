"""Small surveys whose truth is known."""

import numpy as np
import pandas as pd

from fitting.data.observations import Observations

DISTANCES = np.array([1, 2, 3, 4, 6, 8, 10, 12, 15, 18, 22, 30.0])
WALLS = np.array([0, 0, 0, 0, 1, 0, 2, 3, 2, 4, 3, 5.0])


def survey(distance_m, loss_db, *, frequency_mhz=5180, **columns):
    """One run of one packet at each location, at 20 MHz and 23 dBm. A loss of NaN is a silent run."""
    loss_db = np.asarray(loss_db, float)
    names = [f"p{index}" for index in range(len(loss_db))]
    heard = np.flatnonzero(~np.isnan(loss_db))
    return Observations(
        locations=pd.DataFrame({"location": names, "distance_m": distance_m, **columns}),
        runs=pd.DataFrame(
            {"location": names, "frequency_mhz": frequency_mhz, "bandwidth_mhz": 20, "tx_power_dbm": 23}
        ),
        counts=pd.DataFrame({"run": heard, "path_loss_db": loss_db[heard]}),
    )


def office_loss_db(distance_m=DISTANCES, walls=WALLS):
    return 50 + 22 * np.log10(distance_m) + 4 * walls


def office(noise_db=0.0):
    """L0 50 dB, gamma 2.2 and 4 dB a wall."""
    noise = np.random.default_rng(1).normal(0, noise_db, len(DISTANCES))
    return survey(DISTANCES, office_loss_db() + noise, walls=WALLS)


def with_rates(rows):
    """`rows` of (bandwidth, power, RSSI, MCS, NSS, packets), each a run at a location of its own."""
    table = pd.DataFrame(rows, columns=["bandwidth_mhz", "tx_power_dbm", "rssi_dbm", "mcs", "nss", "packets"])
    table["location"] = [f"p{index}" for index in table.index]
    return Observations(
        locations=table[["location"]].assign(distance_m=table.index + 1.0, walls=0),
        runs=table[["location", "bandwidth_mhz", "tx_power_dbm"]].assign(frequency_mhz=5180),
        counts=table[["rssi_dbm", "mcs", "nss", "packets"]].assign(run=table.index, phy="vht"),
    )
