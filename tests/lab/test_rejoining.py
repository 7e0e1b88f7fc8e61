"""The ways in which NetworkManager and iwd lose the AP, and do not come back by themselves."""

import pytest

from tests.lab.stored import heard, runs

pytestmark = pytest.mark.lab

# At this loss 23 dBm arrives at -75 dBm, and 4 dBm not at all.
FAR_DB = 98
SAVE_CAFE = (
    "nmcli connection add type wifi con-name cafe ssid cafe wifi-sec.key-mgmt wpa-psk "
    "wifi-sec.psk lab-wifi-key ipv4.method manual ipv4.addresses 198.51.100.2/24 ipv6.method ignore "
    "connection.autoconnect-priority 1"
)


def joined(bench):
    return bench.run("nmcli --get-values GENERAL.CONNECTION device show wlan1").strip()


def test_a_failed_handshake_costs_no_run_and_a_restart_no_scan_of_every_channel(bench):
    job = bench.start("collect", bench.campaign(sweep={"bandwidths_mhz": [20, 40, 80]}), "--no-prompt")
    # Only the supplicant's copy of the key, so the profile is still right.
    job.meanwhile("""iperf3-server sending 1; wpa_cli -i wlan1 set_network 0 psk '"not-the-key"' | grep OK""")
    assert "no-secrets" in bench.finish(job).err

    survey = bench.survey()
    assert heard(survey) == {(20, 10): {-40}, (40, 10): {-40}, (80, 10): {-40}}
    assert runs(survey, "failed") == []
    second, third = (run.record["time_s"] for run in runs(survey)[1:])
    assert third - second < 9  # 2 s of traffic; the scan alone would take 10
    assert bench.changes() == ""


@pytest.fixture
def cafe(bench):
    bench.run(f"neighbour on cafe; {SAVE_CAFE}; path-loss {FAR_DB}")
    yield
    bench.run("nmcli connection delete cafe; neighbour off")


def test_another_saved_network_does_not_take_the_laptop_during_a_long_silence(bench, cafe):
    before = bench.run("state")
    campaign = bench.campaign(
        traffic={"duration_s": 38, "rate_mbps": 0.1}, sweep={"bandwidths_mhz": [80], "tx_power_dbm": [4]}
    )
    bench.collect(campaign)
    survey = bench.survey()
    assert [run.outcome for run in runs(survey)] == ["silent"]
    assert runs(survey, "failed") == []
    assert joined(bench) == "lab"
    assert bench.changes(before) == ""


def test_after_sigkill_restore_fetches_the_laptop_from_the_other_network(bench, cafe):
    before = bench.run("state")
    campaign = bench.campaign(
        traffic={"duration_s": 38, "rate_mbps": 0.1}, sweep={"bandwidths_mhz": [80], "tx_power_dbm": [4]}
    )
    job = bench.start("collect", campaign, "--no-prompt")
    job.meanwhile("wait-ap 80 4")
    bench.run(
        f"kill -KILL {job.pid}; until iw dev wlan1 link | grep -q cafe; do sleep 1; done; wait-ap 80 23"
    )
    assert joined(bench) == "cafe"

    bench.tool("restore", campaign)
    assert joined(bench) == "lab"
    assert bench.changes(before) == ""


def test_a_profile_without_a_lock_comes_back_from_another_ap_of_the_same_name(bench):
    bench.run(
        "nmcli connection modify --temporary lab wifi.bssid ''; nmcli connection up lab; neighbour on lab"
    )
    job = bench.start("collect", bench.campaign(sweep={"bandwidths_mhz": [80, 20]}), "--no-prompt")
    job.meanwhile(
        "wait-ap 80 10; wpa_cli -i wlan1 scan freq=2437\n"
        "until wpa_cli -i wlan1 roam 02:00:00:00:02:00 | grep OK; do sleep 0.1; done"
    )
    bench.finish(job)
    assert "AP-STA-CONNECTED" in (bench.guest.share / "neighbour.log").read_text()
    assert heard(bench.survey()) == {(20, 10): {-40}, (80, 10): {-40}}
    bench.run("neighbour off; wifi-manager networkmanager")
    assert bench.changes() == ""


def test_under_iwd_a_sweep_goes_through_a_restart_and_a_silence(bench):
    bench.run(f"wifi-manager iwd; path-loss {FAR_DB}")
    before = bench.run("state")
    campaign = bench.campaign(sweep={"tx_power_dbm": [4, 23]})
    bench.collect(campaign, within_s=240)
    survey = bench.survey()
    assert {run.power: run.outcome for run in runs(survey)} == {4: "silent", 23: "heard"}
    assert bench.changes(before) == ""
    bench.run("wifi-manager networkmanager")
