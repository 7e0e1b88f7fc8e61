"""replies/ holds the bytes that Linux 6.1 answered in the radio lab. The values are what `iw` showed."""

import errno
import gzip
from contextlib import closing
from pathlib import Path
from unittest.mock import Mock

import pytest
from pyroute2 import NetlinkError
from pyroute2.netlink.nl80211 import NL80211_VALUES, nl80211cmd

from drivers.monitor.interfaces import Interface, NoWifi, Peer, Refused
from drivers.monitor.netlink import Netlink

STATION = Interface("wlan1", 3, 1, "managed", "02:00:00:00:01:00", 5180, 80)


class Replaying:
    prid = 30
    refusal = None

    def nlm_request(self, message, **_):
        if self.refusal:
            raise NetlinkError(self.refusal)
        message.encode()
        self.sent = bytes(message.data)
        command = NL80211_VALUES[message["cmd"]].removeprefix("NL80211_CMD_")
        path = Path(__file__).with_name("replies") / f"{command}.gz"
        rest = gzip.decompress(path.read_bytes()) if path.exists() else b""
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


def test_abilities_are_those_of_the_5_ghz_band(netlink):
    can = netlink.abilities(STATION)
    assert (can.monitor, can.widest_mhz) == (True, 160)
    assert {5180, 5260, 5825} <= can.frequencies_mhz
    assert not {2412, 5890, 5955} & can.frequencies_mhz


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
