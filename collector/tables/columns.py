"""The columns that tables may have: what each may hold, and the units that it can be converted from."""

import math
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field, replace

WALL_TYPE_PREFIX = "walls_"
BANDWIDTHS_MHZ = (5, 10, 20, 40, 80, 160, 320)

BANDS_GHZ = (2.4, 5.0, 6.0)

Conversion = Callable[[float], float]


def _times(factor: float) -> Conversion:
    # Rounded, so that 5.18 GHz is 5180 MHz and not a hair less.
    return lambda value: round(value * factor, 9)


def _decibels(milliwatts: float) -> Conversion:
    return lambda value: 10 * math.log10(value * milliwatts) if value > 0 else -math.inf


LENGTH: dict[str, Conversion] = {
    **dict.fromkeys(("m", "metre", "metres", "meter", "meters"), float),
    **dict.fromkeys(("ft", "foot", "feet"), _times(0.3048)),
    **dict.fromkeys(("in", "inch", "inches"), _times(0.0254)),
    **dict.fromkeys(("yd", "yard", "yards"), _times(0.9144)),
    **{"mm": _times(0.001), "cm": _times(0.01), "km": _times(1000)},
}
_FREQUENCY: dict[str, Conversion] = {
    "mhz": float,
    "ghz": _times(1e3),
    "khz": _times(1e-3),
    "hz": _times(1e-6),
}
_LEVEL: dict[str, Conversion] = {
    "dbm": float,
    "db": float,
    "dbw": lambda value: value + 30,
    "mw": _decibels(1),
    "w": _decibels(1000),
}
_COUNT: dict[str, Conversion] = dict.fromkeys(("count", "n", "no", "number", "index", "total", "id"), float)
_TIME: dict[str, Conversion] = {"s": float, "ms": _times(1e-3), "min": _times(60), "h": _times(3600)}

# Every unit that says what a header measures, with some that nothing here converts.
UNITS = frozenset({*LENGTH, *_FREQUENCY, *_LEVEL, *_TIME, "dbi", "%", "percent", "px", "mi", "miles", "mbps"})


@dataclass(frozen=True)
class Column:
    spellings: tuple[str, ...]  # of the header without its unit, spaces or capitals
    units: Mapping[str, Conversion] = field(default_factory=dict)  # the first is ours; text has none
    allows: Callable[[float], bool] = math.isfinite
    rule: str = ""
    guesses: tuple[str, ...] = ()  # spellings that count only if no other does, and if the cells bear it out

    @property
    def is_text(self) -> bool:
        return not self.units


def _whole(low: int, high: int) -> Callable[[float], bool]:
    return lambda value: low <= value <= high and value.is_integer()


def _coordinate(axis: str) -> Column:
    words = ("coordinate", "coord", "position", "pos", "location", "loc")
    guesses = tuple(spelling for word in words for spelling in (axis + word, word + axis))
    return Column((axis,), LENGTH, lambda m: abs(m) <= 1e7, "Give it in metres.", guesses)


COLUMNS = {
    "file": Column(("file", "filename")),
    "location": Column(
        ("location", "locationname", "locationid", "loc", "position", "pos"),
        guesses=(
            *(
                "point",
                "pointid",
                "pointname",
                "measurementpoint",
                "measuringpoint",
                "testpoint",
                "surveypoint",
            ),
            *("referencepoint", "rp", "positionid", "place", "cell", "coord", "coords", "coordinates"),
            *("room", "roomname", "roomid", "roomno", "roomnumber", "zone", "area", "site"),
        ),
    ),
    "spot": Column(("spot",)),
    "note": Column(("note", "notes")),
    "phy": Column(("phy",)),
    "ap": Column(
        ("ap", "apname", "apid", "accesspoint", "accesspointname"),
        guesses=("router", "apno", "apnumber", "transmitter", "txid", "anchor", "beacon", "beaconid"),
    ),
    "bssid": Column(("bssid", "bssids"), guesses=("apmac", "apmacaddress", "mac", "macaddress")),
    "ssid": Column(("ssid", "essid"), guesses=("networkname", "network", "wifiname")),
    "station": Column(("station",)),
    "distance_m": Column(
        ("distance", "dist", "distancetoap", "distancetotheap", "distancefromap", "distancefromtheap"),
        LENGTH,
        lambda m: 0.001 <= m <= 1e5,
        "A distance is above 0 and at most 100 km: measure it from the AP's antenna.",
        ("truedistance", "actualdistance", "realdistance", "txrxdistance", "separation", "range"),
    ),
    "walls": Column(
        (
            "walls",
            "wallcount",
            "numberofwalls",
            "numwalls",
            "nwalls",
            "wallscrossed",
            "traversedwalls",
            "traversedofficewalls",
        ),
        _COUNT,
        lambda count: 0 <= count <= 1000,
        "Give the number of walls crossed, 0 or more.",
        ("wall", "totalwalls", "noofwalls", "numofwalls", "numwall", "nbwalls"),
    ),
    "floors": Column(
        ("floors", "numberoffloors", "floorscrossed"),
        _COUNT,
        _whole(0, 200),
        "Give the whole number of floors crossed, up or down: 0 on the AP's floor.",
    ),
    "floor": Column(
        ("floor",),
        _COUNT,
        _whole(-200, 200),
        "Give the floor's number, as in the floor plan.",
        ("floorid", "floorno", "floornumber", "floorlevel", "storey"),
    ),
    "height_m": _coordinate("height"),
    "x_m": _coordinate("x"),
    "y_m": _coordinate("y"),
    "ap_x_m": replace(_coordinate("x"), spellings=(), guesses=("apx", "xap", "txx")),
    "ap_y_m": replace(_coordinate("y"), spellings=(), guesses=("apy", "yap", "txy")),
    "ap_floor": Column((), _COUNT, _whole(-200, 200), "Give the floor's number."),
    "ap_height_m": replace(_coordinate("height"), spellings=(), guesses=("apheight",)),
    "channel": Column(
        ("channel", "ch"),
        _COUNT,
        lambda number: _whole(1, 233)(number) and (number <= 14 or number % 4 == 1 or 32 <= number <= 177),
        "Give a Wi-Fi channel's number, such as 36. A frequency goes in frequency_mhz.",
    ),
    "band": Column(
        (),
        dict.fromkeys(("ghz", "mhz"), float),
        lambda ghz: ghz in BANDS_GHZ,
        "Give 2.4, 5 or 6.",
        ("band", "frequencyband", "freqband", "wifiband", "radioband", "radio"),
    ),
    "frequency_mhz": Column(
        ("frequency", "freq"),
        _FREQUENCY,
        lambda mhz: 2300 <= mhz <= 2600 or 4900 <= mhz <= 7125,
        "Give a frequency of the 2.4, 5 or 6 GHz band in MHz, such as 5180.",
    ),
    "bandwidth_mhz": Column(
        ("bandwidth", "bw", "channelwidth"),
        _FREQUENCY,
        lambda mhz: mhz in BANDWIDTHS_MHZ,
        "Give the channel's width in MHz: 20, 40, 80, 160 or 320.",
    ),
    "tx_power_dbm": Column(
        ("txpower", "transmitpower", "ptx"),
        _LEVEL,
        lambda dbm: -30 <= dbm <= 60,
        "Give the power in dBm, from -30 to 60: 200 mW is 23 dBm.",
    ),
    "gain_db": Column(
        ("gain",),
        {"db": float, "dbi": float},
        lambda db: abs(db) <= 100,
        "Give the antenna gains less the cable losses, in dB.",
    ),
    "rssi_dbm": Column(
        ("rssi", "signal", "signalstrength", "signallevel", "wlanradiosignal", "radiotapdbmantsignal"),
        _LEVEL,
        lambda dbm: -128 < dbm < 0,
        "An RSSI is below 0 and above -128 dBm. Check the sign, and leave the cell empty for not heard.",
        (
            *(
                "rss",
                "rssivalue",
                "receivedsignalstrength",
                "receivedsignal",
                "receivedpower",
                "rxpower",
                "prx",
            ),
            *("meanrssi", "averagerssi", "avgrssi", "medianrssi", "rssimean", "rssiaverage", "rssiavg"),
            *("measuredrssi", "power", "pwr"),
        ),
    ),
    "path_loss_db": Column(
        ("pathloss", "pl"),
        {"db": float},
        lambda db: 0 < db <= 250,
        "A path loss is above 0 and at most 250 dB. Check the sign, and leave the cell empty for not heard.",
    ),
    "mcs": Column(
        ("mcs",),
        _COUNT,
        _whole(0, 13),
        "Give the MCS of one stream, from 0 to 13: HT index 15 is MCS 7 with NSS 2.",
    ),
    "nss": Column(("nss", "spatialstreams"), _COUNT, _whole(1, 8), "Give 1 to 8 spatial streams."),
    # A bare `time` is a date or a clock's reading, and none of our business.
    "time_s": Column((), _TIME, math.isfinite, "Give the time in seconds."),
}
# Of the tables that `frames` writes. In other people's, these headers mean other things.
OF_FRAMES = {
    "run": Column(()),
    "method": Column(()),
    "frame_bandwidth_mhz": replace(COLUMNS["bandwidth_mhz"], allows=math.isfinite),
}


def column(name: str) -> Column:
    return OF_FRAMES.get(name) or COLUMNS["walls" if name.startswith(WALL_TYPE_PREFIX) else name]


def lists_frames(headers: Collection[str]) -> bool:
    return "frame" in headers and "transmitter" in headers


def is_column(name: str) -> bool:
    return name in COLUMNS or (name.startswith(WALL_TYPE_PREFIX) and name != WALL_TYPE_PREFIX)
