import pytest

from collector.checks.network_manager import check_network_manager
from drivers.equipment.setting import Setting
from drivers.networkmanager.bus import Bus
from tests.drivers.networkmanager.desktop import BSSID, UUID, Desktop, profile

SWEEP = [Setting(36, 20, 4)]
CAFE = profile("cafe")


def check(bus, settings=SWEEP):
    return check_network_manager(bus, "wlan0", "wlan1", BSSID, settings)


@pytest.mark.parametrize(
    ("desktop", "status", "words"),
    [
        ({}, "ok", "locked to one BSSID"),
        ({"profiles": [profile(channel=36, band="a")]}, "ok", "locked to one BSSID"),
        ({"states": {"wlan0": (10, 0)}}, "ok", "bgscan"),
        ({"active": None}, "skipped", "no active profile"),
        (
            {"profiles": [profile(bssid=None)]},
            "warning",
            f"nmcli connection modify {UUID} wifi.bssid {BSSID} &&",
        ),
        ({"profiles": [profile(channel=44)]}, "failed", "wifi.channel ''"),
        ({"profiles": [profile(band="bg")]}, "failed", "wifi.band ''"),
        ({"states": {"wlan0": (100, 0), "wlan1": (30, 0)}}, "failed", "nmcli device set wlan1 managed no"),
        ({"profiles": [profile(), CAFE, profile("home")]}, "warning", "'cafe', 'home'"),
        ({"profiles": [profile(), profile("cafe", autoconnect=False)]}, "ok", "locked"),
        ({"control": "auth"}, "warning", "polkit"),
        ({"supplicant": None}, "warning", "netdev"),
    ],
)
def test_each_harmful_setting_gets_the_command_that_mends_it(desktop, status, words):
    finding = check(Desktop(**desktop))
    assert finding.status == status
    assert words in f"{finding.detail} {finding.cure}"


def test_a_channel_lock_fails_a_sweep_of_several_channels():
    assert check(Desktop(profiles=[profile(channel=36)]), [*SWEEP, Setting(44, 20, 4)]).status == "failed"


def test_a_laptop_without_a_system_bus_passes(monkeypatch, tmp_path):
    monkeypatch.setenv("DBUS_SYSTEM_BUS_ADDRESS", f"unix:path={tmp_path}/none")
    assert check(Bus()).status == "ok"
