"""Every band and PHY, and the ways in which one router's radio differs from another's."""

import pytest

from drivers.equipment.protocols import Occupancy, ReadBack, SettingRefused
from drivers.equipment.setting import Setting
from drivers.errors import EquipmentError
from drivers.openwrt.inspection import inspect
from tests.drivers.openwrt.router import BSSID
from tests.drivers.openwrt.test_access_point import ORIGINAL, run


@pytest.mark.parametrize(
    ("own", "setting", "asked"),
    [
        (("2g", 1, "HT20"), Setting(6, 40, 10), "6 HT40"),
        (("2g", 1, "HT20"), Setting(1, 20, 10, phy="he"), "1 HE20"),
        (("5g", 36, "HE80"), Setting(36, 80, 10, phy="vht"), "36 VHT80"),
        (("5g", 36, "HE80"), Setting(40, 40, 10, phy="ht"), "40 HT40"),
        (("6g", 37, "HE80"), Setting(53, 160, 10, 6), "53 HE160"),
        (("6g", 37, "EHT80"), Setting(37, 20, 10, 6, "eht"), "37 EHT20"),
    ],
)
def test_a_band_and_a_phy_go_on_air_and_come_off_again(router, claim, told, own, setting, asked):
    band, channel, htmode = own
    router.put(he="")
    router.configure(band=band, channel=channel, htmode=htmode)
    with claim(band=setting.band) as ap:
        ap.admit([setting])
        assert ap.on_air().band == setting.band
        with ap.applied(setting, 5) as lease:
            assert lease.read_back().matches(setting)
    assert router.restarts == [asked, f"{channel} {htmode}"]
    assert told == []  # 53 is no radar channel at 6 GHz


@pytest.mark.parametrize(
    ("setting", "cure"),
    [
        (Setting(36, 80, 10, phy="he"), "has no he. Set sweep.phy to ht or vht"),
        (Setting(36, 80, 10, phy="ht"), "at most 40 MHz"),
        (Setting(36, 160, 10), "at most 80 MHz"),
        (Setting(149, 20, 10), "may not use channel 149"),
        (Setting(52, 20, 10), "no country of its own"),
        (Setting(6, 20, 10), "Correct sweep.band"),
    ],
)
def test_a_sweep_with_one_impossible_setting_is_refused_before_anything_changes(router, claim, setting, cure):
    with claim() as ap, pytest.raises(SettingRefused, match=cure):
        ap.admit([Setting(36, 20, 10), setting])
    assert {argv[2] for argv, _ in router.sent} <= {"claim", "inspect", "renew", "release"}


def test_a_band_that_the_ap_lacks_is_named_with_those_it_has(claim):
    cure = r"no 6 GHz radio; it has radio1 at 5 GHz\. Set sweep\.band"
    with pytest.raises(EquipmentError, match=cure), claim(band=6):
        pass


def test_160_mhz_on_fewer_streams_goes_on_air(router, claim):
    router.put(vht="0x738139b1", wide="")
    with claim(country="US") as ap:
        assert run(ap, 36, 160, 10) == ReadBack(36, 160, 10)


def test_the_factory_country_of_an_atheros_radio_is_not_the_one_in_force(router):
    router.boot(country="DE")
    assert inspect(router).limits.country == "DE"


@pytest.mark.parametrize("cabled", [False, True])
def test_a_hostapd_that_fails_behind_netifds_back_is_quoted_and_the_survey_goes_on(router, claim, cabled):
    router.put(**{"broken-VHT40": ""})
    router.cabled = cabled
    with claim() as ap:
        for power in (10, 4):
            with pytest.raises(SettingRefused, match='says "Could not set channel for kernel driver"'):
                run(ap, 36, 40, power)
        assert router.restarts == ["36 VHT40", "36 VHT80"]
        assert run(ap, 36, 20, 10) == ReadBack(36, 20, 10)
    assert router.state == ORIGINAL


def test_the_other_bands_of_a_shared_phy_keep_their_power(router, claim):
    router.configure(radio=1)
    router.put(other_power=17)
    with claim() as ap:
        assert run(ap, 36, 80, 4) == ReadBack(36, 80, 4)
    assert (router.state, (router.root / "air/other_power").read_text()) == (ORIGINAL, "17\n")


def test_of_a_multi_link_network_the_surveyed_bands_link_counts(router, claim, told):
    router.put(mlo="")
    with claim() as ap, ap.applied(Setting(40, 40, 10), 5) as lease:
        assert (lease.bssid, lease.read_back()) == (BSSID, ReadBack(40, 40, 10))
    assert "multi-link" in told[0]


@pytest.mark.parametrize(
    ("driver", "expected"),
    [
        ({"busy_ms": 250, "noise": -95}, Occupancy(0.25, -95)),
        ({"busy_ms": 400, "noise": 0}, Occupancy(0.4, None)),
        ({}, Occupancy(None, None)),
    ],
)
def test_a_run_has_its_own_channels_busy_share_and_noise(router, claim, driver, expected):
    router.put(surveyed=500, **driver)
    with claim() as ap, ap.applied(Setting(36, 80, 10), 5) as lease:
        lease.read_back()
        assert lease.occupancy() == expected


def test_so_has_a_silent_run(router, claim):
    router.put(surveyed=0, busy_ms=250, noise=-95)
    router.needed_dbm = 10
    with claim() as ap, ap.applied(Setting(36, 80, 4), 0) as lease:
        ap._tenancy.hold_s = 1  # so that a lost renewal does not prolong the wait
        lease.read_back()
        assert (lease.link_up, lease.occupancy()) == (False, Occupancy(0.25, -95))
