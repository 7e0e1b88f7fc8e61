"""replies/ holds the bytes that Linux 6.1 answered in the radio lab. The values are what `iw` showed."""

import errno
import gzip
import struct
from contextlib import closing
from pathlib import Path
from unittest.mock import Mock

import pytest
from pyroute2 import NetlinkError
from pyroute2.netlink.nl80211 import NL80211_VALUES, nl80211cmd

from drivers.equipment.protocols import ChannelSurvey
from drivers.equipment.setting import Setting
from drivers.monitor import replies
from drivers.monitor.interfaces import Interface, NoWifi, Peer, Refused
from drivers.monitor.laptop import monitoring
from drivers.monitor.netlink import Netlink

STATION = Interface("wlan1", 3, 1, "managed", "02:00:00:00:01:00", 5180, 80)


class Replaying:
    prid = 30
    refusal = None

    def __init__(self):
        self.instead = {}

    def nlm_request(self, message, **_):
        if self.refusal:
            raise NetlinkError(self.refusal)
        message.encode()
        self.sent = bytes(message.data)
        command = NL80211_VALUES[message["cmd"]].removeprefix("NL80211_CMD_")
        path = Path(__file__).with_name("replies") / f"{command}.gz"
        rest = gzip.decompress(path.read_bytes()) if path.exists() else b""
        rest = self.instead.get(command, rest)
        while rest:
            reply = nl80211cmd(rest)
            reply.decode()
            yield reply
            rest = rest[reply.length :]

    def close(self):
        pass


@pytest.fixture
def kernel(monkeypatch):
    kernel = Replaying()
    monkeypatch.setattr("drivers.monitor.netlink.IW", lambda: kernel)
    return kernel


@pytest.fixture
def netlink(kernel):
    with closing(Netlink()) as netlink:
        yield netlink


def test_interfaces_and_the_link_are_read(netlink):
    assert netlink.interfaces() == [Interface("wlan2", 4, 2, "managed", "02:00:00:00:02:00"), STATION]
    peer = netlink.peer(STATION)
    assert peer == Peer("02:00:00:00:00:00", -27, peer.connected_s)
    assert netlink.power_save(STATION) is True


def test_abilities_are_read_for_each_band(netlink):
    can = netlink.abilities(STATION)
    assert can.monitor
    assert {band: each.widest_mhz for band, each in can.bands.items()} == {
        2.4: {"ht": 40, "he": 20, "eht": 20},
        5: {"ht": 40, "vht": 160, "he": 160, "eht": 160},
        6: {"he": 160, "eht": 160},
    }
    assert {5180, 5260, 5825} <= can.bands[5].frequencies_mhz
    assert not {2412, 5890, 5955} & can.bands[5].frequencies_mhz
    assert can.bands[2.4].frequencies_mhz == set(range(2412, 2463, 5))


def test_tuning_is_encoded_as_nl80211_h_defines_it(kernel, netlink):
    netlink.tune(STATION, 5180, 80, 5210)
    # NL80211_CMD_SET_CHANNEL, then IFINDEX, WIPHY_FREQ, CHANNEL_WIDTH and CENTER_FREQ1.
    words = memoryview(kernel.sent[20:]).cast("I").tolist()
    assert kernel.sent[16] == 65
    assert [(kind >> 16, value) for kind, value in zip(words[::2], words[1::2], strict=True)] == [
        (3, 3),
        (38, 5180),
        (159, 3),
        (160, 5210),
    ]


@pytest.mark.parametrize(("code", "cure"), [(errno.EPERM, "sudo"), (errno.ERFKILL, "rfkill unblock")])
def test_a_refusal_names_the_request_and_the_cure(kernel, netlink, code, cure):
    kernel.refusal = code
    with pytest.raises(Refused, match=f"turn wlan1's power save off.*{cure}"):
        netlink.set_power_save(STATION, False)


def test_a_driver_without_power_save_has_it_off(kernel, netlink):
    kernel.refusal = errno.EOPNOTSUPP
    assert netlink.power_save(STATION) is False


def test_a_kernel_without_wifi_says_so(monkeypatch):
    monkeypatch.setattr("drivers.monitor.netlink.IW", Mock(side_effect=NetlinkError(errno.ENOENT)))
    with pytest.raises(NoWifi, match="Plug in an adapter"):
        Netlink()


def nest(attributes):
    """By nl80211.h's numbers. An int is a u32."""
    packed = b""
    for key, value in attributes.items():
        data = (
            nest(value)
            if isinstance(value, dict)
            else struct.pack("I", value)
            if isinstance(value, int)
            else value
        )
        packed += struct.pack("HH", 4 + len(data), key) + data + bytes(-len(data) % 4)
    return packed


def message(attributes):
    body = nest(attributes)
    return struct.pack("IHHII4x", 20 + len(body), 30, 2, 0, 0) + body


def mac(last):
    return bytes([2, 0, 0, 0, 0, last])


@pytest.mark.parametrize(
    ("rate", "expected"),
    [
        ({5: 3000, 2: b"\x0f", 3: b"", 4: b""}, ("ht", 7, 2, 40, 0.4, None)),
        ({5: 7800, 6: b"\x09", 7: b"\x02", 8: b""}, ("vht", 9, 2, 80, 0.8, None)),
        ({5: 65, 6: b"\x00", 7: b"\x01"}, ("vht", 0, 1, 20, 0.8, None)),
        ({13: b"\x0b", 14: b"\x02", 15: b"\x01", 10: b""}, ("he", 11, 2, 160, 1.6, None)),
        ({13: b"\x03", 14: b"\x01", 15: b"\x00", 17: b"\x02"}, ("he", 3, 1, None, 0.8, None)),
        ({19: b"\x0d", 20: b"\x02", 21: b"\x02", 18: b""}, ("eht", 13, 2, 320, 3.2, None)),
        ({5: 55}, ("legacy", None, None, None, None, 5.5)),
        ({5: 4333}, (None,) * 6),  # brcmfmac
        ({}, (None,) * 6),
    ],
)
def test_a_sample_has_the_rate_of_the_last_frame_received(kernel, netlink, rate, expected):
    sent = {6: b"\x01", 7: b"\x01"}
    kernel.instead["GET_STATION"] = message({6: mac(1), 21: {7: struct.pack("b", -61), 8: sent, 14: rate}})
    assert replies.sample(netlink.peer(STATION), 5, 99) == (5, "02:00:00:00:00:01", 99, -61, *expected)


def test_a_survey_gives_signed_noise_and_nothing_that_the_driver_left_out(kernel, netlink):
    times = {4: struct.pack("Q", 5000), 5: struct.pack("Q", 1200)}
    kernel.instead["GET_SURVEY"] = message({84: {1: 5180, 2: b"\xa4"} | times}) + message({84: {1: 5200}})
    assert netlink.channel_surveys(STATION) == [ChannelSurvey(5180, 5000, 1200, -92), ChannelSurvey(5200)]


def test_of_a_multi_link_connection_the_surveyed_link_is_followed(kernel, monkeypatch):
    links = {
        1: {313: b"\0", 6: mac(0x10), 38: 2437, 159: 1},
        2: {313: b"\1", 6: mac(0x11), 38: 5180, 159: 3},
        3: {313: b"\2", 6: mac(0x12)},
    }
    stranger = message({47: {1: mac(0xEE), 2: 5180}})
    kernel.instead = {
        "GET_INTERFACE": message({1: 987654, 3: 3, 4: b"wlan1\0", 5: 2, 6: mac(0x1F), 312: links}),
        "GET_STATION": message({6: mac(0xAF), 21: {7: struct.pack("b", -50)}}),
        "GET_SCAN": stranger
        + b"".join(message({47: {1: mac(0xA0 + n), 9: 1, 21: bytes([n])}}) for n in (0, 1)),
        "GET_POWER_SAVE": message({93: 0}),
    }
    monkeypatch.setattr(Netlink, "_address", lambda self, interface: "192.0.2.10")
    monkeypatch.setattr(Netlink, "alias", lambda self, interface: "")
    monkeypatch.setattr(Netlink, "is_up", lambda self, interface: True)
    ap = "02:00:00:00:00:a1"
    with monitoring("wlan1", method="station") as laptop:
        assert laptop.wait_for_link(0, ap, 5180, 80)
        assert (laptop.associated_bssid(), laptop.station) == (ap, "02:00:00:00:00:11")
        with laptop.polling(Setting(36, 80, 23)) as poller:
            assert [each.bssid for each in poller.read(0)] == [ap]
            assert "MLO" in poller.fault()
