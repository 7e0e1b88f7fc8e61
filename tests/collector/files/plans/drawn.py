"""Plans as other tools write them. Each is of one building: 30 by 12 m, with walls at x = 8 and x = 20."""

import io
import json
import zipfile

import ezdxf
import pandas as pd
from PIL import Image

from fitting.floorplan.drawing import Ap


def picture(size=(600, 240), kind="PNG", **options):
    """White, but for a black top left corner."""
    image, file = Image.new("RGB", size, "white"), io.BytesIO()
    image.paste("black", (0, 0, size[0] // 4, size[1] // 4))
    image.save(file, kind, **options)
    return file.getvalue()


def pdf(*sizes_px):
    pages, file = [Image.open(io.BytesIO(picture(size))) for size in sizes_px], io.BytesIO()
    pages[0].save(file, "PDF", resolution=150, save_all=True, append_images=pages[1:])
    return file.getvalue()


def zipped(members):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            text = content if isinstance(content, bytes) else json.dumps(content)
            archive.writestr(zipfile.ZipInfo(name), text, zipfile.ZIP_DEFLATED)
    return file.getvalue()


def on_floor(x, y, floor="f"):
    return {"floorPlanId": floor, "coord": {"x": x, "y": y}}


def ekahau_lists():
    corners = [(160, 0), (160, 240), (400, 240), (400, 120)]
    five, two = ({"band": band, "attenuationFactor": db} for band, db in (("FIVE", 40), ("TWO", 5)))
    return {
        "floorPlans": [
            {"id": "f", "name": "../G", "width": 600, "height": 240, "metersPerUnit": 0.05, "imageId": "i"}
        ],
        "wallPoints": [{"id": f"p{n}", "location": on_floor(*xy)} for n, xy in enumerate(corners)],
        "wallSegments": [
            {"point1Id": "p0", "point2Id": "p1", "wallTypeId": "dry"},
            {"wallPoints": ["p2", "p3"], "wallTypeId": "lift"},
        ],
        "wallTypes": [
            {"id": "dry", "name": "4) Wall, Dry", "thickness": 0.12},
            {"id": "lift", "name": "Lift Shaft", "thickness": 0.3, "propagationProperties": [two, five]},
        ],
        "accessPoints": [
            {"id": "a", "name": "hall", "mine": True, "location": on_floor(40, 180)},
            {"id": "b", "name": "next door", "mine": False, "location": on_floor(0, 0)},
            {"id": "c", "name": "in the box"},
        ],
        "simulatedRadios": [
            {"accessPointId": "a", "transmitPower": 8, "channel": [6], "antennaHeight": 2.6},
            {"accessPointId": "a", "transmitPower": 14, "channel": [44, 48], "antennaHeight": 2.6},
        ],
    }


def esx(lists=None, image=None):
    members = {f"{name}.json": {name: items} for name, items in (lists or ekahau_lists()).items()}
    return zipped(members | {"image-i": image or picture((1200, 480))})


def openintent():
    def wall(kind, x, y):
        return {"wall_type": kind, "start_point": {"x": x, "y": 0}, "end_point": {"x": x, "y": y}}

    places = [(6.5617, 9.8425, 8.53, "feet"), (40, 60, 52, "pixels"), (2, 3, 2.6, "meters")]
    radio = {
        "id": 0,
        "radio_function": "CLIENT_ACCESS",
        "band": "FREQ_6GHZ",
        "channel": 5,
        "transmit_power": 14,
    }
    return {
        "floorplans": [
            {
                "name": "G",
                "map_uri": "file://images/ground%20floor.png",
                "dimensions": [
                    {"width": 98.4252, "length": 39.37, "unit": "feet"},
                    {"width": 600, "length": 240, "unit": "pixels"},
                ],
                "wall_segments": [wall("Drywall", 160, 240), wall("Lift shaft", 400, 120)],
            }
        ],
        "wall_materials": [
            {"name": "Lift shaft", "thickness_m": 0.3, "rf_properties": {"attenuation_per_m": 40}}
        ],
        "accesspoints": [
            {
                "name": "hall",
                "floorplan_name": "G",
                "dot11_radios": [radio],
                "coordinates": [
                    {"coordinate_xyz": dict(zip(("x", "y", "z", "unit"), place, strict=True))}
                    for place in places
                ],
            }
        ],
    }


def dxf(draw=None, *, unit=4, per_m=1000, binary=False):
    document = ezdxf.new("R2010", units=unit)
    space = document.modelspace()
    for layer, x, thick, y in (
        ("A-WALL-DRYWALL", 8, 0.12, 12),
        ("A-WALL", 20, 0.3, 6),
        ("FURNITURE", 4, 0.5, 9),
    ):
        corners = [(x - thick / 2, 0), (x + thick / 2, 0), (x + thick / 2, y), (x - thick / 2, y)]
        points = [(a * per_m, b * per_m) for a, b in corners]
        space.add_lwpolyline(points, close=True, dxfattribs={"layer": layer})
    space.add_text("Hall", dxfattribs={"layer": "A-WALL"})
    if draw:
        draw(document)
    file = io.BytesIO() if binary else io.StringIO()
    document.write(file, fmt="bin" if binary else "asc")
    return file.getvalue() if binary else file.getvalue().encode()


def walls_to(plan, *points, ap=(2, 3)):
    table = pd.DataFrame(points, columns=["x_m", "y_m"], dtype=float)
    return list(plan.seen_from(Ap(*ap)).locate(table)["walls"])
