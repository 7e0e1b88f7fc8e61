from .addresses import format_address, parse_address
from .arrow import SCHEMA, to_arrow
from .capture import is_capture, read_capture
from .columns import PHYS, Frames
from .decoding import decode_raw, join_frames
from .downlinks import Addressed, Downlink, choose_among, choose_link
from .pcap import pcap_bytes
from .selection import beacons_from, count_datagrams, select_test_frames

__all__ = [
    "PHYS",
    "SCHEMA",
    "Addressed",
    "Downlink",
    "Frames",
    "beacons_from",
    "choose_among",
    "choose_link",
    "count_datagrams",
    "decode_raw",
    "format_address",
    "is_capture",
    "join_frames",
    "parse_address",
    "pcap_bytes",
    "read_capture",
    "select_test_frames",
    "to_arrow",
]
