"""Other programs' floor plans: one module for each format, and the list of them all."""

from collector.files.plans import dxf, ekahau, openintent, pdf, pictures
from collector.files.plans.definition import PlanFormat

# The first that recognises a file has it. A file that none recognises is our own TOML.
FORMATS: tuple[PlanFormat, ...] = (
    ekahau.FORMAT,
    openintent.FORMAT,
    dxf.FORMAT,
    pdf.FORMAT,
    pictures.FORMAT,
)
