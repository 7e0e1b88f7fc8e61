"""A plan and its APs as OpenIntent (github.com/google/openintent), which planning tools import."""

import io
import json
import re
import zipfile
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from fitting.errors import FitError
from fitting.estimation.result import Fit
from fitting.export.sheets import Sheet, sheets_of
from fitting.floorplan.drawing import Ap, Xy
from fitting.floorplan.openintent_names import BANDS_GHZ, ORIGIN_MARKER
from fitting.floorplan.plan import FloorPlan
from fitting.models import model_named
from fitting.models.walls.materials import kind_of
from fitting.wording import listed

_VERSION = "2.0.0"
_FEET_M = 0.3048
_MAC = re.compile(r"([0-9a-f]{2}:){5}[0-9a-f]{2}")
_WALL_MODEL = "motley-keenan"  # free space and a loss for each wall, as planning tools reckon


@dataclass(frozen=True)
class OpenIntent:
    document: Mapping[str, Any]
    images: Mapping[str, bytes]  # by their path in the zip
    warnings: tuple[str, ...]

    @property
    def text(self) -> str:
        return json.dumps(self.document, indent=1, allow_nan=False) + "\n"

    def zipped(self) -> bytes:
        file = io.BytesIO()
        with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
            for name, content in {"openintent.json": self.text.encode(), **self.images}.items():
                archive.writestr(name, content)
        return file.getvalue()


def export_openintent(plan: FloorPlan, fit: Fit | None = None, *, images: bool = True) -> OpenIntent:
    """The fit gives the walls' losses, and the size of floors that the plan does not draw."""
    if not plan.aps:
        raise FitError("OpenIntent needs at least one AP, and the plan has none. Give --aps FILE or --fit.")
    places = [(each.x_m, each.y_m, each.floor) for each in fit.locations] if fit else []
    sheets = sheets_of(plan, places)
    warnings: list[str] = []
    materials = _materials(plan, fit, warnings)
    if images and (lost := [picture.file for picture in plan.pictures if not picture.data]):
        warnings.append(f"A fit does not hold its plan's pictures ({listed(lost)}). Give --floor-plan too.")
    if (corner_m := next(iter(sheets.values())).corner_m) != (0, 0):
        warnings.append(
            f"OpenIntent measures from a floor's lower left corner, which is ({corner_m[0]:.10g}, "
            f"{corner_m[1]:.10g}) in the plan's metres."
        )
    pictures = {_path(sheet): sheet.picture(plan) for sheet in sheets.values() if images}
    widths = fit.extent.bandwidths_mhz if fit else ()
    document = {
        # The schema's releases differ in which of these they ask for.
        **dict.fromkeys(("openintent_version", "accesspoint_version", "floorplan_version"), _VERSION),
        "floorplans": [_floor(plan, sheet, images) for sheet in sheets.values()],
        "wall_materials": materials,
        "accesspoints": [_ap(ap, sheets[ap.floor], max(widths, default=0)) for ap in plan.aps],
    }
    return OpenIntent(document, pictures, tuple(warnings))


def _name(sheet: Sheet) -> str:
    return f"Floor {sheet.floor}"


def _path(sheet: Sheet) -> str:
    return f"images/floor_{sheet.floor}.{sheet.suffix}"


def _units(sheet: Sheet) -> dict[str, float]:
    return {"pixels": sheet.m_per_pixel, "meters": 1.0, "feet": _FEET_M}


def _point(xy_m: Xy, sheet: Sheet, m_per_unit: float) -> dict[str, float]:
    offsets = (max(value - corner, 0.0) for value, corner in zip(xy_m, sheet.corner_m, strict=True))
    return {axis: round(float(m) / m_per_unit, 6) for axis, m in zip("xy", offsets, strict=True)}


def _coordinate(xy_m: Xy, sheet: Sheet, unit: str, height_m: float | None = None) -> dict[str, Any]:
    scale = _units(sheet)[unit]
    height = {} if height_m is None else {"z": round(height_m / scale, 6)}
    return {"coordinate_xyz": {**_point(xy_m, sheet, scale), **height, "unit": unit}}


def _floor(plan: FloorPlan, sheet: Sheet, image: bool) -> dict[str, Any]:
    size_m = [*(px * sheet.m_per_pixel for px in sheet.size_px), plan.floor_height_m]
    walls = plan.segments.take(plan.segments.floor == sheet.floor)
    floor: dict[str, Any] = {
        "name": _name(sheet),
        "floor_id": str(sheet.floor),
        "project_name": plan.name,
        "map_uri": f"file://{_path(sheet)}" if image else "",
        "dimensions": [
            {key: round(m / scale, 6) for key, m in zip(("width", "length", "height"), size_m, strict=True)}
            | {"unit": unit}
            for unit, scale in _units(sheet).items()
        ],
        "wall_segments": [
            {
                "wall_type": plan.materials[walls.material[n]],
                "start_point": _point(tuple(walls.start_m[n]), sheet, sheet.m_per_pixel),
                "end_point": _point(tuple(walls.end_m[n]), sheet, sheet.m_per_pixel),
                "thickness": float(walls.thickness_m[n]),
            }
            for n in range(len(walls))
        ],
        "coverage_areas": [
            {"area": {"coordinates": [_coordinate(xy, sheet, "pixels") for xy in outline.points_m]}}
            for outline in plan.outlines
            if outline.floor == sheet.floor
        ],
    }
    if sheet.corner_m != (0, 0):
        text = "This corner is at x {:.6f} m, y {:.6f} m on the survey's plan.".format(*sheet.corner_m)
        corner = _coordinate(sheet.corner_m, sheet, "meters")
        floor["reference_markers"] = [{"name": ORIGIN_MARKER, "coordinate": corner, "reference_text": text}]
    return {key: value for key, value in floor.items() if value}  # the schema allows no empty list


def _materials(plan: FloorPlan, fit: Fit | None, warnings: list[str]) -> list[dict[str, Any]]:
    fitted = fit.models[_WALL_MODEL].parameters if fit and _WALL_MODEL in fit.models else {}
    published = getattr(model_named(_WALL_MODEL).published, "parameters", {})
    band = "2g4" if fit and fit.extent.frequency_mhz < 3000 else "5g"
    materials, assumed = [], []
    for material in plan.materials:
        if not (loss_db := fitted.get(f"wall_{material}_db", 0)) > 0:
            loss_db = published[f"{kind_of(material, plan) or 'light'}_wall_{band}_db"]
            assumed.append(f"{material} {loss_db:g} dB")
        thickness_m = np.median([wall.thickness_m for wall in plan.walls if wall.material == material])
        rf_properties = {"attenuation_flat": round(float(loss_db), 2)}
        materials.append(
            {"name": material, "thickness_m": float(thickness_m), "rf_properties": rf_properties}
        )
    if assumed:
        warnings.append(f"These walls have a published loss, not a measured one: {listed(assumed)}.")
    return materials


def _ap(ap: Ap, sheet: Sheet, width_mhz: float) -> dict[str, Any]:
    radio: dict[str, Any] = {"id": 0, "radio_function": "CLIENT_ACCESS"}
    if mhz := ap.frequency_mhz:
        ghz, zero_mhz = (2.4, 2407) if mhz < 3000 else (5, 5000) if mhz < 5925 else (6, 5950)
        radio["band"] = next(name for name, each in BANDS_GHZ.items() if each == ghz)
        channel = 14 if mhz == 2484 else (mhz - zero_mhz) / 5
        if channel > 0 and channel == int(channel):
            radio["channel"] = int(channel)
    if width_mhz in (20, 40, 80, 160, 320):
        radio["channel_width"] = f"{width_mhz:g}_MHz"
    if ap.tx_power_dbm is not None:
        radio["transmit_power"] = round(ap.tx_power_dbm)
    bssid = ap.bssid.lower().partition(" ")[0]
    return {
        "name": ap.ap or bssid or "AP",
        "floorplan_name": _name(sheet),
        **({"mac_address": bssid} if _MAC.fullmatch(bssid) else {}),
        **({"ssids": [ap.ssid]} if ap.ssid else {}),
        "dot11_radios": [radio],
        "coordinates": [_coordinate((ap.x_m, ap.y_m), sheet, unit, ap.height_m) for unit in _units(sheet)],
    }
