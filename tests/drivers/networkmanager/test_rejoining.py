"""The states and reasons are NMDeviceState's and NMDeviceStateReason's."""

import errno
from types import SimpleNamespace

import pytest

from drivers.monitor.keeper import ProfileNote
from drivers.networkmanager.rejoining import Rejoiner, connector_of
from tests.drivers.monitor.kernel import Kernel
from tests.drivers.networkmanager.desktop import BSSID, UUID, Desktop, profile

STRANGER = {"02:00:00:00:00:99": 2412}
ACTIVATION = ("ActivateConnection", UUID)


def start(bssid=BSSID, noted=None, joined=None, **desktop):
    bus, told = Desktop([profile(), profile("cafe")], **desktop), []
    rejoiner = Rejoiner(connector_of(bus, "wlan0"), told.append, noted)
    rejoiner.expect(bssid, None)

    def tend(at_s, joined=None):
        bus.asked = []
        rejoiner.tend(joined or {}, at_s)
        return bus.asked

    return SimpleNamespace(
        bus=bus, told=told, rejoiner=rejoiner, tend=tend, first=tend(0, joined or {BSSID: 5180})
    )


def test_a_sound_link_is_left_alone():
    laptop = start()
    assert (laptop.first, laptop.told, laptop.rejoiner.at_home) == ([], [], True)


def test_a_restart_is_followed_by_scans_of_the_aps_channels_alone():
    laptop = start()
    laptop.bus.supplicant = "scanning"
    laptop.rejoiner.expect(BSSID, 5220)
    assert laptop.tend(1) == [("AbortScan", None), ("Scan", [5220, 5180])]
    assert laptop.tend(1.25) == []
    laptop.bus.supplicant = "4way_handshake"
    assert laptop.tend(2) == []


def test_an_ap_on_a_channel_that_nobody_named_is_looked_for_everywhere():
    laptop = start(supplicant="disconnected")
    scans = {at_s: asked for at_s in range(1, 45) if (asked := laptop.tend(at_s))}
    wide_s = next(at_s for at_s, asked in scans.items() if asked == [("Scan", [])])
    assert 15 < min(at_s for at_s in scans if at_s > wide_s) - wide_s < 20


@pytest.mark.parametrize("dialog", [False, True])
def test_a_failed_handshake_is_reported_once_and_the_profile_activated(dialog):
    laptop = start()
    if dialog:
        laptop.bus.states["wlan0"] = (60, 8)
    else:
        laptop.bus.states["wlan0"], laptop.bus.active = (30, 0), None
        laptop.bus.changes = [("wlan0", (120, 60, 7)), ("wlan0", (30, 120, 0))]
    assert [laptop.tend(at_s) for at_s in (1, 2, 3)] == [[ACTIVATION], [], [ACTIVATION]]
    assert ["no-secrets" in each for each in laptop.told] == [True]
    assert "no-secrets" in laptop.rejoiner.trouble
    laptop.bus.states["wlan0"], laptop.bus.active = (100, 0), UUID
    assert (laptop.tend(4, {BSSID: 5180}), laptop.rejoiner.trouble) == ([], None)


def test_an_ap_out_of_range_is_no_trouble():
    laptop = start()
    laptop.bus.states["wlan0"], laptop.bus.active = (30, 0), None
    laptop.bus.changes = [("wlan0", (120, 100, 53))]
    assert (laptop.tend(16), laptop.told, laptop.rejoiner.trouble) == ([ACTIVATION], [], None)


@pytest.mark.parametrize(("bssid", "expected"), [(BSSID, [ACTIVATION]), (None, [])])
def test_another_network_is_left_once_the_surveys_own_is_known(bssid, expected):
    laptop = start(bssid)
    laptop.bus.active = "uuid-cafe"
    assert laptop.tend(30, STRANGER) == expected


def test_another_ap_of_the_same_network_is_left_when_a_scan_shows_ours():
    laptop = start()
    assert laptop.tend(1, STRANGER) == [("Scan", [5180])]
    laptop.bus.heard = [*STRANGER, BSSID]
    assert laptop.tend(2, STRANGER) == [("Roam", BSSID)]


def test_flight_mode_is_respected():
    laptop = start()
    laptop.bus.states["wlan0"], laptop.bus.active = (20, 0), None
    assert laptop.tend(1) == []


def test_a_process_that_may_not_activate_says_so_once():
    laptop = start(control="no", supplicant=None)
    laptop.bus.states["wlan0"], laptop.bus.active = (30, 0), None
    assert [laptop.tend(at_s) for at_s in (1, 4, 7)] == [[], [], []]
    assert ["polkit" in each for each in laptop.told] == [True]


@pytest.mark.parametrize("root", [True, False])
def test_the_profile_is_known_after_a_crash_to_the_same_campaign_alone(monkeypatch, tmp_path, root):
    monkeypatch.setenv("XDG_RUNTIME_DIR", str(tmp_path))
    kernel = Kernel()
    kernel.refuses["edit_alias"] = 0 if root else errno.EPERM
    ProfileNote(kernel, "wlan0", "office.toml").write(UUID)
    assert ProfileNote(kernel, "wlan0", "home.toml").read() is None
    note = ProfileNote(kernel, "wlan0", "office.toml")
    assert start(None, note.read(), STRANGER, active="uuid-cafe").first == [ACTIVATION]
    note.write(None)
    assert (kernel["wlan0"].alias, list(tmp_path.iterdir())) == ("mine", [])
