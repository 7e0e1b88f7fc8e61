"""2.4 and 6 GHz, 160 MHz and 802.11ax, on the real hostapd and under NetworkManager.

The simulated radio's rate control knows no HE rates, so the association shows the PHY, and not the frames.
"""

import pytest

from tests.lab.stored import heard, runs

pytestmark = pytest.mark.lab


def move_ap(bench, encryption, **options):
    """The lab's one AP radio stands in for each of a router's. The change is on air, but not in flash."""
    edits = "".join(f"uci set wireless.radio1.{option}={value}; " for option, value in options.items())
    bench.on_ap(f"{edits}uci set wireless.default_radio1.encryption={encryption}; wifi reload")
    bench.run(
        f"wait-ap {options['htmode'][2:]} {options['txpower']}\n"
        f"nmcli connection modify lab wifi-sec.key-mgmt {'sae' if encryption == 'sae' else 'wpa-psk'}\n"
        "until nmcli connection up lab; do sleep 1; done; wait-link"
    )


def collect_one_run(bench, **sweep):
    """What the laptop said of its link meanwhile."""
    bench.run("rm -rf /srv/surveys")
    before = bench.run("state")
    job = bench.start("collect", bench.campaign(sweep=sweep), "--no-prompt")
    link = job.meanwhile("wait-traffic; wpa_cli -i wlan1 status; iw dev wlan1 info").out
    bench.finish(job)
    assert bench.changes(before) == ""
    return link


def test_he_at_2_4_ghz_and_160_mhz_wide_at_6_ghz(bench):
    move_ap(bench, "sae", band="6g", channel=5, htmode="HE80", country="DE", txpower=20)
    link = collect_one_run(bench, band=6, channels=[37], bandwidths_mhz=[160])
    assert "wifi_generation=6" in link
    assert "channel 37 (6135 MHz), width: 160 MHz" in link
    survey = bench.survey()
    assert heard(survey) == {(160, 10): {-40}}
    assert set(runs(survey)[0].frames.frequency_mhz) == {6135}

    move_ap(bench, "psk2", band="2g", channel=1, htmode="HT20", txpower=20)
    link = collect_one_run(bench, band=2.4, phy="he", channels=[6])
    assert "wifi_generation=6" in link
    survey = bench.survey()
    assert heard(survey) == {(20, 10): {-40}}
    assert set(runs(survey)[0].frames.frequency_mhz) == {2437}

    bench.on_ap("uci revert wireless; wifi reload")
    bench.run("wait-ap 80 23; wifi-manager networkmanager")
    assert bench.changes() == ""


def test_a_phy_that_hostapd_lacks_is_refused_in_its_words_and_tried_once(bench):
    # The simulated radio has EHT, and hostapd 2.10 has not. netifd calls the radio up all the same.
    job = bench.collect(bench.campaign(sweep={"phy": "eht", "tx_power_dbm": [4, 10]}), code=1)
    assert "unknown configuration item 'ieee80211be'" in " ".join(job.err.split())
    assert len(bench.calls("hostapd 36 EHT20")) == 1
    assert bench.changes() == ""
