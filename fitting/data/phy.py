"""Facts of the 802.11 physical layer: bands, and the data rate of an MCS."""

from fitting.errors import FitError

SPEED_OF_LIGHT_M_S = 299_792_458.0
ASSUMED_FREQUENCY_MHZ = 5180.0

# Coded bits per subcarrier times the code rate, by MCS.
_BITS = (1 / 2, 1, 3 / 2, 2, 3, 4, 9 / 2, 5, 6, 20 / 3, 15 / 2, 25 / 3, 9, 10)
HIGHEST_MCS = {"ht": 7, "vht": 9, "he": 11, "eht": 13}
_DATA_SUBCARRIERS = {
    "ht": {20: 52, 40: 108},
    "vht": {20: 52, 40: 108, 80: 234, 160: 468},
    "he": {20: 234, 40: 468, 80: 980, 160: 1960},
    "eht": {20: 234, 40: 468, 80: 980, 160: 1960, 320: 3920},
}
# (bandwidth, MCS, NSS) whose bits do not divide evenly among symbols or encoders.
_VHT_FORBIDDEN = {(20, 9, nss) for nss in (1, 2, 4, 5, 7, 8)} | {
    (80, 6, 3),
    (80, 6, 7),
    (80, 9, 6),
    (160, 9, 3),
}


def band(frequency_mhz: float) -> str:
    """The band's name: `2.4 GHz`, `5 GHz` or `6 GHz`."""
    if 2300 <= frequency_mhz <= 2600:
        return "2.4 GHz"
    if 4900 <= frequency_mhz < 5925:
        return "5 GHz"
    if 5925 <= frequency_mhz <= 7125:
        return "6 GHz"
    raise FitError(
        f"{frequency_mhz:g} MHz is not in the 2.4, 5 or 6 GHz band. Give the frequency in MHz, such as 5180."
    )


def is_allowed(phy: str, mcs: int, nss: int, bandwidth_mhz: int) -> bool:
    return (
        bandwidth_mhz in _DATA_SUBCARRIERS.get(phy, {})
        and 0 <= mcs <= HIGHEST_MCS[phy]
        and 1 <= nss <= (4 if phy == "ht" else 8)
        and not (phy == "vht" and (bandwidth_mhz, mcs, nss) in _VHT_FORBIDDEN)
    )


def phy_rate_mbps(phy: str, mcs: int, nss: int, bandwidth_mhz: int, guard_interval_us: float = 0.8) -> float:
    symbol_us = (3.2 if phy in ("ht", "vht") else 12.8) + guard_interval_us
    return _DATA_SUBCARRIERS[phy][bandwidth_mhz] * _BITS[mcs] * nss / symbol_us
