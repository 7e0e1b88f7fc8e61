"""The AVS header of linux-wlan-ng, which older drivers and some firmware write instead of radiotap."""

import numpy as np

from drivers.frames import limits
from drivers.frames.columns import LEGACY
from drivers.frames.radio import RadioHeaders, known
from drivers.frames.records import Integers, Records, integers

_MAGIC = 0x8021100  # the last hexadecimal digit is the version
_LEAST_BYTES = 64
_IN_DBM = 2  # the other kinds of signal are on the driver's own scale


def read_avs(radio: RadioHeaders, records: Records, rows: Integers) -> None:
    def word(offset: int) -> Integers:
        return integers(records.buffer, records.start[rows] + offset, ">i4")

    length, longest = word(4), np.minimum(records.captured[rows], limits.RADIO_HEADER_BYTES)
    readable = (word(0) >> 4 & 0xFFFFFFF == _MAGIC) & (length >= _LEAST_BYTES) & (length <= longest)
    radio.length[rows], radio.unreadable[rows] = length, ~readable
    rows = rows[readable]

    in_dbm = word(44) == _IN_DBM
    for level, offset in ((radio.rssi_dbm, 48), (radio.noise_dbm, 52)):
        value = word(offset)
        level[rows] = known(in_dbm & (value != 0) & (np.abs(value) < 128), value)
    # One field holds a channel's number, or MHz, or kHz.
    tuning = word(28)
    frequency_mhz = np.select(
        [tuning < 14, tuning == 14, tuning < 256, tuning < 10_000],
        [2407 + 5 * tuning, np.int64(2484), 5000 + 5 * tuning, tuning],
        tuning // 1000,
    )
    radio.frequency_mhz[rows] = known((tuning > 0) & (frequency_mhz < 100_000), frequency_mhz)
    rate = word(32)  # in 100 kbit/s
    legacy = (rate > 0) & (rate <= 540)
    radio.phy[rows[legacy]], radio.rate_mbps[rows[legacy]] = LEGACY, rate[legacy] / 10
