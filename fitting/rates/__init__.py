"""Which MCS and how many spatial streams go with an RSSI."""
