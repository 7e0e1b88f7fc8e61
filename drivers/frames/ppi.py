"""The Per-Packet Information header, which AirPcap and Kismet write instead of radiotap."""

import numpy as np

from drivers.frames.columns import HT, LEGACY
from drivers.frames.radio import HT_MCS, HT_NSS, SHORT_OR_LONG_US, RadioHeaders, known, power_dbm
from drivers.frames.radiotap_layout import tagged_fields
from drivers.frames.records import Bytes, Integers, Records, gather

_IEEE_802_11 = 105


def read_ppi(radio: RadioHeaders, records: Records, rows: Integers) -> None:
    buffer = records.buffer
    wifi = gather(buffer, records.start[rows] + 4, "<u4") == _IEEE_802_11
    radio.unreadable[rows[~wifi]] = True
    rows = rows[wifi]
    start = records.start[rows]
    alignment = np.where(buffer[start + 1] & 1, 4, 1)
    for having, kind, at, size in tagged_fields(
        buffer, rows, start + 8, start + radio.length[rows], alignment
    ):
        for wanted, least_size, read in ((2, 20, _common), (3, 12, _ht_mac), (4, 48, _ht_mac_and_phy)):
            if (these := (kind == wanted) & (size >= least_size)).any():
                read(radio, buffer, having[these], at[these])


def _common(radio: RadioHeaders, buffer: Bytes, rows: Integers, at: Integers) -> None:
    flags, rate, frequency_mhz = (gather(buffer, at + offset, "<u2") for offset in (8, 10, 12))
    radio.has_fcs[rows], radio.bad_fcs[rows] = flags & 0x01, flags & 0x0C  # a bad FCS, or a PHY error
    radio.frequency_mhz[rows] = known(frequency_mhz, frequency_mhz)
    radio.rssi_dbm[rows], radio.noise_dbm[rows] = power_dbm(buffer, at + 18), power_dbm(buffer, at + 19)
    legacy = (rate > 0) & (rate <= 2 * 54) & (radio.phy[rows] != HT)
    radio.phy[rows[legacy]], radio.rate_mbps[rows[legacy]] = LEGACY, rate[legacy] / 2


def _ht_mac(radio: RadioHeaders, buffer: Bytes, rows: Integers, at: Integers) -> None:
    flags = buffer[at]
    radio.phy[rows] = HT
    radio.bandwidth_mhz[rows] = np.where(flags & 0x02, 40, 20)
    radio.guard_interval_us[rows] = SHORT_OR_LONG_US[flags >> 2 & 1]


def _ht_mac_and_phy(radio: RadioHeaders, buffer: Bytes, rows: Integers, at: Integers) -> None:
    is_ht = buffer[at + 9] != 255  # an HT card writes the field for legacy frames too, with no index
    rows, at = rows[is_ht], at[is_ht]
    _ht_mac(radio, buffer, rows, at)
    radio.mcs[rows], radio.nss[rows] = HT_MCS[buffer[at + 9]], HT_NSS[buffer[at + 9]]
