"""How far each rate reaches: by what the AP was seen to send, or failing that by the standard's limits."""

from dataclasses import dataclass

import numpy as np

from fitting.data import phy
from fitting.errors import FitError
from fitting.planning.budget.ranges import mcs_ranges
from fitting.report import style
from fitting.report.style import Chart
from fitting.report.subject import Subject
from fitting.statistics.arrays import Floats
from fitting.wording import counted


@dataclass(frozen=True)
class Range:
    mcs: int
    bandwidth_mhz: float
    phy_rate_mbps: float
    range_m: float | None  # None if the rate is not reached even at the nearest distance
    beyond: bool  # it goes on past the farthest location heard


@dataclass(frozen=True)
class Reach:
    ranges: tuple[Range, ...]
    nss: int
    measured: bool
    method: str

    @property
    def bandwidths_mhz(self) -> list[float]:
        return sorted({each.bandwidth_mhz for each in self.ranges})


def reach_of(subject: Subject) -> Reach | None:
    fit = subject.fit
    if fit.is_building or not fit.models or fit.extent.distance_range_m is None:
        return None
    nearest_m, farthest_m = fit.extent.distance_range_m
    reach = None
    if fit.rate_counts.rows and farthest_m >= 2 * nearest_m:
        reach = _measured(subject, np.geomspace(nearest_m, farthest_m, 300))
    return reach or _by_sensitivity(subject)


def _measured(subject: Subject, distance_m: Floats) -> Reach | None:
    fit, power_dbm = subject.fit, subject.setting["tx_power_dbm"]
    rows = fit.rate_counts.rows
    nss = int(np.bincount([row.nss for row in rows], [row.packets for row in rows]).argmax())
    ranges = []
    for width in sorted({int(row.bandwidth_mhz) for row in rows}):
        name = fit.rate_counts.phy_at(width)
        losses = subject.losses(subject.along(distance_m, bandwidth_mhz=width, tx_power_dbm=power_dbm))
        if losses is None or fit.rates is None or not phy.is_allowed(name, 0, nss, width):
            continue
        rssi_dbm = subject.radiated_dbm - losses.loss_db
        found = fit.rates.at(rssi_dbm, width, np.nan_to_num(losses.sigma_db), phy=name)
        sent_mbps = np.array([phy.phy_rate_mbps(name, *rate, width) for rate in found.rates])
        for mcs in (mcs for mcs in range(phy.HIGHEST_MCS[name] + 1) if phy.is_allowed(name, mcs, nss, width)):
            mbps = phy.phy_rate_mbps(name, mcs, nss, width)
            held = found.probability[:, sent_mbps > mbps - 1e-6].sum(axis=1) * (1 - found.no_link) >= 0.5
            range_m = float(distance_m[held][-1]) if held.any() else None
            ranges.append(Range(mcs, width, mbps, range_m, bool(held[-1])))
    method = (
        f"The farthest distance at which half of the packets go at that rate or faster, at {power_dbm:g} dBm "
        "and averaged over directions. It leaves no margin: tmb-survey plan gives ranges to design with."
    )
    return Reach(tuple(ranges), nss, True, method) if any(each.range_m for each in ranges) else None


def _by_sensitivity(subject: Subject) -> Reach | None:
    fit, power_dbm = subject.fit, subject.setting["tx_power_dbm"]
    try:
        found = [
            (width, each)
            for width in fit.extent.bandwidths_mhz or (20,)
            for each in mcs_ranges(fit, bandwidth_mhz=int(width), tx_power_dbm=power_dbm)
        ]
    except FitError:
        return None
    ranges = (Range(r.mcs, width, r.phy_rate_mbps, r.range_m, r.extrapolated) for width, r in found)
    method = (
        f"From the model and the standard's minimum sensitivities, at {power_dbm:g} dBm with margins for "
        "fading and 90 % coverage, as tmb-survey plan has them. The survey has too few rates to measure it."
    )
    return Reach(tuple(ranges), found[0][1].nss, False, method) if found else None


def chart(reach: Reach) -> Chart:
    figure, axes = style.new_axes("Distance from the AP (m)", "PHY rate (Mbit/s)")
    for width, colour, marker in zip(reach.bandwidths_mhz, style.COLOURS, style.MARKERS, strict=False):
        ranges = [each for each in reach.ranges if each.bandwidth_mhz == width and each.range_m]
        if reach.measured:  # of the rates that outlast the survey, the fastest stands for all
            ranges = ranges[max(sum(each.beyond for each in ranges) - 1, 0) :]
        ranges.reverse()
        if not ranges:
            continue
        x, y = [0, *(r.range_m or 0 for r in ranges)], [r.phy_rate_mbps for r in (ranges[0], *ranges)]
        look = {"color": colour, "marker": marker, "ms": 4, "markevery": slice(1, None)}
        axes.step(x, y, where="pre", label=f"{width:g} MHz", **look)  # type: ignore[arg-type]
    axes.set(xlim=(0, None), ylim=(0, None))
    if axes.lines:
        style.legend_below(figure, 4)
    caption = f"Each mark is the end of one MCS, with {counted(reach.nss, 'spatial stream')}."
    return Chart("reach", "The fastest rate at each distance", caption, figure)
