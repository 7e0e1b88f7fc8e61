"""The stand-ins keep the traps of the firmware that they stand in for."""

import shutil
import subprocess

import pytest

from tests.lab.image import HERE


@pytest.fixture
def uci(program, tmp_path):
    program("flock")
    root = shutil.copytree(HERE / "openwrt", tmp_path / "ap")
    (root / "tmp" / ".uci").mkdir(parents=True)

    def run(*words):
        environment = {"OPENWRT_ROOT": root, "PATH": "/usr/bin:/bin"}
        command = ["sh", root / "bin" / "uci", *words]
        return subprocess.run(command, capture_output=True, text=True, env=environment).stdout

    run.flash = root / "etc" / "config" / "wireless"
    return run


def test_a_change_stays_in_ram_until_it_is_committed(uci):
    before = uci.flash.read_text()
    uci("set", "wireless.radio1.channel=44")
    assert uci("get", "wireless.radio1.channel") == "44\n"
    assert uci.flash.read_text() == before
    uci("commit")
    assert uci.flash.read_text() == before.replace("'36'", "'44'")
    assert uci("changes") == ""


def test_changes_are_listed_as_uci_lists_them(uci):
    uci("set", "wireless.radio1.channel=36")
    uci("set", "wireless.default_radio1.ssid=it's")
    uci("delete", "wireless.radio1.country")
    assert uci("changes") == "wireless.default_radio1.ssid='it'\\''s'\n-wireless.radio1.country\n"


def test_a_revert_drops_every_change_under_its_path(uci):
    for change in ("radio1.channel=44", "radio1.txpower=4", "radio0.channel=6"):
        uci("set", f"wireless.{change}")
    uci("revert", "wireless.radio1.channel")
    assert uci("changes") == "wireless.radio1.txpower='4'\nwireless.radio0.channel='6'\n"
    uci("revert", "wireless")
    assert uci("changes") == ""


@pytest.mark.lab
def test_a_reload_returns_before_the_radio_is_up(bench):
    # The radio's setup is held up for as long as it takes to look.
    bench.when_ap_runs("hostapd*", "until [ -e /lab/air/fault-over ]; do sleep 1; done")
    status = bench.on_ap("uci set wireless.radio1.htmode=VHT40 && wifi reload && wifi status radio1")
    assert '"pending": true' in status
    bench.run(": >/lab/air/fault-over; wait-ap 40 23")
    bench.on_ap("uci revert wireless && wifi reload")
    assert bench.changes() == ""


@pytest.mark.lab
def test_the_ap_lacks_what_openwrt_lacks(bench):
    stock = ["sleep 1", "flock -n /tmp true", "pgrep dropbear"]
    others = ["nohup true", "timeout 1 true", "setsid true", "base64", "sleep 0.1", "flock -w 1 /tmp true"]
    script = "".join(f"! {command} >/dev/null 2>&1 || echo '{command}'\n" for command in stock + others)
    assert bench.on_ap(script).splitlines() == stock
