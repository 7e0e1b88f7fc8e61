"""What the report opens with: the share covered, its gaps and the APs proposed."""

from typing import Any

from fitting.planning.coverage.result import Coverage, interval, percent
from fitting.report.maps import NUMBERED_GAPS
from fitting.report.tables import table
from fitting.wording import counted, number, setting_name


def verdict(coverage: Coverage) -> dict[str, Any]:
    gaps = [
        (
            str(n),
            str(gap.floor),
            *map(_metres, (gap.x_m, gap.y_m)),
            f"{gap.area_m2:,.0f}",
            number(gap.rssi_dbm, 0),
        )
        for n, gap in enumerate(coverage.gaps, 1)
    ]
    added = [
        (
            *(new.ap.ap, str(new.ap.floor), *map(_metres, (new.ap.x_m, new.ap.y_m)), str(new.channel)),
            *(f"{100 * new.gain:+.0f}", percent(new.share)),
        )
        for new in coverage.added
    ]
    setting = coverage.setting
    return {
        "sentence": coverage.verdict,
        "advice": _advice(coverage),
        "share": percent(coverage.share),
        "interval": interval(coverage),
        "requirement": str(coverage.requirement),
        "basis": coverage.area.basis,
        "area_m2": coverage.area_m2,
        "setting": setting_name(setting.get("bandwidth_mhz"), setting.get("tx_power_dbm")) if setting else "",
        "gap_m2": sum(gap.area_m2 for gap in coverage.gaps),
        "gap_count": len(gaps),
        "after": coverage.added and (percent(coverage.added[-1].share), interval(coverage.added[-1])),
        "floors": {
            on.floor: f"{percent(on.share)} covered ({interval(on)}) of {on.area_m2:,.0f} m²"
            for on in coverage.floors
        },
        "gaps": table(
            ("Gap", "Floor", "x (m)", "y (m)", "Area (m²)", "Signal (dBm)"), gaps, most=NUMBERED_GAPS
        ),
        "added": table(("AP", "Floor", "x (m)", "y (m)", "Channel", "Gain (points)", "Then covered"), added),
    }


def _advice(coverage: Coverage) -> str:
    target = percent(coverage.target or 0)
    if not coverage.added:
        return f"That meets the target of {target}: no AP need be added." if coverage.target_met else ""
    short = f", short of the target of {target}" if coverage.target_met is False else ""
    more = counted(len(coverage.added), "more AP")
    return f"{more} would bring it to {percent(coverage.added[-1].share)}{short}."


def _metres(value: float) -> str:
    return number(value, 1)
