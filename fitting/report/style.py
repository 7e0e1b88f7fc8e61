"""How figures look. A chart is one column wide, so that it reads on a phone and in a paper; a map is two."""

import unicodedata
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import matplotlib.style
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.font_manager import fontManager

# Okabe and Ito's colours, which colour-blind readers can tell apart. Lines differ in dash or marker too.
BLUE, VERMILION, GREEN, ORANGE, PURPLE, SKY = "#0072b2", "#d55e00", "#009e73", "#e69f00", "#cc79a7", "#56b4e9"
INK, GREY, NOTHING, ALARM = "#1a1a1a", "#8a8a8a", "#d9d9d9", "#a8360b"
COLOURS = (BLUE, VERMILION, GREEN, ORANGE, PURPLE, SKY)
MARKERS = ("o", "s", "^", "D", "v", "P")
DASHES = ("-", "--", "-.", ":", (0, (5, 1, 1, 1, 1, 1)), (0, (8, 2)))

WIDTH_IN = 4.8
MANY_POINTS = 600  # above this, marks are drawn as pixels to keep a vector file small

_AXIS_IN, _LETTER_IN = 0.45, 0.074  # the room that the x axis and a letter take
_WIDER_FONTS = ("Noto Sans CJK JP", "Droid Sans Fallback", "Microsoft YaHei", "Arial Unicode MS")
_RC: dict[str, Any] = {
    "font.size": 9,
    "legend.fontsize": 8.5,
    "legend.frameon": False,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "axes.grid": True,
    "axes.formatter.useoffset": False,
    "grid.color": "#e6e6e6",
    "text.parse_math": False,  # a location named $x$ is not a formula
    "svg.fonttype": "none",
    "svg.hashsalt": "tmb-survey",
    "pdf.fonttype": 42,
    "hatch.color": "#555555",
    "hatch.linewidth": 0.4,
}


@dataclass(frozen=True)
class Chart:
    name: str  # of its file
    title: str
    caption: str
    figure: Figure
    wide: bool = False  # shown across both columns
    photo: bool = False  # it holds a picture, which a vector file would only make heavier


@contextmanager
def styled() -> Iterator[None]:
    """Figures are made and saved inside this, whatever the user's own matplotlib settings."""
    installed = set(fontManager.get_font_names())
    fonts = ["DejaVu Sans", *(name for name in _WIDER_FONTS if name in installed), "sans-serif"]
    with matplotlib.style.context(["default", {**_RC, "font.family": fonts}]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", message="Glyph .* missing")  # in SVG, the viewer's fonts draw it
        yield


def new_axes(x_label: str, y_label: str, height_in: float = 3.5) -> tuple[Figure, Axes]:
    """The margins are reckoned here: matplotlib's own layout takes longer than the drawing."""
    figure = Figure(figsize=(WIDTH_IN, height_in))
    axes = figure.add_subplot(xlabel=x_label, ylabel=y_label)
    figure.subplots_adjust(0.62 / WIDTH_IN, _AXIS_IN / height_in, 1 - 0.15 / WIDTH_IN, 1 - 0.08 / height_in)
    return figure, axes


def label_rows(axes: Axes, labels: Sequence[str]) -> None:
    """Names the rows from the top down, and makes room for the names."""
    axes.set_yticks(range(len(labels)), labels)
    axes.set_ylim(len(labels) - 0.5, -0.5)
    letters = max(
        sum(1 + (unicodedata.east_asian_width(c) == "W" or c in "MW@") for c in text) for text in labels
    )
    left_in = 0.15 + 0.2 * bool(axes.get_ylabel()) + _LETTER_IN * letters
    axes.figure.figure.subplots_adjust(left=min(left_in / WIDTH_IN, 0.6))


def legend_below(figure: Figure, columns: int = 3, handles: Sequence[Artist] | None = None) -> None:
    """Outside the axes, where it can hide no data."""
    handles = handles or figure.axes[0].get_legend_handles_labels()[0]
    figure.legend(handles=handles, loc="lower center", ncols=columns, columnspacing=1.2, borderaxespad=0)
    rows = -(-len(handles) // columns)
    figure.subplots_adjust(bottom=(_AXIS_IN + 0.08 + 0.185 * rows) / figure.get_figheight())


def shown(text: object, most: int = 22) -> str:
    """A user's text, cut to length and without the characters that XML forbids."""
    plain = "".join(
        "\N{REPLACEMENT CHARACTER}" if unicodedata.category(c) in ("Cc", "Cs", "Cn") else c
        for c in str(text)[: most + 1].replace("\n", " ")
    )
    return plain if len(plain) <= most else plain[: most - 1] + "\N{HORIZONTAL ELLIPSIS}"
