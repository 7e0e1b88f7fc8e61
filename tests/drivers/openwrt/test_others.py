"""Someone else configures the AP while it is being surveyed."""

import pytest

from drivers.equipment.protocols import ReadBack, SettingRefused
from tests.drivers.openwrt.test_access_point import ORIGINAL, run

NEW_KEY = "uci set wireless.default_radio1.key=new-secret"


@pytest.mark.parametrize("edit", [NEW_KEY, "uci set network.lan.ipaddr=192.0.2.9"])
def test_an_edit_staged_in_mid_survey_stops_restarts_and_is_not_applied_by_the_restore(router, claim, edit):
    with claim() as ap:
        run(ap, 36, 20, 10)
        router.console(edit)
        pending = router.console("uci changes")
        with pytest.raises(SettingRefused, match="uci commit"):
            run(ap, 36, 40, 10)
        assert run(ap, 36, 20, 4) == ReadBack(36, 20, 4)
    assert (router.state, router.heard, router.console("uci changes")) == (ORIGINAL, True, pending)
    assert "192.0.2.9" not in (router.root / "air/network").read_text()


def test_nor_does_the_ap_apply_it_when_it_restores_itself(router, claim):
    router.console("uci set wireless.default_radio1.note=harmless")
    with claim(lease_s=2) as ap:
        run(ap, 36, 20, 10)
        router.console(NEW_KEY)
        pending = router.console("uci changes")
        router.lose_command = "renew"
        router.until(lambda: not (router.root / "tmp/tmb-survey/lease").exists())
    assert (router.state, router.heard, router.console("uci changes")) == (ORIGINAL, True, pending)
    assert "harmless" in (router.root / "air/wireless").read_text()


def test_restarts_go_on_once_the_edit_is_reverted(router, claim):
    router.console(NEW_KEY)
    with claim() as ap:
        router.console("uci revert wireless")
        assert run(ap, 36, 20, 10) == ReadBack(36, 20, 10)


def test_what_they_have_put_on_air_stays_there(router, claim):
    with claim() as ap:
        run(ap, 36, 20, 10)
        router.console("uci set wireless.radio1.channel=44; ubus call network reload")
    assert router.state == (44, 80, "auto")


def test_a_key_that_is_committed_but_not_on_air_stops_restarts(router, claim):
    router.console(f"{NEW_KEY}; uci commit")
    with claim() as ap, pytest.raises(SettingRefused, match="wifi reload"):
        run(ap, 36, 20, 10)
    assert router.heard


@pytest.mark.parametrize(
    ("edit", "risky"),
    [
        ("uci set wireless.cfg033579.key=new-secret", True),
        ("uci delete wireless.cfg033579", True),
        ("uci set wireless.$(uci add wireless wifi-iface).device=radio1", True),
        ("uci set wireless.cfg023579.key=new-secret", False),  # the other radio's
    ],
)
def test_sections_without_a_name_are_guarded_too(router, claim, edit, risky):
    flash = router.root / "etc/config/wireless"
    other = "config wifi-iface\n\toption device 'radio0'\n\toption key 'other'\n\nconfig wifi-iface"
    flash.write_text(flash.read_text().replace("config wifi-iface 'default_radio1'", other))
    router.boot()
    assert '"section": "@wifi-iface[1]"' in router.console("ubus call network.wireless status")
    router.console(edit)
    with claim() as ap:
        assert bool(ap.facts.hazard) == risky


@pytest.mark.parametrize(("before", "after"), [({"txpower": 20}, 12), ({}, 12), ({"txpower": 12}, "")])
def test_the_power_goes_back_to_what_is_configured_now(router, claim, before, after):
    router.configure(**before)
    with claim() as ap:
        run(ap, 36, 80, 4)
        router.console(f"uci set wireless.radio1.txpower={after}; uci commit; ubus call network reload")
    assert router.state == (36, 80, after or "auto")


def test_a_power_that_was_pending_and_is_now_committed_is_not_masked_by_the_restore(router, claim):
    router.console("uci set wireless.radio1.txpower=7")
    with claim() as ap:
        run(ap, 36, 20, 4)
        router.console("uci commit")
    assert router.state == (36, 80, 7)
