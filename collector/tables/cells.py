"""A column's cells as names or as numbers. Each distinct text is parsed once."""

import re
import unicodedata
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

import numpy as np

from collector.tables.body import Body
from collector.tables.bssids import tidy_bssid
from collector.tables.columns import COLUMNS, Column, column
from collector.tables.csv_writer import revived
from collector.tables.headers import Header, recognise
from collector.tables.numbers import Notation, Unreadable, parse_number
from collector.tables.problems import quoted, row_error

_DECIMAL = re.compile(r"[0-9]+(\.[0-9]+)?")
_DISTANCE = COLUMNS["distance_m"]
_DISTANCE_OR_ZERO = replace(_DISTANCE, allows=lambda m: m == 0 or _DISTANCE.allows(m))


class CellReader:
    def __init__(
        self, body: Body, path: Path, delimiter: str, mapping: Mapping[str, str], *, at_ap: bool
    ) -> None:
        """`at_ap` allows a distance of 0."""
        self.body, self.path, self._at_ap = body, path, at_ap
        self.headers = {
            i: found for i, title in enumerate(body.titles) if (found := recognise(title, mapping))
        }
        numeric = [i for i, header in self.headers.items() if not column(header.name).is_text]
        self.notation = Notation.of(body.cells(numeric)[1], delimiter)

    def names(self, position: int, header: Header) -> np.ndarray:
        codes, texts = self.body.cells(position)
        return np.asarray(np.array(_names(texts, header.name), object)[codes])

    def numbers(self, positions: int | list[int], header: Header, kind: Column | None = None) -> np.ndarray:
        """`kind` replaces the column's own rules."""
        if self._at_ap and header.name == "distance_m":
            kind = _DISTANCE_OR_ZERO
        codes, texts = self.body.cells(positions)
        values, faults = np.full(len(texts), np.nan), {}
        for code, text in enumerate(texts):
            try:
                values[code] = parse_number(text, header, self.notation, kind)
            except Unreadable as fault:
                faults[code] = f"{quoted(text)} {fault}"
        if faults:
            cells = codes.reshape(len(codes), -1)
            row, which = np.nonzero(np.isin(cells, list(faults)))
            title = self.body.titles[np.atleast_1d(positions)[which[0]]] or header.text
            raise row_error(
                self.path, self.body.rows[row].tolist(), f"{title} {faults[cells[row[0], which[0]]]}"
            )
        return np.asarray(values[codes])


def _names(texts: list[str], of: str) -> list[str]:
    if of in ("file", "ssid"):  # Linux tells the two spellings of an accent apart, and so does Wi-Fi
        return [revived(text) for text in texts]
    if of == "bssid":
        return [tidy_bssid(revived(text)) for text in texts]
    names = [unicodedata.normalize("NFC", revived(text)) for text in texts]
    if of == "spot":  # as a campaign spells it
        names = ["" if name.lower() in ("centre", "center") else name for name in names]
    # pandas writes a column of whole numbers as 7.0, if one of its cells is empty.
    decimals = [name for name in names if _DECIMAL.fullmatch(name)]
    whole = {name: name[:-2] for name in decimals} if all(name[-2:] == ".0" for name in decimals) else {}
    return [whole.get(name, name) for name in names]
