"""Reading what iperf3 prints, in the shapes of its different versions."""

import json
import re
from typing import Any

from drivers.equipment.protocols import TrafficReport


def parse_version(text: str) -> str | None:
    found = re.search(r"^iperf (3\.\d+\S*)", text, re.MULTILINE)
    return found[1] if found else None


def is_supported(version: str) -> bool:
    """Before 3.2 there is no connect timeout, and datagrams leave in bursts ten times a second."""
    return int(re.findall(r"\d+", version)[1]) >= 2


def parse_report(output: str, datagram_bytes: int) -> TrafficReport:
    """The counts of a reverse UDP test, from a client's `-J` output with its standard error mixed in.

    The exit code is no guide: 3.10 to 3.13 exit 0 after a failed test, and from 3.19 so does an interrupted
    one. Counts come from bytes, because `packets` and `lost_packets` come from the highest sequence number
    seen: by them, a link that dies half-way has lost nothing.
    """
    document = _first_document(output)
    if document is None:
        words = next((line.strip() for line in output.splitlines() if line.strip()), "no output")
        return TrafficReport(None, None, _plain(words)[:200])
    # A test that breaks off reports its last interval twice.
    intervals = {json.dumps(interval.get("sum")): interval for interval in document.get("intervals") or []}
    received = sum(_bytes(interval, "sum") or 0 for interval in intervals.values())
    end = document.get("end")
    # `sum` holds the sender's bytes; `sum_sent` and `sum_received` came with 3.11.
    sent = _bytes(end, "sum_sent") or _bytes(end, "sum")
    received = max(received, _bytes(end, "sum_received") or 0) // datagram_bytes
    if document.get("error") or sent is None:
        # The sender's count arrives in the closing exchange, which a broken test never reaches.
        # 3.9 leaves the error out of the document, and prints it as a line of its own.
        apart = re.search(r"^iperf3: .+", output, re.MULTILINE)
        error = document.get("error") or (apart[0] if apart else "no totals were reported")
        return TrafficReport(None, received, _plain(str(error)))
    return TrafficReport(sent // datagram_bytes, received)


def _first_document(output: str) -> dict[str, Any] | None:
    """Warnings may come before it, and some versions follow a failure with a second copy."""
    for start in re.finditer(r"^\{", output, re.MULTILINE):
        try:
            # cJSON has printed bare nan and inf for the rates of an empty test.
            text = re.sub(r":\s*-?(nan|inf)\b", ": null", output[start.start() :])
            return dict(json.JSONDecoder().raw_decode(text)[0])
        except ValueError:
            continue
    return None


def _bytes(section: Any, key: str) -> int | None:
    totals = section.get(key) if isinstance(section, dict) else None
    count = totals.get("bytes") if isinstance(totals, dict) else None
    return int(count) if isinstance(count, int | float) else None


def _plain(error: str) -> str:
    return error.removeprefix("iperf3: ").removeprefix("error - ").rstrip(": ")
