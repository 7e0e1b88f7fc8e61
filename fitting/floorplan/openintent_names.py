"""The names that reading and writing OpenIntent must agree on."""

BANDS_GHZ = {"FREQ_2.4GHZ": 2.4, "FREQ_5GHZ": 5.0, "FREQ_6GHZ": 6.0}
# OpenIntent has no negative coordinates. Where a plan had to be moved, this marker says by how much.
ORIGIN_MARKER = "tmb-survey origin"
