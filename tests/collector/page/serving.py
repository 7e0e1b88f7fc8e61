"""`tmb-survey serve` as a process, and a client that asks what the page would."""

import io
import os
import signal
import subprocess
import sys
import time
from pathlib import Path
from urllib.parse import parse_qs, urlsplit

import httpx
from PIL import Image, ImageDraw

from collector.campaign.examples import example
from collector.files.floor_plans import read_floor_plan

PATIENCE_S = 120
PX_PER_M = 20
BARE_SCAN = '[ap]\nkind = "simulated"\n[capture]\nmethod = "scan"\nssids = ["sim-office"]\n'


def wait_for(condition, what):
    deadline = time.monotonic() + PATIENCE_S
    while not (found := condition()):
        assert time.monotonic() < deadline, f"Waited in vain for {what}."
        time.sleep(0.03)
    return found


def drawing(floor=0, kind="PNG"):
    """A picture of a floor of the simulated building, 40 by 20 m from edge to edge."""
    image = Image.new("RGB", (40 * PX_PER_M, 20 * PX_PER_M), "white")
    for wall in read_floor_plan(example("building-plan.toml")).walls:
        if wall.floor == floor:
            points = [(x * PX_PER_M, (20 - y) * PX_PER_M) for x, y in wall.points_m]
            ImageDraw.Draw(image).line(points, "black", 3)
    file = io.BytesIO()
    image.save(file, kind)
    return file.getvalue()


class Server:
    def __init__(self, arguments, folder, *, installed=None, program=("-m", "collector")):
        self._errors = Path(folder, f"serve-{time.monotonic_ns()}.log")
        code = str(installed or Path(__file__).parents[3])
        command = [sys.executable, *program, "serve", "--no-browser", *map(str, arguments)]
        with self._errors.open("w") as errors:
            self.process = subprocess.Popen(
                command,
                cwd=folder,
                env=os.environ | {"PYTHONPATH": code},
                stdout=subprocess.PIPE,
                stderr=errors,
                text=True,
            )
        self.address = self.process.stdout.readline().strip()
        assert self.address.startswith("http://127.0.0.1:"), self.errors
        parts = urlsplit(self.address)
        self.port, self.origin, (self.token,) = (
            parts.port,
            f"http://{parts.netloc}",
            parse_qs(parts.query)["token"],
        )
        self.client = httpx.Client(
            base_url=f"{self.origin}/{self.token}/",
            headers={"Origin": self.origin},
            timeout=PATIENCE_S,
            trust_env=False,
        )

    @property
    def errors(self):
        return self._errors.read_text()

    @property
    def state(self):
        return self.client.get("state").json()["parts"]

    @property
    def points(self):
        return {point["location"]: point for point in self.state["points"]}

    def refusal(self, route, **body):
        return self.client.post(route, json=body).json()["error"]

    def post(self, route, **body):
        answer = self.client.post(route, json=body).json()
        assert not (answer and "error" in answer), answer
        return answer

    def upload(self, content, name="plan.png", **query):
        return self.client.post("plan/import", params={"name": name, **query}, content=content).json()

    def on_plan(self, route, **body):
        return self.post(route, revision=self.state["plan"]["revision"], **body)

    def draw(self, **changes):
        plan = self.state["plan"]
        keys = ("revision", "walls", "outlines", "aps", "floor_height_m")
        return self.client.post("plan/drawing", json={key: plan[key] for key in keys} | changes).json()

    def idle(self):
        return wait_for(lambda: (state := self.state)["activity"] is None and state, "the work to end")

    def measure(self, x_m, y_m, floor=0):
        self.post("measure", place={"x_m": x_m, "y_m": y_m, "floor": floor})
        return self.idle()["last"]

    def stop(self, number=signal.SIGINT):
        self.process.send_signal(number)
        return self.process.wait(PATIENCE_S)

    def close(self):
        self.client.close()
        with self.process:
            self.stop()
