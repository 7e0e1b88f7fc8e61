"""Figures of MCS and spatial streams: the paper's Table VI, and the share of each rate by setting."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache

import numpy as np
from matplotlib import colormaps
from matplotlib.patches import Patch, Rectangle

from fitting.rates.table import McsCell, RateCounts, Setting, in_order
from fitting.report import style
from fitting.report.style import Chart
from fitting.report.subject import Subject
from fitting.wording import counted, setting_name

Colour = tuple[float, float, float, float]

# Orange against blue survives every kind of colour blindness.
_HUES = ("Oranges", "Blues", "Greys", "Greens")
_MOST_SETTINGS = 27
_MOST_POWERS = 12


def charts(subject: Subject) -> Iterator[Chart]:
    cells = subject.fit.mcs_table
    if not cells:
        return
    top_mcs = max(9, *(row.mcs for row in subject.fit.rate_counts.rows))
    phys = subject.fit.rate_counts.phys
    for phy in phys:
        counts = subject.fit.rate_counts.of_phy(phy)
        own = counts.mcs_table()
        charts = [_grid(own, width, top_mcs) for width in sorted({cell.bandwidth_mhz for cell in own})]
        for chart in (*charts, _distribution(counts, top_mcs)):
            named = replace(chart, name=f"{chart.name}-{phy}", title=f"{chart.title}, {phy.upper()}")
            yield named if len(phys) > 1 else chart


@cache
def _colour(mcs: int, nss: int, top_mcs: int) -> Colour:
    return colormaps[_HUES[min(nss, len(_HUES)) - 1]](0.15 + 0.75 * mcs / top_mcs)


def _ink(on: Colour) -> str:
    return style.INK if 0.2126 * on[0] + 0.7152 * on[1] + 0.0722 * on[2] > 0.5 else "white"


def _key(streams: set[int]) -> list[Patch]:
    return [
        Patch(color=_colour(5, nss, 9), label=counted(nss, "stream") + (" or more" * (nss == len(_HUES))))
        for nss in sorted({min(nss, len(_HUES)) for nss in streams})
    ]


def _grid(table: Sequence[McsCell], bandwidth_mhz: float, top_mcs: int) -> Chart:
    """Every bandwidth's grid has the same rows, so that they can be read side by side."""
    lows = list(range(max(c.rssi_low_dbm for c in table), min(c.rssi_low_dbm for c in table) - 1, -5))
    cells = [cell for cell in table if cell.bandwidth_mhz == bandwidth_mhz]
    all_powers = sorted({cell.tx_power_dbm for cell in cells}, key=lambda dbm: in_order((0, dbm)))
    powers = all_powers[:: -1 - (len(all_powers) - 1) // _MOST_POWERS][::-1]
    figure, axes = style.new_axes("TX power (dBm)", "RSSI (dBm)", 1.0 + 0.2 * len(lows))
    for cell in (cell for cell in cells if cell.tx_power_dbm in powers):
        x, y = powers.index(cell.tx_power_dbm), lows.index(cell.rssi_low_dbm)
        colour = _colour(cell.mcs, cell.nss, top_mcs)
        axes.add_artist(Rectangle((x - 0.5, y - 0.5), 1, 1, facecolor=colour, edgecolor="white"))
        text = f"{cell.mcs}/{cell.nss}" + (f"  ({100 * cell.share:.0f} %)" if len(powers) <= 4 else "")
        axes.text(x, y, text, ha="center", va="center", size=8, color=_ink(colour), in_layout=False)
    axes.set_xticks(range(len(powers)), ["not known" if dbm is None else f"{dbm:g}" for dbm in powers])
    style.label_rows(axes, [f"{low} to {low + 4}".replace("-", "\N{MINUS SIGN}") for low in lows])
    axes.set_xlim(-0.5, len(powers) - 0.5)
    axes.grid(False)
    axes.spines[:].set_visible(False)
    axes.tick_params(length=0)
    style.legend_below(figure, 4, _key({cell.nss for cell in cells}))
    caption = "The commonest MCS/streams, and its share of the packets. Darker is a higher MCS."
    if len(powers) < len(all_powers):
        caption += f" {len(powers)} of {len(all_powers)} powers are shown."
    return Chart(f"mcs-table-{bandwidth_mhz:g}mhz", f"MCS table at {bandwidth_mhz:g} MHz", caption, figure)


def _distribution(counts: RateCounts, top_mcs: int) -> Chart:
    packets: dict[Setting, Counter[tuple[int, int]]] = defaultdict(Counter)
    for row in counts.rows:
        packets[row.bandwidth_mhz, row.tx_power_dbm][row.nss, row.mcs] += row.packets
    fullest = sorted(packets, key=lambda setting: -packets[setting].total())
    settings = sorted(fullest[:_MOST_SETTINGS], key=in_order)
    figure, axes = style.new_axes("Share of the packets (%)", "", 1.1 + 0.3 * len(settings))
    for y, setting in enumerate(settings):
        rates = sorted(packets[setting])
        shares = np.array([100 * packets[setting][rate] / packets[setting].total() for rate in rates])
        lefts = np.cumsum(shares) - shares
        colours = [_colour(mcs, nss, top_mcs) for nss, mcs in rates]
        bars = list(zip(lefts, shares, strict=True))
        axes.broken_barh(bars, (y - 0.4, 0.8), facecolor=colours, edgecolor="white", lw=0.4)
        for (_, mcs), left, share, colour in zip(rates, lefts, shares, colours, strict=True):
            if share >= 3 * len(str(mcs)):
                axes.text(left + share / 2, y, str(mcs), ha="center", va="center", size=8, color=_ink(colour))
    style.label_rows(axes, [setting_name(*setting) for setting in settings])
    axes.set_xlim(0, 100)
    axes.grid(False)
    style.legend_below(figure, 4, _key({row.nss for row in counts.rows}))
    caption = "All locations together. The number in a bar is the MCS; darker is higher."
    if len(settings) < len(packets):
        caption += f" The {len(settings)} settings with most packets are shown."
    return Chart("rate-distribution", "Rates by setting", caption, figure)
