"""What a file that is not text is, so that a refusal can name it and the way out."""

import re
from typing import NamedTuple

from collector.errors import InputError


class Signature(NamedTuple):
    magic: bytes  # a regular expression for its first bytes
    name: str
    way_out: str


_AS_PLAN = "It goes with --floor-plan."
_AS_PICTURE = "A floor plan can show it: name it there under [[pictures]], with its scale."
_CONVERT_PICTURE = "To show it on a floor plan, save it as PNG or JPEG."
_UNPACK = "Unpack it, and give the folder or the file that is in it."
_BY_TSHARK = (
    "Wireshark reads it: run `tshark -r FILE -T fields -E header=y -e wlan.ta -e wlan.ra "
    "-e wlan.fc.type_subtype -e wlan_radio.frequency -e wlan_radio.signal_dbm > FILE.txt`, and give that."
)
_AS_CSV = "Save its table as CSV or .xlsx."

SIGNATURES = (
    Signature(rb"GMBU|RTSS", "a Microsoft Network Monitor capture", _BY_TSHARK),
    Signature(rb"\x7fver", "an OmniPeek capture", _BY_TSHARK),
    Signature(rb"snoop\0", "a snoop capture", _BY_TSHARK),
    Signature(rb"XCP\0|TRSNIFF data", "a Sniffer capture", _BY_TSHARK),
    Signature(
        rb"\xd4\xc3\xb2\xa1|\xa1\xb2\xc3\xd4|\x4d\x3c\xb2\xa1|\xa1\xb2\x3c\x4d|\n\r\r\n.{4}(M<\+|\x1a\+<)",
        "a capture",
        "It goes as a SOURCE, or in the column file of a table of runs.",
    ),
    Signature(
        rb"SQLite format 3\0",
        "an SQLite database",
        "If it is Kismet's, run `kismetdb_to_pcap --in FILE --out FILE.pcapng`; else export a table as CSV.",
    ),
    Signature(rb"PAR1[\x00-\x1f]", "a Parquet file", _AS_CSV),
    Signature(rb"ARROW1\0", "an Arrow or Feather file", _AS_CSV),
    Signature(rb"MATLAB [57]\.[03] MAT-file", "a MATLAB file", "Save its table as CSV, with writetable."),
    Signature(rb"\x89HDF", "an HDF5 file", _AS_CSV),
    Signature(rb"\x93NUMPY", "a NumPy array", "Save it as CSV with a header row."),
    Signature(rb"\x80[\x02-\x05][\x95c(}\]]", "a Python pickle", _AS_CSV),
    Signature(
        rb"\xd0\xcf\x11\xe0",
        "an old .xls workbook, or one with a password",
        "Save it as .xlsx with none, or as CSV.",
    ),
    Signature(rb"PK\x03\x04.{26}mimetypeapplication/vnd\.oasis", "an OpenDocument file", _AS_CSV),
    Signature(rb"PK\x03\x04|PK\x05\x06", "a zip archive", _UNPACK),
    Signature(rb"7z\xbc\xaf", "a 7-Zip archive", _UNPACK),
    Signature(rb"Rar!\x1a", "a RAR archive", _UNPACK),
    Signature(rb".{257}ustar[ \0]", "a tar archive", _UNPACK),
    Signature(rb"\x02\x21\x4c\x18", "in lz4's legacy format", "Unpack it with `lz4 -d`."),
    Signature(rb"%PDF-", "a PDF", _AS_PICTURE),
    Signature(rb"\x89PNG", "a PNG picture", _AS_PICTURE),
    Signature(rb"\xff\xd8\xff", "a JPEG picture", _AS_PICTURE),
    Signature(rb"GIF8[79]a", "a GIF picture", _CONVERT_PICTURE),
    Signature(rb"II\*\0|MM\0\*", "a TIFF picture", _CONVERT_PICTURE),
    Signature(rb"BM.{4}\0{4}", "a BMP picture", _CONVERT_PICTURE),
    Signature(rb"RIFF.{4}WEBP", "a WebP picture", _CONVERT_PICTURE),
    Signature(rb"\0.{3}ftyp(hei[cx]|mif1|avif)", "a HEIF picture", _CONVERT_PICTURE),
    Signature(rb"(\xef\xbb\xbf)?\s*(<[?!][^<]*)*<svg", "an SVG drawing", _CONVERT_PICTURE),
    Signature(rb"AC10[0-9]{2}\0", "an AutoCAD DWG drawing", f"Save it as DXF. {_AS_PLAN}"),
    Signature(rb"AutoCAD Binary DXF", "a DXF drawing", _AS_PLAN),
    Signature(rb"ISO-10303-21;", "an IFC or STEP model", f"Export each floor as DXF. {_AS_PLAN}"),
)


def signature_of(content: bytes) -> Signature | None:
    head = content[:4096]
    return next((each for each in SIGNATURES if re.match(each.magic, head, re.DOTALL)), None)


def not_text(content: bytes, name: object) -> InputError:
    if signature := signature_of(content):
        return InputError(f"{name} is {signature.name}, not a text file. {signature.way_out}")
    return InputError(
        f"{name} is not a text file, nor in a format that we know. Check that it is the right file, or "
        "export it as CSV from the program that wrote it."
    )
