"""Formats that are recognised only to be refused by name, with the way out."""

import re
from collections.abc import Callable

from collector.files.packed import ZIP_MAGIC
from collector.files.signatures import SIGNATURES, Signature, signature_of
from collector.sources.formats.definition import Format, Head

_AS_PLAN = "It holds no readings that we read: give it with --floor-plan."
_AS_TABLE = "Save the readings as CSV, with headers such as distance_m and rssi_dbm."
_USE_IW = "Log `iw dev wlan0 link` instead, or put the readings in a table with distance_m and rssi_dbm."
_ZIP_DIRECTORY_BYTES = 2**20


def _text(pattern: str) -> Callable[[Head], object]:
    return lambda head: re.search(pattern, head.text, re.MULTILINE)


def _keys(*keys: str) -> Callable[[Head], bool]:
    return lambda head: head.json_keys >= set(keys)


def _zip_with(member: bytes) -> Callable[[Head], object]:
    """A zip ends with the names of its members."""

    def recognises(head: Head) -> object:
        if not head.content.startswith(ZIP_MAGIC):
            return False
        with head.path.open("rb") as file:
            file.seek(max(0, head.path.stat().st_size - _ZIP_DIRECTORY_BYTES))
            return re.search(member, head.content + file.read(), re.IGNORECASE)

    return recognises


def _signed(signature: Signature) -> Format:
    def recognises(head: Head) -> bool:
        # The reader of tables opens workbooks, and says what is wrong with a damaged one.
        return signature_of(head.content) is signature and not _is_workbook(head)

    return Format(signature.name, recognises, way_out=signature.way_out)


_is_workbook = _zip_with(rb"xl/work|\[Content_Types\]\.xml")

FORMATS = (
    Format(
        "a fit file",
        _keys("format", "models"),
        way_out="It goes with --fit, as in `tmb-survey predict --fit FILE`. To fit again, give its source.",
    ),
    Format("an OpenIntent file", _keys("floorplans"), way_out=_AS_PLAN),
    Format("an OpenIntent file", _zip_with(rb"open_?intent[^/]{0,99}\.json"), way_out=_AS_PLAN),
    Format("an Ekahau project", _zip_with(rb"floorPlans\.json"), way_out=_AS_PLAN),
    Format("a Word document", _zip_with(rb"word/document\.xml"), way_out=_AS_TABLE),
    Format("a DXF drawing", _text(r"\A(\s*999\n.*\n)*\s*0\s*\nSECTION\s*$"), way_out=_AS_PLAN),
    Format("a floor plan", _text(r"^\[\[(walls|pictures|outlines|drawings)\]\]"), way_out=_AS_PLAN),
    Format(
        "a WiGLE log",
        _text(r"\AWigleWifi-[0-9]"),
        way_out="Its places are latitudes and longitudes, which we do not read. Remove its first line and "
        "the rows whose Type is not WIFI, and add x_m and y_m, or distance_m.",
    ),
    Format(
        "tcpdump's printed text",
        _text(r"^[0-9][0-9:. -]{8,30} .{0,200}-[0-9]+dBm? signal"),
        way_out="Give the capture itself: record it with `tcpdump -w FILE`.",
    ),
    Format(
        "Wireshark's printed text",
        _text(r"^Frame [0-9]+: .{0,20}[0-9]+ bytes on wire"),
        way_out="Give the capture itself, or export it as CSV or JSON.",
    ),
    Format(
        "tshark's JSON for Elasticsearch",
        _text(r'\A\{"index": ?\{"_index"'),
        way_out="Give the capture itself, or export it with `-T json`.",
    ),
    Format("Wireshark's XML", _text(r"<p[ds]ml\b"), way_out="Give the capture itself, or export it as CSV."),
    Format("a log of `iwconfig` or `iwlist`", _text(r"Quality[=:].{0,20}Signal level[=:]"), way_out=_USE_IW),
    Format("a log of `airport`", _text(r"^\s*agrCtlRSSI:"), way_out=_AS_TABLE),
    Format(
        "a log of `netsh wlan`",
        _text(r"^\s+Signal\s+: [0-9]+ ?%"),
        way_out=f"Its signal is a percentage, on a scale that each driver chooses. {_AS_TABLE}",
    ),
    Format(
        "iperf3's JSON",
        _keys("start", "intervals"),
        way_out="It has throughput and no signal. Give a capture that was made during the test.",
    ),
    *map(_signed, SIGNATURES),
    Format("JSON of a kind that we do not know", _text(r'\A\s*(\[\s*)?\{\s*"'), way_out=_AS_TABLE),
    Format("XML or HTML", _text(r"\A\s*<(\?xml|!(?i:doctype)|html)"), way_out=_AS_TABLE),
)
