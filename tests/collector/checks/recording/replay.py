"""A file from `check --record` in the place of the equipment. The drivers that read it are the real ones."""

from contextlib import closing
from dataclasses import dataclass

from drivers.equipment.protocols import Completed, RawFrame, ReadBack
from drivers.frames import Frames, decode_raw
from drivers.monitor.interfaces import Abilities, Association
from drivers.monitor.netlink import Netlink
from drivers.openwrt.inspection import Facts, inspect
from tests.drivers.monitor.test_netlink import Replaying


class RecordedAp:
    name = "recorded"

    def __init__(self, lines):
        self._replies = "\n".join(lines) + "\n"

    def run(self, argv, **_):
        return Completed(0, self._replies, "")


@dataclass
class Replay:
    ap: Facts | None
    abilities: Abilities | None
    links: list[Association]
    frames: Frames


def replayed(recording, monkeypatch):
    abilities, links = None, []
    for adapter in recording["adapters"][:1]:
        kernel = Replaying()
        commands = ("GET_INTERFACE", "GET_WIPHY", "GET_STATION", "GET_SURVEY", "GET_SCAN")
        kernel.instead = {each: bytes.fromhex("".join(adapter["nl80211"].get(each, []))) for each in commands}
        monkeypatch.setattr("drivers.monitor.netlink.IW", lambda kernel=kernel: kernel)
        monkeypatch.setattr(Netlink, "_address", lambda *_: None)
        with closing(Netlink()) as netlink:
            (station,) = (each for each in netlink.interfaces() if each.name == adapter["interface"])
            abilities, links = netlink.abilities(station), netlink.links(station)
    ap = None
    if recording["ap"]:
        ap = inspect(
            RecordedAp(recording["ap"]), bssid=links[0].bssid if links else None, band=recording["band"]
        )
    raw = [
        RawFrame(0, bytes.fromhex(each["header"]).ljust(each["length"], b"\0"))
        for each in recording["frames"]
    ]
    return Replay(ap, abilities, links, decode_raw(raw))


def assert_is_the_lab(replay):
    """As tests/lab configures it: channel 36 at VHT80 and 23 dBm in the US, 50 dB away."""
    assert (replay.ap.release, replay.ap.limits.country, replay.ap.hazard) == ((23, 5), "US", None)
    assert replay.ap.radio.on_air == ReadBack(36, 80, 23)
    (link,) = replay.links
    assert (link.bssid, link.frequency_mhz, link.signal_dbm) == (replay.ap.radio.bssid, 5180, -27)
    assert replay.abilities.monitor
    assert 5180 in replay.abilities.bands[5].frequencies_mhz
    assert set(replay.frames.rssi_dbm) == {-27}
    assert 80 in replay.frames.bandwidth_mhz
