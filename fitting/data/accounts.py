"""How the headers of a table were read, so that a result can own up to it."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

from fitting.wording import listed

AN_AP = "an AP's rssi_dbm"
_MOST_HEADERS = 6


@dataclass(frozen=True)
class ColumnAccount:
    file: str
    read: dict[str, str]  # each header, and what it was read as: `distance_m, from ft`
    unread: tuple[str, ...] = ()

    @property
    def read_text(self) -> str:
        """Such as `'Dist (ft)' as distance_m, from ft; walls`."""
        meanings: dict[str, list[str]] = {}
        for header, meaning in self.read.items():
            meanings.setdefault(meaning, []).append(header)
        return "; ".join(
            meaning if headers == [meaning] else f"{_quoted(headers)} as {meaning}"
            for meaning, headers in meanings.items()
        )

    @property
    def unread_text(self) -> str:
        return _quoted(self.unread, 4 * _MOST_HEADERS)


def merged(accounts: Iterable[ColumnAccount]) -> tuple[ColumnAccount, ...]:
    """Files that were read alike share one account."""
    alike: dict[object, list[ColumnAccount]] = {}
    for account in accounts:
        alike.setdefault((tuple(account.read.items()), account.unread), []).append(account)
    return tuple(
        replace(group[0], file=listed(list(dict.fromkeys(each.file for each in group)), 3))
        for group in alike.values()
    )


def _quoted(headers: Iterable[str], most: int = _MOST_HEADERS) -> str:
    return listed([repr(header) for header in headers], most)
