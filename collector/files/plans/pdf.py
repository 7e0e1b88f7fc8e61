"""A page of a PDF, as a picture. No walls are read from it."""

import math
from dataclasses import dataclass, replace

from collector.errors import InputError
from collector.files.plans import pictures
from collector.files.plans.definition import ImportedPlan, PlanFile, PlanFormat

DOTS_PER_INCH = 150
PAPER_M_PER_PIXEL = 0.0254 / DOTS_PER_INCH
_POINTS_PER_INCH = 72
_MOST_PIXELS = 16_000_000  # a sheet larger than A2 is drawn coarser


@dataclass(frozen=True)
class Page:
    png: bytes
    shrink: float  # its pixels for each one at DOTS_PER_INCH
    pages: int


def is_pdf(content: bytes) -> bool:
    return content[:1024].lstrip().startswith(b"%PDF-")


def render(content: bytes, name: str, number: int) -> Page:
    import pypdfium2

    try:
        document = pypdfium2.PdfDocument(content)
    except pypdfium2.PdfiumError as error:
        cure = "Save it without its password" if "password" in str(error).lower() else "Save it again"
        raise InputError(f"{name}: the PDF cannot be opened. {cure}, or save the page as PNG.") from None
    try:
        if not 1 <= number <= len(document):
            raise InputError(f"{name} has no page {number}. Give one from 1 to {len(document)}.")
        page = document[number - 1]
        width, height = (max(points * DOTS_PER_INCH / _POINTS_PER_INCH, 1) for points in page.get_size())
        shrink = min(1.0, math.sqrt(_MOST_PIXELS / (width * height)), 16_000 / max(width, height))
        image = page.render(scale=shrink * DOTS_PER_INCH / _POINTS_PER_INCH, may_draw_forms=False).to_pil()
        return Page(pictures.encoded(image, name), shrink, len(document))
    except InputError:
        raise
    except (pypdfium2.PdfiumError, ValueError):
        raise InputError(f"{name}: page {number} cannot be drawn. Save it as PNG.") from None
    finally:
        document.close()


def picture_name(name: str, number: int) -> str:
    return pictures.file_name(name, b"").replace(".png", f"-page-{number}.png")


def _read(file: PlanFile) -> ImportedPlan:
    page = render(file.content, file.name, file.page)
    m_per_pixel = file.m_per_unit / page.shrink if file.m_per_unit else None
    imported = pictures.as_plan(page.png, picture_name(file.name, file.page), m_per_pixel)
    told = (f"{file.name} has {page.pages} pages, and this is page {file.page}.",)
    return replace(imported, warnings=told if page.pages > 1 else ())


FORMAT = PlanFormat("a PDF", lambda file: is_pdf(file.content), _read, takes=("page", "m_per_unit"))
