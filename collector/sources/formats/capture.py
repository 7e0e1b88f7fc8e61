"""pcap and pcapng, which the drivers decode."""

from collector.sources.formats.definition import Format
from drivers.frames import read_capture
from drivers.frames.capture import begins_a_capture

FORMAT = Format(
    "a capture",
    lambda head: begins_a_capture(head.content),
    frames=lambda path, reading: read_capture(path, reading.warn),
)
