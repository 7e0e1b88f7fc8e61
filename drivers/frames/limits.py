"""Sizes that no real capture reaches. They bound the time and memory that a damaged file can cost."""

RECORD_BYTES = 262_144  # libpcap's own limit; the longest 802.11 frame has 11,454
BLOCK_BYTES = 16 * 2**20  # a pcapng block of any kind
SECTIONS = 4096
INTERFACES = 4096  # in one section
RADIO_HEADER_BYTES = 4096  # real ones have under 300
PRESENCE_WORDS = 64  # Linux writes one, and one for each antenna
# Deflate reaches 1,030 on constant bytes. Captures with blanked bodies reach about 150.
EXPANSION = 500
EXPANSION_FREE_BYTES = 32 * 2**20
