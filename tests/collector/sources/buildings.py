"""A small building whose every level can be worked out by hand: 20 dBm, L0 50 dB and gamma 3."""

import math

from tests.collector.sources.files import write

HALL, LAB = "06:1a:2b:00:10:01", "06:1a:2b:00:10:02"
APS = {HALL: (1, 1), LAB: (19, 7)}
PLACES = {f"p{n}": (x, y) for n, (x, y) in enumerate((x, y) for x in (2, 7, 12, 17) for y in (2, 6))}


def level_dbm(ap_xy, xy):
    return round(-30 - 30 * math.log10(math.dist(ap_xy, xy)), 3)


def table(path, header, rows):
    return write(path, "\n".join([header, *(",".join(map(str, row)) for row in rows)]) + "\n")


def scans(path, senders=None, *, weakest_dbm=-99):
    """`senders` is {(BSSID, SSID): position}. What is weaker than `weakest_dbm` has no row."""
    senders = senders or {(bssid, "office"): xy for bssid, xy in APS.items()}
    rows = [
        (name, *xy, *sender, level_dbm(at, xy))
        for name, xy in PLACES.items()
        for sender, at in senders.items()
        if level_dbm(at, xy) >= weakest_dbm
    ]
    return table(path, "location,x_m,y_m,bssid,ssid,rssi_dbm", rows)


def link(observations, ap, location):
    return observations.links.set_index(["ap", "location"]).loc[ap, location]


def said(observations):
    return "\n".join(observations.warnings)
