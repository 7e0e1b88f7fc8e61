"""What the page asks of the server."""

import asyncio
import json
from collections.abc import Callable
from pathlib import Path
from string import Template
from typing import Annotated, Any

from fastapi import FastAPI, Query, Request
from fastapi.concurrency import run_in_threadpool
from fastapi.exceptions import RequestValidationError
from fastapi.responses import HTMLResponse, JSONResponse, Response

from collector.errors import InputError, SystemFailure
from collector.files.floor_plans import import_plan
from collector.files.plans.pictures import JPEG
from collector.page import floors, forms, parts
from collector.page.bench_operator import Operator
from collector.page.board import Board
from collector.page.desk import Desk
from collector.page.mapping import Mapper
from collector.page.worker import Workers
from drivers.errors import EquipmentError
from fitting.errors import FitError
from fitting.floorplan.plan import FloorPlan

_STATIC = Path(__file__).with_name("static")
_TYPES = {".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml"}
_WAIT_S, _GLANCE_S = 4.0, 0.03


def page_app(
    token: str, board: Board, mapper: Mapper, workers: Workers, plan: Callable[[], FloorPlan | None]
) -> FastAPI:
    """The routes that only look. They are all that a finished source gets."""
    app = FastAPI(openapi_url=None, redirect_slashes=False)
    for expected in (InputError, FitError, SystemFailure, EquipmentError):
        app.add_exception_handler(expected, _refusal)
    app.add_exception_handler(RequestValidationError, _malformed)
    files = {
        each.relative_to(_STATIC).as_posix(): each for each in _STATIC.rglob("*") if each.suffix in _TYPES
    }
    drawing = workers.keep(mapper)

    @app.get("/")
    def front() -> Response:
        return HTMLResponse(Template((_STATIC / "index.html").read_text("utf-8")).substitute(token=token))

    @app.get("/static/{name:path}")
    async def static(name: str) -> Response:
        if name not in files:
            return Response(status_code=404)
        return Response(files[name].read_bytes(), media_type=_TYPES[files[name].suffix])

    @app.get("/picture/{stamp}")
    def picture(stamp: str) -> Response:
        for each in (plan() or FloorPlan()).pictures:
            if each.data and parts.stamp(each) == stamp:
                return Response(
                    each.data, media_type="image/jpeg" if each.data.startswith(JPEG) else "image/png"
                )
        return Response(status_code=204)  # it has just been replaced

    @app.get("/state")
    async def state(after: int = 0, wait: bool = False) -> Response:
        for _ in range(round(_WAIT_S / _GLANCE_S) if wait else 0):
            if board.revision > after or board.closed:
                break
            await asyncio.sleep(_GLANCE_S)
        return _Json(board.since(after))

    @app.post("/map")
    def draw(wish: forms.Wish) -> Response:
        return _Json(drawing.call(Mapper.draw, board["data"], wish))

    @app.post("/advice")
    def advise(wish: forms.Wish) -> Response:
        return _Json(drawing.call(Mapper.advise, board["data"], wish))

    @app.post("/place")
    def place(wish: forms.Wish) -> Response:
        return _Json(drawing.call(Mapper.place, board["data"], wish))

    @app.post("/report")
    def report(wish: forms.Wish) -> Response:
        return _Json(workers.once(Mapper.report, mapper, board["data"], wish))

    return app


def add_surveying(app: FastAPI, desk: Desk, operator: Operator, workers: Workers) -> None:
    """The routes that write and measure."""

    @app.post("/plan/import")
    async def open_plan(
        request: Request,
        name: Annotated[str, Query(max_length=300)],
        floor: Annotated[int, Query(ge=-500, le=500)] = 0,
        page: Annotated[int, Query(ge=1)] = 1,
        layer: Annotated[list[str] | None, Query()] = None,
    ) -> Response:
        content, layers = await request.body(), dict.fromkeys(layer, "") if layer else None
        opened = await run_in_threadpool(
            lambda: workers.once(import_plan, content, name, floor=floor, page=page, layers=layers)
        )
        if opened.layers and not opened.plan.walls and not layer:
            return _Json({"layers": list(opened.layers.items())})
        await run_in_threadpool(desk.open_plan, opened.plan, scaled=opened.scaled)
        return _Json({"warnings": opened.warnings})

    @app.post("/plan/drawing")
    def draw(form: forms.Drawn) -> Response:
        return _Json({"revision": desk.draw(form)})

    @app.post("/plan/scale")
    def scale(form: forms.Scale) -> None:
        desk.move_floor(form, floors.Move.to_scale(form.ends, form.length_m), gives_scale=True)

    @app.post("/plan/line-up")
    def line_up(form: forms.LineUp) -> None:
        desk.move_floor(form, floors.Move.matching(form.pairs), picture_only=form.picture_only)

    @app.post("/plan/turn")
    def turn(form: forms.OfFloor) -> None:
        desk.move_floor(form, floors.QUARTER_TURN)

    actions: dict[str, Callable[..., None]] = {
        "/plan/discard": desk.discard_draft,
        "/equipment": desk.equip,
        "/point": desk.correct,
        "/check": operator.check,
        "/measure": operator.measure,
        "/walk/turn": operator.turn,
        "/walk/end": operator.end_walk,
        "/cancel": operator.cancel,
        "/answer": operator.live.answer,
    }
    for path, action in actions.items():
        app.post(path)(action)


class _Json(JSONResponse):
    def render(self, content: Any) -> bytes:
        """In ASCII, which also carries a name that is not valid Unicode."""
        return json.dumps(content, separators=(",", ":"), allow_nan=False).encode()


def _refusal(_request: Request, error: Exception) -> Response:
    """Status 200: the page shows it, and a browser would log any other as a fault of the page."""
    return _Json({"error": str(error)})


def _malformed(_request: Request, error: Exception) -> Response:
    """Without the value, which may be a password."""
    assert isinstance(error, RequestValidationError)
    first = error.errors()[0]
    return _Json({"error": f"{first['loc'][-1]}: {first['msg']}."})
