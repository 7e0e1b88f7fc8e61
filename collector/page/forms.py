"""What the page sends."""

from typing import Annotated, Any, Literal

from pydantic import BaseModel, ConfigDict, Field

from fitting.floorplan.drawing import Ap

Metres = Annotated[float, Field(ge=-1e7, le=1e7)]
Floor = Annotated[int, Field(ge=-500, le=500)]
Text = Annotated[str, Field(max_length=1000)]
Xy = tuple[Metres, Metres]


class Form(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, hide_input_in_errors=True)


class Place(Form):
    x_m: Metres
    y_m: Metres
    floor: Floor


class Drawn(Form):
    """The plan's own reader checks the tables."""

    revision: int
    walls: list[dict[str, Any]]
    outlines: list[dict[str, Any]]
    aps: list[dict[str, Any]]
    floor_height_m: float


class OfFloor(Form):
    revision: int
    floor: Floor


class Scale(OfFloor):
    ends: tuple[Xy, Xy]
    length_m: Annotated[float, Field(gt=0, le=10_000)]


class LineUp(OfFloor):
    pairs: Annotated[list[tuple[Xy, Xy]], Field(min_length=1, max_length=2)]  # a spot, and where it belongs
    picture_only: bool = False


class Equipment(Form):
    method: Literal["scan", "sweep"]
    fields: dict[str, Text]


class Target(Form):
    place: Place | None = None
    location: Text = ""
    redo: bool = False


class Correction(Form):
    location: Text
    place: Place | None = None
    rename: Text | None = None
    excluded: bool | None = None


class Answer(Form):
    id: int
    text: Annotated[str, Field(max_length=1000, repr=False)]


class Imagined(Place):
    ap: Text


class Wish(Form):
    """Which map."""

    floor: Floor = 0
    band: Literal["2.4", "5", "6"] | None = None
    ap: Text | None = None
    min_rssi_dbm: float = -67
    imagined: Annotated[list[Imagined], Field(max_length=50)] = []

    @property
    def new_aps(self) -> list[Ap]:
        return [Ap(**each.model_dump()) for each in self.imagined]
