"""The promise that the AP comes back. Leases last real seconds here, so tests wait for events."""

import subprocess
import sys
import time
from contextlib import closing
from dataclasses import replace

import pytest

from drivers.equipment.protocols import ReadBack, Unreachable
from drivers.equipment.setting import Setting
from drivers.openwrt import identity
from drivers.openwrt.inspection import inspect
from drivers.openwrt.repair import repair
from drivers.openwrt.tenancy import ApInUse, Tenancy
from tests.drivers.openwrt.conftest import QUICK

ORIGINAL = (36, 80, "auto")


def crash(router, lease_s):
    """A collector that changes the channel, the width and the power, and is never heard of again."""
    with closing(Tenancy(router, lease_s)) as tenancy:
        tenancy.claim(5)
        options = ("channel=44", "htmode=VHT20", "noscan=1")
        tenancy.send("restart", "- radio1", "phy0-ap0", "radio1", *options, timeout_s=5, needed_s=60)
        tenancy.send("power", "phy0-ap0", "phy0", 4, "auto", "radio1", "phy", 5220, timeout_s=5, needed_s=0)


def test_the_ap_restores_itself_power_first(router):
    crash(router, lease_s=3)
    router.until(lambda: not (router.root / "tmp/tmb-survey/lease").exists())
    assert router.state == ORIGINAL
    assert router.console("uci changes") == ""
    _, (set_at, reading), (ended_at, _) = (
        line.partition(" ")[::2] for line in (router.root / "tmp/tmb-survey/notes").read_text().splitlines()
    )
    assert "txpower 4.00" in reading
    assert float(ended_at) - float(set_at) > 1


def test_a_power_that_cuts_the_link_is_vouched_for_afterwards_without_a_restart(router, claim):
    router.needed_dbm = 10
    with claim(lease_s=30) as ap:
        ap._tenancy.hold_s = 1  # so that a lost renewal does not prolong the wait
        with ap.applied(Setting(36, 20, 4), 1) as lease:
            assert not lease.link_up
            assert lease.read_back() == ReadBack(36, 20, 4)
            assert (lease.link_up, lease.held()) == (False, False)
        ap._tenancy.hold_s = 18
        with ap.applied(Setting(36, 20, 10), 5) as lease:
            assert lease.link_up
        assert router.restarts == ["36 VHT20"]


def test_by_cable_the_power_is_raised_for_the_laptop_to_rejoin_before_the_next_run(router, claim):
    router.needed_dbm, router.cabled = 10, True
    with claim() as ap:
        for power in (4, 10):
            with ap.applied(Setting(36, 80, power), 5) as lease:
                assert lease.read_back() == ReadBack(36, 80, power)
    assert [argv[2] for argv, _ in router.sent if argv[2] in ("power", "rest")] == ["power", "rest", "power"]


def test_renewals_hold_a_setting_beyond_its_first_deadline(router, claim):
    with claim(lease_s=6) as ap, ap.applied(Setting(36, 80, 4), 1) as lease:
        first_expiry = int(router.console('cat "$TMPDIR/tmb-survey/lease"', locked=True).split()[2])
        router.until(lambda: time.clock_gettime(time.CLOCK_BOOTTIME) > first_expiry + 1.5)
        assert (router.state, lease.read_back(), lease.link_up) == ((36, 80, 4), ReadBack(36, 80, 4), True)


def test_a_dead_collectors_lease_never_fires_into_its_successors_run(router, claim):
    crash(router, lease_s=2)
    expiry, grace = router.console('cat "$TMPDIR/tmb-survey/lease"', locked=True).split()[2:4]
    with claim() as ap, ap.applied(Setting(40, 40, 10), 5) as lease:
        router.until(lambda: time.clock_gettime(time.CLOCK_BOOTTIME) > int(expiry) + int(grace) + 1.5)
        assert (router.state, lease.read_back()) == ((40, 40, 10), ReadBack(40, 40, 10))


def test_a_command_that_arrives_late_is_ignored(router, claim):
    with claim() as ap:
        for power in (4, 10):
            with ap.applied(Setting(36, 80, power), 5):
                pass
        late = next(command for command in router.sent if command[0][2] == "power")
        assert router.deliver(*late).startswith("stale")
        assert router.state == (36, 80, 10)
    assert router.deliver(*late).startswith("lapsed")
    assert router.state == ORIGINAL


def test_a_script_that_is_cut_off_does_nothing(router, claim):
    with claim():
        argv, script = router.sent[0]
    for end in (len(script) // 3, len(script) // 2, *range(-14, -1)):
        assert router.deliver(argv, script[:end]) == ""
    assert not (router.root / "tmp/tmb-survey").exists()


def test_the_next_collector_repairs_at_once_and_takes_the_true_original(router, claim):
    crash(router, lease_s=600)
    with claim() as ap:
        assert (router.state, ap.on_air()) == (ORIGINAL, Setting(36, 80, 23))
        assert ap.repaired == ["put the AP's power back", "put the AP's channel and width back"]


def test_repair_undoes_a_crash_and_then_finds_nothing(router):
    crash(router, lease_s=600)
    router.put(starting=0)
    assert inspect(router).leased
    assert len(repair(router, None, None, print, QUICK)) == 2
    assert (router.state, inspect(router).leased) == (ORIGINAL, False)
    assert repair(router, None, None, print, QUICK) == []


def test_a_repair_does_not_wait_out_a_long_lease(router):
    router.needed_dbm = 99
    with pytest.raises(Unreachable, match="restores itself when its lease of 3600 s ends"):
        repair(router, None, 3600, print, replace(QUICK, repair_s=0.2))


def test_a_repair_does_not_wait_out_a_radar_check(router, told):
    crash(router, lease_s=600)
    router.put(**{"broken-VHT80": ""})  # as good as a radio that stays silent for ten minutes
    router.cabled = True
    assert len(repair(router, None, 3600, told.append, replace(QUICK, repair_s=0.5))) == 2
    assert (router.state, "not seen on air yet" in told[-1]) == (ORIGINAL, True)


def test_a_second_collector_is_refused_and_disturbs_nothing(router, claim):
    with claim() as ap, ap.applied(Setting(36, 80, 4), 5) as lease:
        with pytest.raises(ApInUse, match="Another collector"), claim():
            pass
        with pytest.raises(ApInUse):
            repair(router, None, None, print, QUICK)
        assert lease.read_back() == ReadBack(36, 80, 4)


def test_another_machines_lease_is_respected_even_if_it_may_be_dead(router, claim, monkeypatch):
    crash(router, lease_s=600)
    monkeypatch.setattr(identity, "_machine", lambda: "elsewhere")
    with pytest.raises(ApInUse, match=r"free in \d+ s"), claim():
        pass
    assert router.state == (44, 20, 4)


def test_a_killed_collector_is_known_to_be_dead():
    code = "from drivers.openwrt.identity import *; me = Identity(); print(me.name, flush=True); input()"
    with subprocess.Popen(
        [sys.executable, "-c", code], stdin=subprocess.PIPE, stdout=subprocess.PIPE
    ) as other:
        name = other.stdout.readline().decode().strip()
        assert not identity.is_dead(name)
        other.kill()
    assert identity.is_dead(name)


def test_leaving_with_the_link_cut_does_not_wait_and_says_when_the_ap_returns(router, claim, told):
    router.needed_dbm = 10
    with claim(lease_s=600) as ap, ap.applied(Setting(36, 80, 4), 5):
        pass
    assert "restores itself within" in told[-1]
