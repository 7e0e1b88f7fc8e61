"""Runs in the guest, and asks of `serve` what a tab would. It prints what it saw, as JSON."""

import json
import sys
from http.client import HTTPConnection

host, _, token = sys.argv[1].removeprefix("http://").partition("/?token=")


def ask(route, body=None):
    connection = HTTPConnection(host)
    headers = {"Origin": f"http://{host}", "Content-Type": "application/json"}
    content = None if body is None else json.dumps(body)
    connection.request("POST" if content else "GET", f"/{token}/{route}", content, headers)
    answer = json.load(connection.getresponse())
    assert not (answer and "error" in answer), answer
    return answer


def follow(until=lambda activity: activity is None):
    """The state at the end, and each live reading on the way."""
    state, revision, readings = {}, 0, []
    while True:
        news = ask(f"state?after={revision}&wait=true")
        state, revision = state | news["parts"], news["revision"]
        readings.append((state["activity"] or {}).get("rssi_dbm"))
        if until(state["activity"]):
            return state | {"readings": sorted({*readings} - {None})}


def measure(x_m, y_m):
    ask("measure", {"place": {"x_m": x_m, "y_m": y_m, "floor": 0}})


seen = {}
drawing = {"walls": [], "outlines": [], "aps": [{"x_m": 1, "y_m": 1}], "floor_height_m": 3}
ask("plan/drawing", drawing | {"revision": follow()["plan"]["revision"]})
ask("equipment", {"method": "sweep", "fields": {"tx_power_dbm": "4, 10", "duration_s": "60"}})
measure(9, 9)
follow(lambda activity: activity is None or activity["rssi_dbm"] is not None)
ask("cancel", {})
seen["cancelled"] = follow()
ask("equipment", {"method": "sweep", "fields": {"duration_s": "2"}})
measure(4, 5)
seen["measured"] = follow()
print(json.dumps(seen))
