"""Places, times and results, as the surveyor reads them."""

from collector.campaign.schema import Location
from collector.survey.record import RunRecord
from fitting.wording import counted


def duration(seconds: float) -> str:
    if seconds < 100:
        return f"{seconds:.0f} s"
    hours, minutes = divmod(round(seconds / 60), 60)
    return f"{hours} h {minutes} min" if hours else f"{minutes} min"


def whereabouts(location: Location) -> str:
    parts = []
    if location.distance_m is not None:
        parts.append(f"{location.distance_m:.1f} m from the AP")
    if location.walls is not None:
        parts.append(counted(location.walls, "wall") if location.walls else "no wall")
    if location.floor:
        parts.append(f"floor {location.floor}")
    elif location.floors:
        parts.append(f"{counted(location.floors, 'floor')} away")
    if location.x_m is not None:
        parts.append(f"x {location.x_m:.2f}, y {location.y_m:.2f}")
    if location.height_m is not None:
        parts.append(f"{location.height_m:.2f} m high")
    return ", ".join(parts) or "no position given"


def result(record: RunRecord) -> str:
    if record.outcome == "failed":
        return f"failed: {record.reason}"
    if (rssi_dbm := record.rssi_dbm) is None:
        return "silent"
    if (frames := record.frames) is None:
        heard = {each.bssid for each in record.scan.heard} if record.scan else ()
        return f"{counted(len(heard), 'BSSID')}, the strongest at {rssi_dbm:.1f} dBm"
    if record.method == "station":
        return f"{rssi_dbm:.1f} dBm, {counted(frames.stored, 'sample')}"
    # iperf3 may send one more than the load works out to, and says nothing of what it sent if it fails.
    sent = max(frames.sent or frames.expected, frames.captured)
    return f"{rssi_dbm:.1f} dBm, {frames.captured:,} of {sent:,} packets"
