"""The one decoder, for live and stored frames: the radio header, then the 802.11 header after it."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from drivers.equipment.protocols import RawFrame
from drivers.frames.addresses import GROUP_BIT, NO_ADDRESS
from drivers.frames.avs import read_avs
from drivers.frames.columns import ARRAYS, CONTROL, DATA, EXTENSION, LEGACY, MANAGEMENT, Frames
from drivers.frames.ppi import read_ppi
from drivers.frames.radio import RadioHeaders, known
from drivers.frames.radiotap import read_radiotap
from drivers.frames.records import AVS, PPI, RADIOTAP, Bytes, Flags, Integers, Records, gather

_TO_DS, _FROM_DS, _RETRY, _PROTECTED, _ORDER = 0x0100, 0x0200, 0x0800, 0x4000, 0x8000
# Trigger, TACK, beamforming poll, NDP announcement, block ack and its request, PS-Poll, RTS, CF-End.
_CONTROL_WITH_TRANSMITTER = (2, 3, 4, 5, 8, 9, 10, 11, 14, 15)


def _shape(control: Integers) -> Integers:
    """The bits of frame control that shape the header. The order bit takes the place of the version's."""
    return control & 0x03FE | control >> 15


def _header_shapes() -> tuple[Integers, Integers]:
    """By `_shape`: the header's length, and the offset of QoS control or 0 (802.11-2020, 9.3)."""
    control = np.arange(1 << 10) & ~1 | np.arange(1 << 10) % 2 * _ORDER
    kind, subtype = control >> 2 & 3, control >> 4 & 15
    ht_control = 4 * (control & _ORDER != 0)
    addresses_end = np.where(control & (_TO_DS | _FROM_DS) == _TO_DS | _FROM_DS, 30, 24)
    qos = (kind == DATA) & (subtype >= 8)
    length = np.select(
        [kind == MANAGEMENT, kind == DATA, (kind == CONTROL) & np.isin(subtype, _CONTROL_WITH_TRANSMITTER)],
        [24 + ht_control, addresses_end + qos * (2 + ht_control), np.int64(16)],
        10,
    )
    return length, addresses_end * qos


_HEADER_BYTES, _QOS_OFFSET = _header_shapes()


def decode_raw(raw: Sequence[RawFrame]) -> Frames:
    """Frames as a monitor interface gives them."""
    return decode(Records.from_raw(raw))


def join_frames(batches: Sequence[Frames]) -> Frames:
    """One batch, numbered afresh from 1."""
    batches = batches or [decode_raw([])]
    arrays: list[Any] = [np.concatenate([getattr(batch, name) for batch in batches]) for name in ARRAYS]
    return Frames(Records.join([batch.records for batch in batches]), *arrays)


def decode(records: Records) -> Frames:
    """Never raises: what a record does not hold is unknown."""
    radio = RadioHeaders(records)
    if len(rows := np.flatnonzero(records.link_type == AVS)):
        read_avs(radio, records, rows)
    for link_type, read in ((RADIOTAP, read_radiotap), (PPI, read_ppi)):
        rows = np.flatnonzero((records.link_type == link_type) & ~radio.unreadable)
        if len(rows):
            read(radio, records, rows)

    buffer = records.buffer
    radio_bytes = radio.length * ~radio.unreadable
    at = records.start + radio_bytes
    frame_bytes = records.length - radio_bytes - 4 * radio.has_fcs
    control = gather(buffer, at, "<u2")
    # A protocol version other than 0 is 802.11ah's short header, or damage.
    legible = ~(radio.unreadable | radio.no_frame) & (control & 3 == 0)
    at_hand = np.minimum(records.captured - radio_bytes, frame_bytes) * legible
    has_control = at_hand >= 2
    control = control * has_control
    kind = np.where(has_control, (control >> 2 & 3).astype(np.int8), np.int8(-1))
    shape = _shape(control).astype(np.intp)
    header_bytes, qos_offset = _HEADER_BYTES[shape], _QOS_OFFSET[shape]

    transmitter = _address(buffer, at + 10, (at_hand >= 16) & (header_bytes >= 16))
    # In a control frame the group bit of the transmitter only signals the bandwidth.
    transmitter[(kind == CONTROL) & (transmitter >= 0)] &= ~GROUP_BIT
    body_offset = header_bytes + (-header_bytes & 3) * (radio.padded & (frame_bytes > header_bytes))
    return Frames(
        records,
        rssi_dbm=radio.rssi_dbm,
        noise_dbm=radio.noise_dbm,
        frequency_mhz=radio.frequency_mhz,
        phy=radio.phy,
        mcs=radio.mcs,
        nss=radio.nss,
        bandwidth_mhz=radio.bandwidth_mhz,
        guard_interval_us=radio.guard_interval_us,
        stbc=radio.stbc,
        rate_mbps=known(radio.phy == LEGACY, radio.rate_mbps),
        bad_fcs=radio.bad_fcs,
        sent=radio.sent,
        unreadable=radio.unreadable,
        type=kind,
        subtype=np.where(has_control, (control >> 4 & 15).astype(np.int8), np.int8(-1)),
        transmitter=transmitter,
        receiver=_address(buffer, at + 4, (at_hand >= 10) & (kind != EXTENSION)),
        to_ap=control & (_TO_DS | _FROM_DS) == _TO_DS,
        retry=control & _RETRY != 0,
        protected=control & _PROTECTED != 0,
        amsdu=(qos_offset > 0) & (at_hand > qos_offset) & (buffer[at + qos_offset] & 0x80 != 0),
        sequence=known((at_hand >= 24) & (header_bytes >= 24), gather(buffer, at + 22, "<u2") >> 4),
        header_bytes=radio_bytes + body_offset * has_control,
        body_bytes=known(has_control & (frame_bytes >= body_offset), frame_bytes - body_offset),
    )


def _address(buffer: Bytes, at: Integers, present: Flags) -> Integers:
    return np.where(present, (gather(buffer, at, ">u8") >> 16).view(np.int64), NO_ADDRESS)
