"""Figures as bytes: inside the page within a budget, or as files at full quality."""

from base64 import b64encode
from io import BytesIO
from typing import Any

from matplotlib.figure import Figure

FORMATS = ("png", "svg", "pdf")

# With no date inside, the same survey gives the same file.
_UNDATED: dict[str, dict[str, None]] = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}
_SMALLER_AND_SMALLER: tuple[tuple[str, str, dict[str, Any]], ...] = (
    ("svg", "image/svg+xml", {"dpi": 200}),
    ("png", "image/png", {"dpi": 200}),
    ("jpeg", "image/jpeg", {"dpi": 200, "pil_kwargs": {"quality": 80}}),
    ("jpeg", "image/jpeg", {"dpi": 110, "pil_kwargs": {"quality": 55}}),
)


def encoded(figure: Figure, kind: str, dpi: int = 300, **options: Any) -> bytes:
    buffer = BytesIO()
    if kind in _UNDATED:
        options["metadata"] = _UNDATED[kind]
    figure.savefig(buffer, format=kind, dpi=dpi, **options)
    return buffer.getvalue()


def data_address(figure: Figure, most_bytes: int) -> str:
    """The sharpest form that fits. As an image, it can run no script and fetch nothing."""
    for kind, media, options in _SMALLER_AND_SMALLER:
        address = f"data:{media};base64,{b64encode(encoded(figure, kind, **options)).decode()}"
        if len(address) <= most_bytes:
            break
    return address
