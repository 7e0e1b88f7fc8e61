"""A picture of a floor, which has no scale and no walls."""

import io
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from collector.errors import InputError
from collector.files.plans.definition import ImportedPlan, PlanFile, PlanFormat
from fitting.floorplan.drawing import Picture
from fitting.floorplan.plan import FloorPlan

if TYPE_CHECKING:
    from PIL.Image import Image

MAX_PICTURE_BYTES = 30_000_000
MAX_PIXELS = 80_000_000
PROVISIONAL_WIDTH_M = 30.0
PNG, JPEG = b"\x89PNG\r\n\x1a\n", b"\xff\xd8\xff"
_OTHERS = re.compile(rb"GIF8[79]a|II\*\x00|MM\x00\*|BM.{4}\x00{4}|RIFF.{4}WEBP", re.DOTALL)
_ORIENTATION = 0x0112  # the EXIF tag


def is_picture(data: bytes) -> bool:
    return data.startswith((PNG, JPEG)) or bool(_OTHERS.match(data))


def picture_size(data: bytes, name: str = "The picture") -> tuple[int, int]:
    """Its width and height in pixels."""
    with opened(data, name) as image:
        return image.size


def upright(data: bytes, name: str) -> bytes:
    """As a PNG or JPEG that is whole, and turned as a viewer would turn it."""
    from PIL import ImageOps

    with opened(data, name) as image:
        image.load()
        if data.startswith((PNG, JPEG)) and image.getexif().get(_ORIENTATION, 1) == 1:
            return data
        return encoded(ImageOps.exif_transpose(image), name, lossy=data.startswith(JPEG))


@contextmanager
def opened(data: bytes, name: str) -> Iterator["Image"]:
    from PIL import Image

    _check_bytes(data, name)
    too_large = InputError(f"{name} has over {MAX_PIXELS // 10**6} million pixels. Scale it down.")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            with Image.open(io.BytesIO(data), formats=("PNG", "JPEG", "GIF", "TIFF", "BMP", "WEBP")) as image:
                if image.width * image.height > MAX_PIXELS:
                    raise too_large
                yield image
    except InputError:
        raise
    except Image.DecompressionBombError:
        raise too_large from None
    except Exception:  # Pillow's decoders raise all kinds
        raise InputError(f"{name} is damaged, or is no picture. Save it again as PNG or JPEG.") from None


def encoded(image: "Image", name: str, *, lossy: bool = False) -> bytes:
    file = io.BytesIO()
    if lossy:
        image.convert("RGB").save(file, "JPEG", quality=90)
    else:
        plain = image if image.mode in ("1", "L", "P", "RGB", "RGBA") else image.convert("RGBA")
        plain.save(file, "PNG", compress_level=3)
    _check_bytes(file.getvalue(), name)
    return file.getvalue()


def _check_bytes(data: bytes, name: str) -> None:
    if len(data) > MAX_PICTURE_BYTES:
        raise InputError(f"{name} is over {MAX_PICTURE_BYTES // 10**6} MB. Scale it down.")


def file_name(name: str, data: bytes) -> str:
    """A name for those bytes that stays inside any folder, on any system."""
    stem = re.sub(r"\.[A-Za-z]{3,4}$", "", re.split(r"[/\\]", name)[-1])
    stem = re.sub(r"[^\w-]+", "-", stem).strip("-")[:60] or "floor"
    return f"{stem}.{'jpg' if data.startswith(JPEG) else 'png'}"


def from_corner(data: bytes, name: str, width_m: float, floor: int = 0) -> Picture:
    """With the plan's origin at its lower left."""
    width_px, height_px = picture_size(data, name)
    return Picture(file_name(name, data), width_m / width_px, (0.0, float(height_px)), floor, data)


def as_plan(data: bytes, name: str, m_per_pixel: float | None) -> ImportedPlan:
    width_m = m_per_pixel * picture_size(data, name)[0] if m_per_pixel else PROVISIONAL_WIDTH_M
    return ImportedPlan(FloorPlan(pictures=(from_corner(data, name, width_m),)), m_per_pixel is not None)


def _read(file: PlanFile) -> ImportedPlan:
    return as_plan(upright(file.content, file.name), file.name, file.m_per_unit)


FORMAT = PlanFormat("a picture", lambda file: is_picture(file.content), _read, takes=("m_per_unit",))
