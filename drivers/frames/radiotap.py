"""What radiotap's fields mean (radiotap.org)."""

import numpy as np

from drivers.frames.columns import EHT, HE, HT, LEGACY, VHT
from drivers.frames.radio import HT_MCS, HT_NSS, SHORT_OR_LONG_US, RadioHeaders, known, lookup, power_dbm
from drivers.frames.radiotap_layout import RadiotapField, locate, tagged_fields
from drivers.frames.records import Bytes, Integers, Records, gather, integers, spans

# Codes other than 0, 1, 4 and 11 are a narrower frame in one part of a wide channel.
_VHT_MHZ = lookup(
    32, dict(enumerate([20, 40, 20, 20, 80, 40, 40, *[20] * 4, 160, 80, 80, *[40] * 4, *[20] * 8]))
)
_HT_MHZ = lookup(4, {0: 20, 1: 40, 2: 20, 3: 20})
_HE_MHZ = lookup(16, {0: 20, 1: 40, 2: 80, 3: 160})  # the other codes are resource units
_EHT_MHZ = lookup(8, {0: 20, 1: 40, 2: 80, 3: 160, 4: 320, 5: 320})
_HE_GUARD_US = lookup(4, {0: 0.8, 1: 1.6, 2: 3.2})
_U_SIG_TLV, _EHT_TLV = 33, 34
_EHT_FIRST_USER = 40


def read_radiotap(radio: RadioHeaders, records: Records, rows: Integers) -> None:
    buffer, start = records.buffer, records.start[rows]
    layout = locate(buffer, start, radio.length[rows])
    radio.unreadable[rows[layout.broken]] = True
    for field, read in _READERS.items():
        if (offset := layout.offsets.get(field)) is not None:
            having = np.flatnonzero(offset != 0)
            read(radio, buffer, rows[having], start[having] + offset[having])
    if (offset := layout.offsets.get(RadiotapField.TLVS)) is not None:
        rows, start, offset = rows[offset != 0], start[offset != 0], offset[offset != 0]
        _tlvs(radio, buffer, rows, start + offset, start + radio.length[rows])


def _flags(radio: RadioHeaders, buffer: Bytes, rows: Integers, at: Integers) -> None:
    flags = buffer[at]
    radio.has_fcs[rows], radio.padded[rows], radio.bad_fcs[rows] = flags & 0x10, flags & 0x20, flags & 0x40


def _rx_flags(radio: RadioHeaders, buffer: Bytes, rows: Integers, at: Integers) -> None:
    radio.bad_fcs[rows[buffer[at] & 0x02 != 0]] = True  # a bad PLCP header is no more to be trusted


def _tx_flags(radio: RadioHeaders, buffer: Bytes, rows: Integers, at: Integers) -> None:
    # Some drivers put the field in every header, but only a received frame has a signal.
    radio.sent[rows] = np.isnan(radio.rssi_dbm[rows])


def _no_psdu(radio: RadioHeaders, buffer: Bytes, rows: Integers, at: Integers) -> None:
    radio.no_frame[rows] = True


def _signal(radio: RadioHeaders, buffer: Bytes, rows: Integers, at: Integers) -> None:
    radio.rssi_dbm[rows] = power_dbm(buffer, at)


def _noise(radio: RadioHeaders, buffer: Bytes, rows: Integers, at: Integers) -> None:
    radio.noise_dbm[rows] = power_dbm(buffer, at)


def _channel(radio: RadioHeaders, buffer: Bytes, rows: Integers, at: Integers) -> None:
    frequency_mhz = gather(buffer, at, "<u2")
    radio.frequency_mhz[rows] = known(frequency_mhz, frequency_mhz)


def _xchannel(radio: RadioHeaders, buffer: Bytes, rows: Integers, at: Integers) -> None:
    _channel(radio, buffer, rows, at + 4)


def _rate(radio: RadioHeaders, buffer: Bytes, rows: Integers, at: Integers) -> None:
    rate = buffer[at]
    # FreeBSD puts an HT index here, marked by the top bit.
    index = (rate >= 0x80) & (rate <= 0x80 + 76)
    legacy = (rate > 0) & ~index
    radio.phy[rows[legacy]], radio.rate_mbps[rows[legacy]] = LEGACY, rate[legacy] / 2
    rows, code = rows[index], rate[index] & 0x7F
    radio.phy[rows], radio.mcs[rows], radio.nss[rows] = HT, HT_MCS[code], HT_NSS[code]


def _ht(radio: RadioHeaders, buffer: Bytes, rows: Integers, at: Integers) -> None:
    given, flags, index = buffer[at], buffer[at + 1], buffer[at + 2]
    radio.phy[rows] = HT
    radio.mcs[rows] = known(given & 0x02, HT_MCS[index])
    radio.nss[rows] = known(given & 0x02, HT_NSS[index])
    radio.bandwidth_mhz[rows] = known(given & 0x01, _HT_MHZ[flags & 3])
    radio.guard_interval_us[rows] = known(given & 0x04, SHORT_OR_LONG_US[flags >> 2 & 1])
    radio.stbc[rows] = known(given & 0x20, flags & 0x60 != 0)


def _vht(radio: RadioHeaders, buffer: Bytes, rows: Integers, at: Integers) -> None:
    given, flags, width, user = (buffer[at + offset] for offset in (0, 2, 3, 4))
    for offset in (5, 6, 7):  # the first of the four users that has a stream
        user = np.where(user & 0x0F, user, buffer[at + offset])
    mcs, nss = user >> 4, user & 0x0F
    radio.phy[rows] = VHT
    radio.mcs[rows] = known((nss > 0) & (mcs < 15), mcs)
    radio.nss[rows] = known(nss, nss)
    radio.bandwidth_mhz[rows] = known(given & 0x40, _VHT_MHZ[width & 0x1F])
    radio.guard_interval_us[rows] = known(given & 0x04, SHORT_OR_LONG_US[flags >> 2 & 1])
    # mac80211 sets the STBC flag without marking it known.
    radio.stbc[rows] = known((given | flags) & 0x01, flags & 0x01)


def _he(radio: RadioHeaders, buffer: Bytes, rows: Integers, at: Integers) -> None:
    data1, data2, data3, data5, data6 = (gather(buffer, at + offset, "<u2") for offset in (0, 2, 4, 8, 10))
    stbc, space_time_streams = data3 >> 15, data6 & 0x0F
    radio.phy[rows] = HE
    radio.mcs[rows] = known(data1 & 0x0020, data3 >> 8 & 0x0F)
    # STBC doubles the streams on air, but mac80211 may write 1 all the same.
    radio.nss[rows] = known(space_time_streams, np.maximum(space_time_streams >> stbc, 1))
    radio.bandwidth_mhz[rows] = known(data1 & 0x4000, _HE_MHZ[data5 & 0x0F])
    radio.guard_interval_us[rows] = known(data2 & 0x0002, _HE_GUARD_US[data5 >> 4 & 3])
    radio.stbc[rows] = known(data1 & 0x0200 | stbc, stbc)


def _tlvs(radio: RadioHeaders, buffer: Bytes, rows: Integers, first: Integers, end: Integers) -> None:
    for having, kind, at, size in tagged_fields(buffer, rows, first, end, np.full(len(rows), 4)):
        for wanted, read in ((_U_SIG_TLV, _u_sig), (_EHT_TLV, _eht)):
            if (these := kind == wanted).any():
                read(radio, buffer, having[these], at[these], size[these])


def _tlv_word(buffer: Bytes, at: Integers, size: Integers, offset: int | Integers) -> Integers:
    """A TLV may leave out its trailing zero bytes."""
    written: Integers = (1 << 8 * np.clip(size - offset, 0, 4)) - 1
    return integers(buffer, at + np.minimum(offset, size), "<u4") & written


def _u_sig(radio: RadioHeaders, buffer: Bytes, rows: Integers, at: Integers, size: Integers) -> None:
    common = _tlv_word(buffer, at, size, 0)
    radio.phy[rows] = EHT
    radio.bandwidth_mhz[rows] = known(common & 0x02, _EHT_MHZ[common >> 15 & 7])


def _eht(radio: RadioHeaders, buffer: Bytes, rows: Integers, at: Integers, size: Integers) -> None:
    given, data0 = _tlv_word(buffer, at, size, 0), _tlv_word(buffer, at, size, 4)
    radio.phy[rows] = EHT
    radio.guard_interval_us[rows] = known(given & 0x04, _HE_GUARD_US[data0 >> 7 & 3])
    users = np.maximum(size - _EHT_FIRST_USER + 3, 0) // 4
    owner = np.repeat(np.arange(len(rows)), users)
    user = _tlv_word(buffer, at[owner], size[owner], _EHT_FIRST_USER + 4 * spans(0 * users, users))
    # The user whose data was captured is marked, except by rtw89 and ath12k.
    ours = (user & 0x80 != 0) | (users[owner] == 1)
    rows, user = rows[owner[ours]], user[ours]
    radio.mcs[rows] = known(user & 0x02, user >> 20 & 0x0F)
    # The field counts from 0, but rtw89's from 1. It alone marks neither the user nor a station's id.
    streams = (user >> 24 & 0x0F) + (user & 0x81 != 0)
    radio.nss[rows] = known(user & 0x10, np.maximum(streams, 1))


# In this order: a later PHY's field overrides an earlier one's.
_READERS = {
    RadiotapField.FLAGS: _flags,
    RadiotapField.RX_FLAGS: _rx_flags,
    RadiotapField.NO_PSDU: _no_psdu,
    RadiotapField.SIGNAL: _signal,
    RadiotapField.TX_FLAGS: _tx_flags,
    RadiotapField.NOISE: _noise,
    RadiotapField.XCHANNEL: _xchannel,
    RadiotapField.CHANNEL: _channel,
    RadiotapField.RATE: _rate,
    RadiotapField.HT: _ht,
    RadiotapField.VHT: _vht,
    RadiotapField.HE: _he,
}
