"""recordings/ holds files from `check --record`. A file that is put there is replayed."""

import json
import struct
from pathlib import Path

import pytest

from collector.checks.recording import ap_replies, nl80211
from collector.checks.recording.aliases import Aliases
from collector.checks.recording.headers import sample_headers
from drivers.equipment.protocols import RawFrame
from drivers.openwrt.inspection import inspect, raw_replies
from tests.collector.checks.recording.replay import RecordedAp, assert_is_the_lab, replayed
from tests.collector.checks.test_command import bench  # noqa: F401
from tests.drivers.frames.building import data, radiotap, signal, vht
from tests.drivers.monitor.test_netlink import Replaying
from tests.drivers.openwrt.router import BSSID, Router

RECORDINGS = Path(__file__).with_name("recordings")
AP, LAPTOP, NEIGHBOUR = "a4:2b:b0:11:22:33", "3c:a9:f4:44:55:66", "f0:9f:c2:77:88:99"


@pytest.mark.parametrize("path", sorted(RECORDINGS.glob("*.json")), ids=lambda path: path.stem)
def test_the_ap_the_adapter_and_the_frames_of_a_recording_agree(path, monkeypatch):
    replay = replayed(json.loads(path.read_text()), monkeypatch)
    assert replay.abilities.bands
    if replay.ap:
        assert replay.ap.radio.bssid in [link.bssid for link in replay.links]
        assert replay.ap.radio.on_air.channel in replay.ap.limits.max_power_dbm
    if len(replay.frames):
        assert min(abs(link.signal_dbm - replay.frames.rssi_dbm.max()) for link in replay.links) <= 10


def test_the_labs_recording_replays_as_the_lab(monkeypatch):
    assert_is_the_lab(replayed(json.loads((RECORDINGS / "lab.json").read_text()), monkeypatch))


def test_the_aps_replies_lose_every_secret_and_keep_their_meaning(program, tmp_path):
    router = Router(program, tmp_path)
    router.put(mlo="", busy_ms=250, noise=-95, surveyed=0)
    router.console(
        "uci set wireless.default_radio1.auth_secret=radius-secret; uci commit; ubus call network reload\n"
        "uci set wireless.default_radio1.key=12345678; uci set network.lan.ipaddr=192.0.2.9\n"
        "uci set wireless.smiths=wifi-iface; uci set wireless.smiths.macaddr=02:11:22:33:44:55"
    )
    router.put(starting=0)
    raw = raw_replies(router)
    private = ["wifi-secret", "radius-secret", "12345678", "192.0.2.9", "smiths", "ssid survey", '"survey"']
    private += ["attic", "02:11:22", BSSID, "02:00:00:00:00:09", "02:00:00:00:00:ff"]
    text = ap_replies.without_secrets(raw, Aliases())
    assert [word for word in private if word in raw] == private
    assert [word for word in private if word in text] == []
    live, again = inspect(router), inspect(RecordedAp(text.splitlines()))
    assert (again.firmware, again.limits, again.radio.on_air) == (
        live.firmware,
        live.limits,
        live.radio.on_air,
    )
    assert [edit.option for edit in again.pending.hazards(again.radio)] == ["key", "ipaddr"]
    assert "-95 dBm" in text


def attribute(kind, value):
    return struct.pack("HH", 4 + len(value), kind) + value + bytes(-len(value) % 4)


def raw(address):
    return bytes.fromhex(address.replace(":", ""))


def test_nl80211_messages_lose_names_and_addresses_wherever_they_are_nested():
    frequency = attribute(38, struct.pack("I", 5180))
    body = attribute(4, b"wlx3ca9f4445566\0") + attribute(6, raw(LAPTOP)) + attribute(52, b"smiths")
    body += attribute(0x8000 | 312, attribute(1, attribute(6, raw(AP)) + frequency)) + attribute(999, raw(AP))
    kept = nl80211.without_addresses(bytes(20) + body, Aliases())
    assert [each for each in (b"3ca9f4", b"smiths", raw(LAPTOP), raw(AP)) if each in kept] == []
    assert frequency in kept


def test_of_a_scan_only_the_laptops_own_network_is_kept():
    entry = attribute(1, raw(AP)) + attribute(6, b"\0\6smiths")
    assert nl80211.without_addresses(bytes(20) + attribute(47, entry), Aliases()) is None
    kept = nl80211.without_addresses(bytes(20) + attribute(47, entry + attribute(9, b"\1\0\0\0")), Aliases())
    assert (raw(AP) in kept, b"smiths" in kept) == (False, False)


def test_a_few_of_the_aps_frames_are_kept_without_their_bodies():
    radio = radiotap(signal(-47) | vht(9, 2, width=4))
    frames = [
        RawFrame(0, radio + data(b"payload" * 200, sender=sender, receiver=LAPTOP))
        for sender in [NEIGHBOUR] * 5 + [AP] * 50
    ]
    kept = sample_headers([RawFrame(0, b"\0"), *frames], AP, Aliases())
    assert [each["length"] for each in kept] == [len(frames[0].data)] * 3
    header = bytes.fromhex(kept[0]["header"])
    assert header.startswith(radio)
    assert [each for each in (raw(AP), raw(LAPTOP), b"pa") if each in header] == []


def test_a_bench_that_fails_is_recorded_too(bench, cli, tmp_path, monkeypatch):  # noqa: F811
    monkeypatch.setattr("drivers.monitor.netlink.IW", Replaying)
    bench.check(more="[sweep]\nchannels = [149]")
    record = ("check", tmp_path / "office.toml", "--record")
    assert cli(*record, tmp_path / "bench.json").code == 1
    recording = json.loads((tmp_path / "bench.json").read_text())
    assert recording["checks"]["regulatory"] == "failed"
    replay = replayed(recording, monkeypatch)
    assert (replay.ap.model, set(replay.frames.rssi_dbm), replay.links[0].signal_dbm) == ("Test", {-47}, -27)

    campaign = (tmp_path / "office.toml").read_text()
    assert cli(*record, tmp_path / "office.toml").code == 2
    assert (tmp_path / "office.toml").read_text() == campaign
