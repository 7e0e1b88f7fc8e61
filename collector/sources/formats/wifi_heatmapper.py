"""A survey of wifi-heatmapper: the connected AP's signal at points on a picture."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from collector.files.documents import Node
from collector.files.text import read_text
from collector.sources.formats.clicked_points import HEADER, bssid_of, report_left_out
from collector.sources.formats.definition import Format, Reading, cell
from collector.tables.channels import frequencies_mhz
from collector.tables.columns import BANDWIDTHS_MHZ
from collector.tables.problems import listed

_CEILING_DBM = -40  # it works the RSSI back from a percentage, which ends here


def _rows(path: Path, reading: Reading) -> Iterator[list[str]]:
    rows, disabled, empty, capped, hidden = [], [], [], [], []
    for number, point in enumerate(Node.parse(read_text(path), path)["surveyPoints"].each(), 1):
        name, wifi = point["id"].text() or str(number), point["wifiData"]
        # Early versions say the opposite.
        if point["isEnabled"].value is False or point["isDisabled"].value is True:
            disabled.append(name)
        elif not (rssi_dbm := wifi["rssi"].number_or_none()):
            empty.append(name)
        else:
            if rssi_dbm == _CEILING_DBM:
                capped.append(name)
            width_mhz = wifi["channelWidth"].number_or_none()
            place = [name, point["x"].number(), point["y"].number()]
            frequency_mhz, bssid = _frequency_mhz(wifi), bssid_of(wifi["bssid"].text())
            if not bssid:
                hidden.append(name)
            link = [bssid or f"unknown-{frequency_mhz or 0:g}", wifi["ssid"].text(), frequency_mhz]
            values = [*place, *link, width_mhz if width_mhz in BANDWIDTHS_MHZ else None, rssi_dbm]
            rows.append([cell(value) for value in values])
    report_left_out(path, len(rows), {"are disabled": disabled, "have no signal": empty}, reading.warn)
    if hidden:
        reading.warn(f"{path}: {listed(hidden)} name no BSSID, so those on one channel are taken as one AP.")
    if capped:
        reading.warn(
            f"{path}: {listed(capped)} read {_CEILING_DBM} dBm, where wifi-heatmapper's scale ends, so the "
            "signal may be stronger there and the slope comes out too shallow. Leave them out with --exclude."
        )
    yield HEADER
    yield from rows


def _frequency_mhz(wifi: Node) -> float | None:
    channel = wifi["channel"].number_or_none()
    band_ghz = wifi["band"].number_or_none() or wifi["frequency"].number_or_none() or 0
    if not channel or channel > 233:
        return channel or None
    near_mhz = band_ghz if band_ghz > 1000 else 1000 * band_ghz
    return float(frequencies_mhz(np.array(channel), near_mhz))


FORMAT = Format("a survey of wifi-heatmapper", lambda head: "surveyPoints" in head.json_keys, rows=_rows)
