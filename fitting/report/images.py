"""Figures as bytes: inside the page within a budget, or as files at full quality."""

from base64 import b64encode
from collections.abc import Sequence
from io import BytesIO
from typing import Any

from matplotlib.figure import Figure

from fitting.report.style import Chart

FORMATS = ("png", "svg", "pdf")

# With no date inside, the same survey gives the same file.
_UNDATED: dict[str, dict[str, None]] = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}
_SMALLER_AND_SMALLER: tuple[tuple[str, str, dict[str, Any]], ...] = (
    ("svg", "image/svg+xml", {"dpi": 200}),
    ("png", "image/png", {"dpi": 160}),
    ("jpeg", "image/jpeg", {"dpi": 160, "pil_kwargs": {"quality": 82}}),
    ("jpeg", "image/jpeg", {"dpi": 110, "pil_kwargs": {"quality": 55}}),
    ("jpeg", "image/jpeg", {"dpi": 70, "pil_kwargs": {"quality": 40}}),
)


def encoded(figure: Figure, kind: str, dpi: int = 300, **options: Any) -> bytes:
    buffer = BytesIO()
    if kind in _UNDATED:
        options["metadata"] = _UNDATED[kind]
    figure.savefig(buffer, format=kind, dpi=dpi, **options)
    return buffer.getvalue()


def data_addresses(charts: Sequence[Chart], most_bytes: int) -> dict[str, str]:
    """By name. The light charts go first, and leave the maps what they do not need."""
    addresses: dict[str, str] = {}
    for done, chart in enumerate(sorted(charts, key=lambda chart: chart.wide)):
        left_bytes = most_bytes - sum(map(len, addresses.values()))
        addresses[chart.name] = _data_address(chart, left_bytes // (len(charts) - done))
    return addresses


def _data_address(chart: Chart, most_bytes: int) -> str:
    """The sharpest form that fits. As an image, it can run no script and fetch nothing."""
    for kind, media, options in _SMALLER_AND_SMALLER[2 if chart.photo else 0 :]:
        address = f"data:{media};base64,{b64encode(encoded(chart.figure, kind, **options)).decode()}"
        if len(address) <= most_bytes:
            break
    return address
