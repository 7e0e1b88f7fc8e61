"""From the port to the last restore."""

import errno
import os
import socket
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager
from typing import Any

import uvicorn
from fastapi import FastAPI

from collector.errors import InputError
from collector.files.floor_plans import MAX_PLAN_BYTES
from collector.measuring.stopping import stopping
from collector.page import parts
from collector.page.bench_operator import Operator
from collector.page.board import Board
from collector.page.desk import Desk
from collector.page.guard import LOOPBACK, Guard, Keys
from collector.page.mapping import Mapper
from collector.page.routes import add_surveying, page_app
from collector.page.survey_files import SurveyFiles
from collector.page.worker import Workers
from fitting.data.observations import Observations
from fitting.floorplan.plan import FloorPlan

Announce = Callable[[Keys], None]


def survey(files: SurveyFiles, port: int, announce: Announce) -> None:
    """Serves until a signal raises `Stopped`."""
    with stopping() as stopper, _listener(port) as listener, ExitStack() as stack:
        keys, board = Keys(listener.getsockname()[1]), Board()
        board.post(survey=_heading(files.folder.absolute().name, files.simulated, exploring=False))
        desk, workers = Desk(files, board, stack), stack.enter_context(closing(Workers()))
        operator = Operator(desk)
        app = page_app(keys.token, board, Mapper(files.folder), workers, lambda: desk.shown_plan)
        add_surveying(app, desk, operator, workers)
        with _serving(app, keys, listener, board, workers, operator.tend):
            announce(keys)
            operator.run(stopper)


def explore(observations: Observations, name: str, port: int, announce: Announce) -> None:
    """Like `survey`, but it writes nothing and has no route to any equipment."""
    plan = observations.floor_plan or FloorPlan()
    with stopping(), _listener(port) as listener, closing(Workers()) as workers:
        keys, board = Keys(listener.getsockname()[1]), Board()
        board.post(
            survey=_heading(name, observations.simulated, exploring=True),
            plan=parts.plan_part(plan, 0),
            points=parts.observed_points(observations),
        )
        app = page_app(keys.token, board, Mapper(observations), workers, lambda: plan)
        with _serving(app, keys, listener, board, workers):
            announce(keys)
            while True:
                time.sleep(1)


def _heading(name: str, simulated: bool, *, exploring: bool) -> dict[str, Any]:
    return {"name": name, "simulated": simulated, "exploring": exploring, "upload_bytes": MAX_PLAN_BYTES}


def _listener(port: int) -> socket.socket:
    try:
        return socket.create_server((LOOPBACK, port))
    except OSError as error:
        if error.errno not in (errno.EADDRINUSE, errno.EACCES):
            raise
        raise InputError(
            f"Port {port} cannot be used: {os.strerror(error.errno)}. Give another --port, or 0 for any."
        ) from None


@contextmanager
def _serving(
    app: FastAPI,
    keys: Keys,
    listener: socket.socket,
    board: Board,
    workers: Workers,
    tend: Callable[[], None] = lambda: None,
) -> Iterator[None]:
    async def each_second() -> None:
        tend()

    config = uvicorn.Config(
        Guard(app, keys, MAX_PLAN_BYTES),
        access_log=False,  # every address holds the token
        log_level="error",
        lifespan="off",
        ws="none",
        proxy_headers=False,
        server_header=False,
        callback_notify=each_second,
        timeout_notify=0,
        timeout_graceful_shutdown=2,
    )
    server = uvicorn.Server(config)
    thread = threading.Thread(target=server.run, args=([listener],), name="page", daemon=True)
    thread.start()
    try:
        yield
    finally:
        server.should_exit = board.closed = True
        workers.close()
        thread.join(5)
