"""Files as text, in whatever encoding an editor, a shell or a spreadsheet saved them."""

import codecs
import re
from dataclasses import dataclass
from pathlib import Path

from collector.errors import InputError
from collector.files.packed import MEGABYTE, unpacked, up_to
from collector.files.signatures import not_text

MAX_FILE_BYTES = 64 * MEGABYTE

_STRAY = re.compile("[\udc80-\udcff]+")
# The UTF-32 marks come first: the little-endian one begins with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


@dataclass(frozen=True)
class Decoded:
    text: str
    guessed: bool  # a code page does not say which it is, so letters beyond ASCII may be the wrong ones


def read_text(path: Path | str) -> str:
    """The file's text, with `\\n` between lines and no byte-order mark."""
    return decode(read_bytes(Path(path)), str(path)).text


def read_bytes(path: Path, limit: int = MAX_FILE_BYTES) -> bytes:
    """The file's content, unpacked if it is compressed. The limit holds before and after unpacking."""
    try:
        with path.open("rb") as file:
            return unpacked(up_to(file, limit, path), limit, path)
    except FileNotFoundError:
        raise InputError(f"{path}: there is no such file. Check the name.") from None
    except IsADirectoryError:
        raise InputError(f"{path} is a folder. Give the name of a file.") from None


def decode(content: bytes, name: str, *, whole: bool = True, encoding: str | None = None) -> Decoded:
    """`whole` is false for the beginning of a file, which may end inside a character.

    `encoding` is the user's word, which a byte-order mark overrules.
    """
    marked = content.startswith(codecs.BOM_UTF8) or _wide_encoding(content)
    if encoding and not marked:
        try:
            content = content.decode(encoding).encode()
        except UnicodeError:
            raise InputError(
                f"{name} is not {encoding} text. Give the --encoding that it was saved in, or none."
            ) from None
    encoding, guessed = _wide_encoding(content), False
    try:
        text = codecs.getincrementaldecoder(encoding or "utf-8")().decode(content, whole)
    except UnicodeDecodeError as error:
        if encoding or content.startswith(codecs.BOM_UTF8):
            raise InputError(
                f"{name} begins as {(encoding or 'utf-8').upper()} text but is damaged at byte "
                f"{error.start}. Save it again as UTF-8."
            ) from None
        text, guessed = _code_page(content), True
    if "\0" in text:
        raise not_text(content, name)
    # Files joined end to end keep their marks, and DOS ends a file with Ctrl-Z.
    text = text.replace("\ufeff", "").rstrip("\x1a")
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return Decoded(text, guessed)


def _code_page(content: bytes) -> str:
    """Digits, dashes and separators are the same in every Windows code page, so any one of them will do."""
    valid = content.decode("utf-8", "ignore")
    stray_bytes = len(content) - len(valid.encode())
    if len(valid) - len(valid.encode("ascii", "ignore")) <= stray_bytes:
        return content.decode("cp1252", "replace")
    # UTF-8 with something pasted in from elsewhere.
    return _STRAY.sub(
        lambda stray: stray[0].encode(errors="surrogateescape").decode("cp1252", "replace"),
        content.decode("utf-8", "surrogateescape"),
    )


def _wide_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows by the zero half of every ASCII character.
    head = content[:4096]
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 and min(even, odd) < len(head) / 40:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None
