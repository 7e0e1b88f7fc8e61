"""A tab on the page, worked as a user works it."""

from pathlib import Path

from playwright.sync_api import expect

from tests.collector.page.serving import PATIENCE_S

QUIET = ("background-networking", "component-update", "sync", "quic", "gpu")
FLAGS = [*(f"--disable-{name}" for name in QUIET), "--no-first-run"]
AXE = Path(__file__).parents[3] / "node_modules" / "axe-core" / "axe.min.js"
LAPTOP = {"width": 1280, "height": 720}

expect.set_options(timeout=PATIENCE_S * 500)


class Tab:
    def __init__(self, browser, server, **options):
        self.server, self.troubles, self.clicks = server, [], 0
        self.page = page = browser.new_page(**{"viewport": LAPTOP, "reduced_motion": "reduce"} | options)
        page.set_default_timeout(PATIENCE_S * 1000)
        page.on(
            "console",
            lambda message: message.type in ("error", "warning") and self.troubles.append(message.text),
        )
        page.on("pageerror", lambda error: self.troubles.append(error.stack))
        page.on("dialog", lambda dialog: (self.troubles.append(dialog.message), dialog.dismiss()))
        own = (server.origin, f"blob:{server.origin}")
        page.on("request", lambda sent: sent.url.startswith(own) or self.troubles.append(sent.url))
        page.goto(server.address)
        self.mapped()

    def __getitem__(self, selector):
        return self.page.locator(selector)

    def press(self, name):
        self.clicks += 1
        self.page.get_by_role("button", name=name).first.click()

    def open_plan(self, content, name="plan.png"):
        with self.page.expect_file_chooser() as choosing:
            self.press("Open a plan")
        self.clicks += 1
        choosing.value.set_files({"name": name, "mimeType": "application/octet-stream", "buffer": content})

    def pixel(self, x_m, y_m):
        x, y = self.page.evaluate(
            "async ([view, at]) => (await import(view)).toScreen(at)",
            [f"/{self.server.token}/static/canvas/view.js", [x_m, y_m]],
        )
        box = self["#map"].bounding_box()
        return box["x"] + x, box["y"] + y

    def point(self, x_m, y_m):
        self.page.mouse.move(*self.pixel(x_m, y_m))

    def click(self, x_m, y_m):
        self.clicks += 1
        self.page.mouse.click(*self.pixel(x_m, y_m))

    def drag(self, start, end):
        self.point(*start)
        self.page.mouse.down()
        self.page.mouse.move(*self.pixel(*end), steps=3)
        self.page.mouse.up()

    def set_scale(self, start, end, length_m):
        self.click(*start)
        self.click(*end)
        self.page.keyboard.type(f"{length_m}\n")
        expect(self["#length-form"]).to_be_hidden()

    def measure(self, x_m, y_m):
        name = f"P{len(self.server.points) + 1}"
        self.click(x_m, y_m)
        self.measured(name)

    def measured(self, name):
        expect(self["#live-title"]).to_have_text(f"Measured {name}")

    def mapped(self):
        expect(self["#map"]).to_have_attribute("aria-busy", "false")

    def colour_at(self, x_m, y_m):
        (x, y), box = self.pixel(x_m, y_m), self["#map"].bounding_box()
        return self["#map"].evaluate(
            """async (canvas, [x, y]) => {
                await new Promise(requestAnimationFrame);
                const copy = new OffscreenCanvas(1, 1).getContext("2d");
                copy.drawImage(canvas, -x, -y);
                return [...copy.getImageData(0, 0, 1, 1).data].slice(0, 3);
            }""",
            [round(x - box["x"]), round(y - box["y"])],
        )

    def serious_findings(self):
        """Of axe, and any target that is too small for a finger."""
        if not self.page.evaluate("'axe' in window"):
            self.page.evaluate(AXE.read_text() + "; 0")
        found = self.page.evaluate("axe.run({preload: false}).then((result) => result.violations)")
        # Found and measured in one step: a button that a redraw replaces in between would measure nothing.
        small = self.page.evaluate(
            """[...document.querySelectorAll("button, select")]
                .filter((e) => e.checkVisibility({visibilityProperty: true}) && e.offsetWidth > 0)
                .filter((e) => Math.min(e.offsetWidth, e.offsetHeight) < 44)
                .map((e) => e.textContent)"""
        )
        serious = [each for each in found if each["impact"] in ("serious", "critical")]
        return small + [(each["id"], [node["target"] for node in each["nodes"]]) for each in serious]
