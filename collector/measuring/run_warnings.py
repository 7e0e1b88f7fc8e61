"""What the surveyor should hear about a run while still standing at its location."""

from collections.abc import Iterator, Mapping

import numpy as np

from collector.measuring.reception import Reception, mean_rssi_dbm
from drivers.equipment.setting import Setting
from drivers.frames import PHYS, Frames

# A receiver saturates above the one, and the other is the thermal noise of a 20 MHz channel.
_LOUDEST_DBM, _FAINTEST_DBM = -10, -100
_ENOUGH_FRAMES = 10
_STRONG_DBM = -60
# Near the sensitivity only the luckiest frames arrive, and that alone shrinks a step.
_UNCENSORED_DBM = -82
_LEAST_STEP_DB = 6


def run_warnings(
    heard: Reception, captured: int, setting: Setting, earlier: Mapping[Setting, float], *, failed: bool
) -> Iterator[str]:
    frames, traffic = heard.frames(), heard.traffic
    if heard.dropped:
        yield f"The kernel dropped {heard.dropped} frames before they could be read. Close other programs."
    if heard.roamed_to:
        yield f"The laptop roamed to {heard.roamed_to}. Lock its profile to the BSSID {heard.bssid}."
    yield from _stuck_rssi(frames)
    if failed or not len(frames):
        return
    sampled = heard.method == "station"
    if sampled and heard.asked == "auto":
        yield (
            "The monitor heard none of the traffic with a signal strength, so this survey polls the "
            "connected link instead (the station method)."
        )
    if sampled and np.isnan(frames.mcs).all() and np.isnan(frames.rate_mbps).all():
        yield "The driver gives no MCS for the link, so this run adds nothing to the MCS table."
    yield from _missing_step(setting, mean_rssi_dbm(frames), earlier)
    yield from _wrong_width(frames, setting)
    yield from _wrong_phy(frames, setting)
    if heard.fault:
        doubt = "The samples are in doubt" if sampled else "The monitor may have missed frames"
        yield f"{doubt}: {heard.fault}."
    if heard.cut_short:
        yield f"The link was lost: only the first {heard.listened_s:.0f} s are known to be at this setting."
    if traffic and traffic.error:
        yield f"The frames heard are kept, but the traffic broke off. {traffic.error}"
    elif not sampled and traffic and traffic.received and captured < 0.9 * traffic.received:
        yield (
            f"The monitor heard only {captured} of the {traffic.received} datagrams received. "
            "Stop background scans, and keep a second adapter close to the first."
        )


def _stuck_rssi(frames: Frames) -> Iterator[str]:
    if len(frames) < _ENOUGH_FRAMES:
        return
    values = np.unique(frames.rssi_dbm[~np.isnan(frames.rssi_dbm)])
    cure = "This driver does not report signal strength: use another adapter as capture.second_adapter."
    if not len(values):
        yield f"The RSSI of every frame is missing, or stuck at 0 or -128 dBm. {cure}"
    elif len(values) == 1 and not _FAINTEST_DBM < values[0] < _LOUDEST_DBM:
        yield f"The RSSI is stuck at {values[0]:.0f} dBm, which no receiver can measure. {cure}"


def _wrong_width(frames: Frames, setting: Setting) -> Iterator[str]:
    """Rate control narrows a weak link by itself, but not a strong one, and it never widens one."""
    widest_mhz = np.nan_to_num(frames.bandwidth_mhz).max()
    strong = (mean_rssi_dbm(frames) or _FAINTEST_DBM) > _STRONG_DBM and len(frames) >= _ENOUGH_FRAMES
    if widest_mhz > setting.bandwidth_mhz or (strong and 0 < widest_mhz < setting.bandwidth_mhz):
        yield (
            f"The widest frame is {widest_mhz:.0f} MHz, not {setting.bandwidth_mhz}. "
            "See that the AP is set so, and that the laptop's adapter supports that width."
        )


def _wrong_phy(frames: Frames, setting: Setting) -> Iterator[str]:
    """A weak link may fall back to legacy rates. Any other PHY gives the MCS another meaning."""
    heard = {PHYS[index] for index in np.unique(frames.phy)} - {"", "legacy"}
    if setting.phy and heard and setting.phy not in heard:
        yield (
            f"The frames are {' and '.join(sorted(heard)).upper()}, not {setting.phy.upper()}. "
            "See that the AP is set so, with WMM and the security that this PHY requires."
        )


def _missing_step(
    setting: Setting, rssi_dbm: float | None, earlier: Mapping[Setting, float]
) -> Iterator[str]:
    if rssi_dbm is None:
        return
    for other in sorted(earlier, key=lambda other: -abs(other.tx_power_dbm - setting.tx_power_dbm)):
        step_db, seen_db = setting.tx_power_dbm - other.tx_power_dbm, rssi_dbm - earlier[other]
        if (
            other.carrier == setting.carrier
            and abs(step_db) >= _LEAST_STEP_DB
            and min(rssi_dbm, earlier[other]) > _UNCENSORED_DBM
            and seen_db / step_db < 1 / 3
        ):
            yield (
                f"The power step from {other.tx_power_dbm} to {setting.tx_power_dbm} dBm moved the RSSI by "
                f"{seen_db:+.1f} dB, not {step_db:+d}. The AP may not radiate what it reports, the receiver "
                "may be saturated, or something moved: keep still and redo this location."
            )
            return
