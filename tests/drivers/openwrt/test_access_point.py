from dataclasses import replace

import pytest

from drivers.equipment.protocols import ReadBack, SettingRefused, Unreachable
from drivers.equipment.setting import Setting
from drivers.errors import EquipmentError
from drivers.openwrt.inspection import inspect
from tests.drivers.openwrt.conftest import QUICK
from tests.drivers.openwrt.router import BSSID

ORIGINAL = (36, 80, "auto")


def run(ap, *setting):
    with ap.applied(Setting(*setting), 5) as lease:
        return lease.read_back()


def test_nine_settings_cost_two_restarts_and_leave_no_trace(router, claim):
    flash = router.root / "etc/config/wireless"
    before = flash.read_bytes(), flash.stat().st_mtime_ns
    with claim() as ap:
        assert ap.on_air() == Setting(36, 80, 23)
        for width in (80, 20, 40):
            for power in (23, 10, 4):
                with ap.applied(Setting(36, width, power), 5) as lease:
                    assert router.state == (36, width, power)
                    assert (lease.bssid, lease.link_up, lease.held()) == (BSSID, True, True)
                    assert lease.read_back() == ReadBack(36, width, power)
        ap.rest()
        assert (router.state, ap.on_air().bandwidth_mhz) == ((36, 40, "auto"), 40)
        assert router.restarts == ["36 VHT20", "36 VHT40"]
    assert router.state == ORIGINAL
    assert (flash.read_bytes(), flash.stat().st_mtime_ns) == before
    assert not (router.root / "tmp/tmb-survey").exists()


def test_a_commit_by_someone_else_during_a_run_writes_nothing_of_ours(router, claim):
    with claim() as ap, ap.applied(Setting(44, 20, 4), 5):
        router.console("uci commit wireless")
    flash = (router.root / "etc/config/wireless").read_text()
    assert [word for word in ("44", "VHT20", "noscan", "txpower") if word in flash] == []
    assert router.state == ORIGINAL


def test_it_can_be_used_again_after_a_restore(router, claim):
    with claim() as ap:
        for _ in range(2):
            assert run(ap, 40, 20, 10) == ReadBack(40, 20, 10)
            ap.restore()
            assert (router.state, ap.on_air()) == (ORIGINAL, Setting(36, 80, 23))


def test_ctrl_c_restores_a_configured_power(router, claim):
    router.console("uci set wireless.radio1.txpower=17 && uci commit wireless && ubus call network reload")
    with pytest.raises(KeyboardInterrupt), claim() as ap, ap.applied(Setting(36, 80, 4), 5):
        raise KeyboardInterrupt
    assert router.state == (36, 80, 17)


def test_802_11n_is_not_taken_for_the_width_asked_for(router, claim, told):
    router.console("uci set wireless.radio1.htmode=HT20 && uci commit wireless")
    router.boot()
    with claim() as ap:
        ap.admit([Setting(36, 20, 10)])
        assert "set to HT20; the survey uses VHT" in told[0]
        run(ap, 36, 20, 10)
        assert router.restarts == ["36 VHT20"]


def test_a_clamped_power_is_refused_with_the_limit_and_the_cure(router, claim):
    router.boot(country="00")
    with claim() as ap, pytest.raises(SettingRefused) as refusal:
        run(ap, 36, 80, 23)
    assert str(refusal.value) == (
        "The AP allows 20 dBm on channel 36 in country 00, not 23. Set ap.country, or lower tx_power_dbm."
    )
    assert refusal.value.read_back == ReadBack(36, 80, 20)


def test_a_clamp_that_no_table_shows_is_refused_too(router, claim):
    with claim() as ap:
        router.put(cap=17)
        with pytest.raises(SettingRefused, match="gives 17 dBm when asked for 23"):
            run(ap, 36, 80, 23)


def test_the_campaigns_country_is_set_and_unset_again(router, claim):
    router.boot(country="00")
    with claim(country="DE") as ap:
        assert run(ap, 36, 80, 23) == ReadBack(36, 80, 23)
        run(ap, 36, 80, 10)
        assert len(router.restarts) == 1
    assert "country 00" in router.console("iw reg get")


def test_a_swapped_channel_is_refused_for_every_power_at_the_cost_of_one_restart(router, claim):
    with claim() as ap:
        router.put(swap=40)
        for power in (23, 10):
            with pytest.raises(SettingRefused, match="came up on channel 40") as refusal:
                run(ap, 36, 40, power)
            assert refusal.value.read_back.channel == 40
        assert len(router.restarts) == 1
        (router.root / "air/swap").unlink()


@pytest.mark.parametrize(
    ("setting", "cause"), [((149, 20, 10), "may not use channel 149"), ((36, 160, 10), "at most 80 MHz")]
)
def test_what_the_radio_cannot_do_is_refused_without_a_restart(router, claim, setting, cause):
    with claim() as ap, pytest.raises(SettingRefused, match=cause):
        run(ap, *setting)
    assert router.restarts == []


def test_a_radio_that_netifd_gives_up_on_is_refused_and_restored(router, claim):
    router.put(**{"broken-VHT40": "", "gives-up": ""})
    router.cabled = True
    with claim() as ap, pytest.raises(SettingRefused, match=r"does not start.*Could not set channel"):
        run(ap, 36, 40, 10)
    assert router.state == ORIGINAL


def test_the_lease_covers_the_radar_check(router, claim, told):
    with claim(country="US") as ap:
        assert run(ap, 52, 20, 10) == ReadBack(52, 20, 10)
    (hold_s,) = [int(argv[5]) for argv, _ in router.sent if argv[2] == "restart"]
    assert hold_s >= 60 + 18
    assert "radar" in told[0]


def test_other_peoples_pending_edits_are_kept_and_stay_off_the_air(router, claim, told):
    router.console("uci set wireless.radio1.channel=48; uci set wireless.radio1.txpower=7")
    router.console("""uci set wireless.default_radio1.note="Bob's \\$HOME" """)
    pending = sorted(router.console("uci changes").splitlines())
    with claim() as ap:
        assert run(ap, 40, 20, 10) == ReadBack(40, 20, 10)
        assert sorted(router.console("uci changes").splitlines()) == pending
    assert sorted(router.console("uci changes").splitlines()) == pending
    assert router.state == ORIGINAL
    assert "wireless.radio1.channel" in told[0]


@pytest.mark.parametrize("edit", ["network.lan.ipaddr=192.0.2.9", "wireless.default_radio1.key=new-secret"])
def test_no_restart_applies_a_pending_edit_that_could_lock_us_out(router, claim, edit):
    router.console(f"uci set {edit}")
    with claim() as ap:
        assert run(ap, 36, 80, 10) == ReadBack(36, 80, 10)
        with pytest.raises(SettingRefused, match="uci commit") as refusal:
            run(ap, 36, 20, 10)
        assert "secret" not in f"{refusal.value} {ap.facts}"
    assert router.restarts == []
    assert edit.partition("=")[0] in router.console("uci changes")


def test_a_laptop_on_another_network_is_told_so(router, claim):
    router.bssid = "02:00:00:00:00:99"
    with claim() as ap, pytest.raises(EquipmentError, match=f"connected to {router.bssid}.*{BSSID}"):
        run(ap, 36, 80, 10)


def test_a_lost_answer_to_a_restart_costs_nothing(router, claim):
    router.lose_answer_to = "restart"
    with claim() as ap:
        assert run(ap, 36, 20, 10) == ReadBack(36, 20, 10)


def test_a_lost_restart_is_an_error_that_a_retry_mends(router, claim):
    with claim(lease_s=5, patience=replace(QUICK, rejoin_s=1)) as ap:
        router.lose_command = "restart"
        with pytest.raises(EquipmentError) as failure:
            run(ap, 36, 20, 10)
        assert not isinstance(failure.value, SettingRefused)
        router.lose_command = None
        ap._patience = QUICK
        assert run(ap, 36, 20, 10) == ReadBack(36, 20, 10)


def test_a_lost_change_of_power_leaves_no_evidence(router, claim):
    with claim() as ap:
        run(ap, 36, 80, 23)
        router.lose_command = "power"
        with pytest.raises(EquipmentError, match="no record"):
            run(ap, 36, 80, 4)


def test_someone_elses_change_during_a_run_spoils_it(router, claim):
    with claim() as ap:
        with ap.applied(Setting(36, 80, 10), 5) as lease:
            router.console("iw phy phy0 set txpower fixed 1500")
            with pytest.raises(EquipmentError, match=r"10 dBm to .* 15 dBm"):
                lease.read_back()
        assert run(ap, 36, 80, 10) == ReadBack(36, 80, 10)


def test_an_answer_that_is_slow_on_its_way_spoils_nothing(router, claim):
    with claim() as ap, ap.applied(Setting(36, 80, 10), 5) as lease:
        router.transit_s = 0.3
        assert lease.read_back() == ReadBack(36, 80, 10)
        router.transit_s = 0


def test_a_reboot_spoils_only_the_run_in_progress(router, claim):
    with claim() as ap:
        with ap.applied(Setting(36, 20, 10), 5) as lease:
            router.boot()
            with pytest.raises(EquipmentError, match="rebooted"):
                lease.read_back()
            assert not lease.held()
        assert run(ap, 36, 20, 10) == ReadBack(36, 20, 10)
        router.boot()
        assert run(ap, 36, 20, 4) == ReadBack(36, 20, 4)
    assert router.state == ORIGINAL


def test_an_ap_that_never_answers_is_given_up_with_the_cure(router, claim):
    router.needed_dbm = 99
    with (
        pytest.raises(Unreachable, match=r"ap\.host"),
        claim(lease_s=0.1, patience=replace(QUICK, rejoin_s=0)),
    ):
        pass


def test_another_kind_of_host_is_named_as_such(router):
    (router.root / "bin/uci").unlink()
    with pytest.raises(EquipmentError, match=r'no uci.*"manual"'):
        inspect(router)


def test_inspecting_changes_nothing_and_tells_what_check_needs(router):
    facts = inspect(router)
    assert (facts.firmware, facts.release, facts.limits.country, facts.leased) == (
        "OpenWrt 21.02.7",
        (21, 2),
        "US",
        False,
    )
    assert facts.limits.max_power_dbm == {36: 23, 40: 23, 44: 23, 48: 23, 52: 20}
    assert facts.limits.channel_obstacle(Setting(48, 80, 23)) is None
    assert "at 40 MHz" in facts.limits.channel_obstacle(Setting(52, 40, 10))  # 56 is not there
    assert [path.name for path in (router.root / "tmp").iterdir()] == [".uci"]
