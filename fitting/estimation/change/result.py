"""What `compare` returns."""

from dataclasses import asdict, dataclass
from typing import Any

from fitting.wording import counted, listed


@dataclass(frozen=True)
class LinkChange:
    """A level is None where the link was not heard."""

    ap: str
    location: str
    before_dbm: float | None
    after_dbm: float | None
    change_db: float | None
    local_db: float | None  # the change less the common offset
    significant: bool  # it is more than noise


@dataclass(frozen=True)
class LocationChange:
    location: str
    before_dbm: float | None  # of the strongest AP
    after_dbm: float | None
    change_db: float | None  # the mean over its links
    local_db: float | None  # the mean over those that changed, if any did
    significant: bool
    aps: tuple[str, ...]  # whose links changed


@dataclass(frozen=True)
class ApChange:
    ap: str
    status: str  # `both`, or `gone` or `new` if only one of the two heard it
    locations: int  # at which both heard it
    change_db: float | None
    local_db: float | None
    significant: bool
    locations_changed: int


@dataclass(frozen=True)
class Change:
    """The second less the first. The fields are as in the JSON."""

    changed: bool
    offset_db: float | None  # None if no link was heard in both
    offset_low_db: float | None
    offset_high_db: float | None
    offset_significant: bool
    noise_db: float | None  # the deviation of a link's change where nothing changed
    noise_from: str | None
    locations: tuple[LocationChange, ...]
    aps: tuple[ApChange, ...]
    links: tuple[LinkChange, ...]
    warnings: tuple[str, ...]

    @property
    def verdict(self) -> str:
        if not self.changed:
            return "No change is more than noise."
        parts = []
        if self.offset_significant and self.offset_db is not None:
            way = "stronger" if self.offset_db > 0 else "weaker"
            parts.append(f"The second is {abs(self.offset_db):.1f} dB {way} throughout.")
        if places := [each.location for each in self.locations if each.significant]:
            lead = "Beyond that, the" if parts else "The"
            parts.append(
                f"{lead} signal changed at {len(places)} of {counted(len(self.locations), 'location')}: "
                f"{listed(places)}."
            )
        for status in ("new", "gone"):
            if names := [each.ap for each in self.aps if each.significant and each.status == status]:
                parts.append(f"{counted(len(names), 'AP')} {status}: {listed(names)}.")
        return " ".join(parts)

    def to_json(self) -> dict[str, Any]:
        return asdict(self)
