"""What the user may say about how their tables are written."""

import codecs
import math
from dataclasses import dataclass

from collector.errors import InputError

NO_SILENCE = "none"


@dataclass(frozen=True)
class Dialect:
    sheet: str | None = None
    encoding: str | None = None
    not_heard: float | str | None = None  # the number that stands for silence, or "none"; else it is guessed
    unsigned_rssi: bool = False
    m_per_unit: float | None = None

    def __post_init__(self) -> None:
        if self.not_heard is not None:
            object.__setattr__(self, "not_heard", _number_or_none(self.not_heard))
        if self.m_per_unit is not None and not 0 < self.m_per_unit < math.inf:
            raise InputError(
                f"--m-per-unit {self.m_per_unit:g} is impossible. Give the metres in one pixel or grid "
                "step, such as 0.025."
            )
        if self.encoding is not None:
            _check_encoding(self.encoding)


def _number_or_none(given: float | str) -> float | str:
    text = str(given).strip().lower().replace("\u2212", "-").replace(",", ".").removesuffix("dbm")
    try:
        if text == NO_SILENCE or math.isfinite(float(text)):
            return text if text == NO_SILENCE else float(text)
    except ValueError:
        pass
    raise InputError(f"--not-heard {given}: give the number that stands for silence, such as -100, or none.")


def _check_encoding(name: str) -> None:
    try:
        codecs.lookup(name)
        "a".encode(name)  # refuses codecs, such as zip, that are not of text
    except (LookupError, ValueError):
        raise InputError(
            f"--encoding {name}: there is no such encoding. Give one such as cp1250, gbk or shift_jis."
        ) from None
