"""A new user's first commands, on a laptop that has just joined its AP."""

import json
import tomllib

import pytest

from tests.collector.checks.recording.replay import assert_is_the_lab, replayed
from tests.lab.wiring import AP

pytestmark = pytest.mark.lab


def test_a_detected_campaign_passes_check_and_its_recording_replays(bench, monkeypatch):
    bench.run(f"printf 'Host attic\\n HostName {AP}\\n' >~/.ssh/config")
    bench.tool("init", "first.toml", "--detect")
    assert bench.calls("") == []
    campaign = tomllib.loads((bench.guest.share / "first.toml").read_text())
    assert (campaign["ap"]["host"], campaign["capture"]["interface"]) == ("attic", "wlan1")
    assert (campaign["sweep"]["band"], campaign["sweep"]["channels"]) == (5, [36])

    bench.tool("check", "first.toml", "--survey", "/srv/surveys/first", "--record", "bench.json")
    text = (bench.guest.share / "bench.json").read_text()
    addresses = ["02:00:00:00:00:00", "02:00:00:00:01:00"]
    in_nl80211 = ["0a000600" + each.replace(":", "") for each in addresses]  # NL80211_ATTR_MAC
    private = ["lab-wifi-key", "ssid lab", "attic", "192.0.2", *addresses, *in_nl80211]
    assert [word for word in private if word in text] == []
    assert_is_the_lab(replayed(json.loads(text), monkeypatch))
    bench.run("rm ~/.ssh/config")
    assert bench.changes() == ""
