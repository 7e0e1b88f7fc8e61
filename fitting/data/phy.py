"""Facts of the 802.11 physical layer: bands, and the data rate and sensitivity of an MCS."""

import math

from fitting.errors import FitError

SPEED_OF_LIGHT_M_S = 299_792_458.0
ASSUMED_FREQUENCY_MHZ = 5180.0

# Coded bits per subcarrier times the code rate, by MCS.
_BITS = (1 / 2, 1, 3 / 2, 2, 3, 4, 9 / 2, 5, 6, 20 / 3, 15 / 2, 25 / 3, 9, 10)
HIGHEST_MCS = {"ht": 7, "vht": 9, "he": 11, "eht": 13}
# The least RSSI for each MCS that 802.11 allows a receiver to need, at 20 MHz. Real receivers do better.
_SENSITIVITY_DBM = (-82, -79, -77, -74, -70, -66, -65, -64, -59, -57, -54, -52, -49, -46)
PER_DOUBLING_DB = 3.0  # twice the bandwidth lets in twice the noise
BAND_PHYS = {  # the usual one first
    "2.4 GHz": ("ht", "he", "eht"),
    "5 GHz": ("vht", "ht", "he", "eht"),
    "6 GHz": ("he", "eht"),
}
BAND_WIDTHS_MHZ = {"2.4 GHz": (20, 40), "5 GHz": (20, 40, 80, 160), "6 GHz": (20, 40, 80, 160, 320)}
_AMENDMENTS = {"n": "ht", "ac": "vht", "ax": "he", "be": "eht"}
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


def phy_named(text: str) -> str:
    """`he`, from `HE`, `ax` or `802.11ax`."""
    key = text.strip().lower().removeprefix("802.").removeprefix("11")
    if (name := _AMENDMENTS.get(key, key)) not in HIGHEST_MCS:
        raise FitError(f"There is no PHY {text!r} with an MCS. Give ht, vht, he or eht.")
    return name


def check_width(phy: str, bandwidth_mhz: float) -> None:
    if bandwidth_mhz not in _DATA_SUBCARRIERS[phy]:
        able = [name for name, widths in _DATA_SUBCARRIERS.items() if bandwidth_mhz in widths]
        raise FitError(
            f"The PHY {phy} has no {bandwidth_mhz:g} MHz channel. Give a bandwidth of "
            f"{', '.join(map(str, _DATA_SUBCARRIERS[phy]))}{f', or the PHY {able[0]}' if able else ''}."
        )


def usual_phy(frequency_mhz: float, bandwidth_mhz: float = 20, mcs: float = 0) -> str:
    """The band's oldest PHY in common use that has this bandwidth and MCS."""
    able = (
        name
        for name in BAND_PHYS[band(frequency_mhz)]
        if bandwidth_mhz <= max(_DATA_SUBCARRIERS[name]) and mcs <= HIGHEST_MCS[name]
    )
    return next(able, "eht")


def sensitivity_dbm(mcs: int, bandwidth_mhz: float) -> float:
    return _SENSITIVITY_DBM[mcs] + PER_DOUBLING_DB * math.log2(bandwidth_mhz / 20)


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
