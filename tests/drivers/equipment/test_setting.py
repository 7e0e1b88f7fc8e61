"""Frequencies are those of IEEE 802.11's operating classes (annex E)."""

import pytest

from drivers.equipment.setting import Setting, channel_at, impossible


@pytest.mark.parametrize(
    ("band", "channel", "width", "primary_mhz", "centre_mhz", "covered"),
    [
        (2.4, 1, 20, 2412, 2412, [1]),
        (2.4, 6, 40, 2437, 2447, [6, 10]),
        (2.4, 11, 40, 2462, 2452, [7, 11]),
        (5, 40, 80, 5200, 5210, [36, 40, 44, 48]),
        (5, 100, 160, 5500, 5570, [100, 104, 108, 112, 116, 120, 124, 128]),
        (5, 165, 20, 5825, 5825, [165]),
        (6, 1, 40, 5955, 5965, [1, 5]),
        (6, 37, 160, 6135, 6185, [33, 37, 41, 45, 49, 53, 57, 61]),
        (6, 149, 80, 6695, 6705, [145, 149, 153, 157]),
        (6, 233, 20, 7115, 7115, [233]),
    ],
)
def test_where_a_channel_lies(band, channel, width, primary_mhz, centre_mhz, covered):
    setting = Setting(channel, width, 10, band)
    assert (setting.frequency_mhz, setting.centre_mhz) == (primary_mhz, centre_mhz)
    assert list(setting.bonded_channels) == covered
    assert channel_at(primary_mhz) == (band, channel)
    assert impossible(setting) is None


@pytest.mark.parametrize(
    ("setting", "cure"),
    [
        (Setting(36, 20, 4, 60), "Choose from 2.4, 5 and 6"),
        (Setting(6, 20, 4, 5), "set sweep.band = 2.4."),
        (Setting(36, 20, 4, 6), "set sweep.band = 5."),
        (Setting(14, 20, 4), "1 to 13"),
        (Setting(6, 80, 4), "Use [20, 40]."),
        (Setting(132, 160, 4), "Use [20, 40, 80]"),
        (Setting(233, 40, 4, 6), "Use [20]"),
        (Setting(37, 320, 4, 6, "eht"), "20, 40, 80 and 160"),
        (Setting(6, 20, 4, phy="vht"), "ht, he and eht"),
        (Setting(37, 20, 4, 6, "vht"), "he and eht"),
        (Setting(36, 80, 4, phy="ht"), "at most 40 MHz"),
    ],
)
def test_what_no_ap_can_radiate_comes_with_a_cure(setting, cure):
    assert cure in impossible(setting)


def test_only_5_ghz_has_radar():
    assert Setting(36, 160, 4).needs_radar_check
    assert not Setting(53, 160, 4, 6).needs_radar_check


def test_a_setting_stored_without_a_band_is_the_same_setting():
    assert Setting(36, 20, 4) == Setting(36, 20, 4, 5.0)
    assert Setting(6, 20, 4, 2.4).to_json() == {"channel": 6, "bandwidth_mhz": 20, "tx_power_dbm": 4}
    six = Setting(1, 20, 4, 6, "he")
    assert Setting(**six.to_json()) == six != Setting(1, 20, 4, phy="he")
    assert str(six) == "6 GHz channel 1, 20 MHz HE, 4 dBm"
    assert sorted([six, Setting(1, 20, 4, 6), Setting(36, 20, 4)])[-1] == six
