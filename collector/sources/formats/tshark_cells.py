"""The cells of a tshark export as arrays of numbers. Each distinct text is parsed once."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pyarrow as pa

from collector.files.packed import MEGABYTE
from collector.tables.problems import quoted, row_error

MAX_EXPORT_BYTES = 256 * MEGABYTE


@dataclass(frozen=True, eq=False)
class Cells:
    path: Path
    _columns: Mapping[str, pa.Array]
    rows: np.ndarray
    has_header: bool = True

    @classmethod
    def of(cls, path: Path, columns: Mapping[str, Sequence[str]], rows: Sequence[int]) -> "Cells":
        coded = {field: pa.array(cells, pa.string()).dictionary_encode() for field, cells in columns.items()}
        return cls(path, coded, np.array(rows, np.int64))

    def __contains__(self, field: str) -> bool:
        return field in self._columns

    def __len__(self) -> int:
        return len(self.rows)

    def texts(self, field: str, rows: np.ndarray) -> list[str]:
        return list(self._columns[field].take(rows).to_pylist())

    def numbers(self, field: str, parse: Callable[[str], float]) -> np.ndarray:
        """NaN where a cell is empty. `parse` raises ValueError or LookupError for what it cannot read."""
        column = self._columns[field]
        if column.type == pa.float64():
            return np.asarray(column.to_numpy(zero_copy_only=False))
        texts, codes = column.dictionary.to_pylist(), column.indices.to_numpy()
        values, wrong = np.full(len(texts), np.nan), []
        for code, text in enumerate(texts):
            try:
                if text := text.strip():
                    values[code] = parse(text)
            except (ValueError, LookupError, OverflowError):
                wrong.append(code)
        if wrong:
            rows = np.flatnonzero(np.isin(codes, wrong))
            cure = "Correct the row, or export again"
            raise row_error(
                self.path,
                self.rows[rows].tolist(),
                f"{quoted(texts[codes[rows[0]]])} is no value of {field}. {cure}"
                f"{'' if self.has_header else ' with -E header=y, so that the columns are named'}.",
            )
        return np.asarray(values[codes])
