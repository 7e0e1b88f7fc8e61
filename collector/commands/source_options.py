"""The options that say how to read a SOURCE, as one value that any command can take."""

import inspect
from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields
from pathlib import Path
from typing import TYPE_CHECKING, Any

from collector.commands import options

if TYPE_CHECKING:
    from fitting.data.observations import Observations


@dataclass(frozen=True, kw_only=True)
class SourceOptions:
    locations: options.Locations = None
    floor_plan: options.FloorPlan = None
    aps: options.Aps = None
    ap: options.Ap = None
    ssid: options.Ssid = None
    bssid: options.Bssid = None
    station: options.Station = None
    exclude: options.Exclude = None
    ap_at: options.ApAt = None
    locate: options.Locate = False
    m_per_unit: options.MPerUnit = None
    bandwidth: options.Bandwidth = None
    tx_power: options.TxPower = None
    frequency: options.Frequency = None
    column: options.Columns = None
    sheet: options.Sheet = None
    encoding: options.Encoding = None
    not_heard: options.NotHeard = None
    unsigned_rssi: options.UnsignedRssi = False
    redecode: options.Redecode = False
    beamwidth: options.Beamwidth = None
    ap_height: options.ApHeight = None

    @property
    def side_files(self) -> list[Path | None]:
        return [self.locations, self.floor_plan, self.aps]

    def load(
        self,
        sources: Sequence[Path],
        *,
        timeline: bool = False,
        need_geometry: bool = True,
        band: str | None = None,
    ) -> "Observations":
        from collector.sources import load

        return load(
            sources,
            locations=self.locations,
            floor_plan=self.floor_plan,
            aps=self.aps,
            ap=self.ap,
            ssid=self.ssid,
            bssid=self.bssid,
            station=self.station,
            band=band,
            exclude=self.exclude or (),
            ap_at=options.point(self.ap_at),
            locate=self.locate,
            m_per_unit=self.m_per_unit,
            bandwidth_mhz=self.bandwidth,
            tx_power_dbm=self.tx_power,
            frequency_mhz=self.frequency,
            columns=options.column_map(self.column),
            sheet=self.sheet,
            encoding=self.encoding,
            not_heard=self.not_heard,
            unsigned_rssi=self.unsigned_rssi,
            redecode=self.redecode,
            beamwidths_deg=self.beamwidth or (),
            ap_height_m=self.ap_height,
            timeline=timeline,
            need_geometry=need_geometry,
        )


def with_options(command: Callable[..., None]) -> Callable[..., None]:
    """Shows typer each field of the dataclass that is the command's first parameter, in its place."""
    first, *own = inspect.signature(command).parameters.values()
    gathered = first.annotation

    def spread(**given: Any) -> None:
        command(gathered(**{field.name: given.pop(field.name) for field in fields(gathered)}), **given)

    parameters = [
        parameter.replace(kind=parameter.KEYWORD_ONLY)
        for parameter in (*own, *inspect.signature(gathered).parameters.values())
    ]
    spread.__doc__ = command.__doc__
    spread.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    spread.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    return spread
