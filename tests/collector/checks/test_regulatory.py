import struct
from pathlib import Path

import pytest

from collector.checks.access_point import check_regulatory
from drivers.equipment.protocols import Completed
from drivers.equipment.setting import Setting
from drivers.openwrt.inspection import inspect
from drivers.openwrt.regulatory_db import fetch_rules, rule_for
from tests.drivers.openwrt.router import Router

DFS, AUTO_BW = 4, 16


def database(**countries):
    """Each rule is (low MHz, high MHz, widest MHz, dBm, flags)."""
    table, body = b"RGDB" + struct.pack(">I", 20), b""
    start = len(table) + 4 * (len(countries) + 1)
    for code, rules in countries.items():
        pointers = []
        for low, high, widest, dbm, flags in rules:
            pointers.append((start + len(body)) // 4)
            body += struct.pack(
                ">BBHIII", 16, flags, round(dbm * 100), low * 1000, high * 1000, widest * 1000
            )
        table += struct.pack(">2sH", code.encode(), (start + len(body)) // 4)
        body += struct.pack(f">BBBx{len(rules)}H", 3, len(rules), 0, *pointers) + bytes(len(rules) % 2 * 2)
    return table + bytes(4) + body


DATABASE = database(
    DE=[(5150, 5250, 80, 23.01, AUTO_BW), (5250, 5350, 80, 20, DFS | AUTO_BW), (5725, 5875, 80, 13.97, 0)],
    BH=[(5170, 5250, 20, 20, 0)],
    KP=[(2402, 2482, 20, 20, 0)],
)


class Holding:
    def __init__(self, content):
        self.content = content

    def run(self, argv):
        return Completed(0, self.content.hex(), "")


@pytest.fixture(scope="module")
def facts(program, tmp_path_factory):
    """An AP that has no country: 20 dBm on channels 36 to 48."""
    router = Router(program, tmp_path_factory.mktemp("router"))
    router.boot("00")
    return inspect(router)


@pytest.mark.parametrize(
    ("country", "setting", "status", "words"),
    [
        (None, Setting(36, 80, 20), "ok", "Country 00 allows"),
        (None, Setting(36, 80, 23), "failed", "allows 20 dBm on channel 36 in country 00, not 23"),
        (None, Setting(149, 20, 4), "failed", "may not use channel 149"),
        (None, Setting(36, 160, 4), "failed", "at most 80 MHz"),
        ("DE", Setting(36, 80, 23), "ok", "Country DE allows"),
        ("DE", Setting(52, 80, 20), "ok", "radar"),
        ("DE", Setting(149, 20, 14), "failed", "allows 13 dBm on channel 149 in country DE"),
        ("DE", Setting(100, 20, 4), "failed", "may not use channel 100"),
        ("BH", Setting(36, 40, 4), "failed", "allows 20 MHz on channel 36, not 40"),
        ("KP", Setting(36, 20, 4), "failed", "may not use channel 36"),
        ("XX", Setting(36, 20, 4), "failed", "no country XX"),
    ],
)
def test_the_sweep_is_judged_by_the_country_that_it_would_run_in(facts, country, setting, status, words):
    finding = check_regulatory(Holding(DATABASE), facts, country, [setting])
    assert finding.status == status
    assert words in finding.detail
    assert bool(finding.cure) == (status == "failed")


def test_a_radar_channel_needs_the_radios_own_country(program, tmp_path):
    in_the_kernel_only = inspect(Router(program, tmp_path))
    finding = check_regulatory(Holding(DATABASE), in_the_kernel_only, None, [Setting(52, 20, 10)])
    assert (finding.status, finding.cure[:14]) == ("failed", "Set ap.country")
    assert check_regulatory(Holding(DATABASE), in_the_kernel_only, "US", [Setting(52, 20, 10)]).status == "ok"


def test_each_channel_is_complained_about_once(facts):
    sweep = [Setting(149, width, power) for width in (20, 40, 80) for power in (4, 23)]
    assert check_regulatory(Holding(b""), facts, None, sweep).detail.count("149") == 1


@pytest.mark.parametrize("content", [b"", DATABASE[:10], DATABASE[:40], b"RGDB\0\0\0\x15" + DATABASE[8:]])
def test_without_a_readable_database_another_countrys_limits_are_not_guessed(facts, content):
    assert check_regulatory(Holding(content), facts, "DE", [Setting(36, 20, 23)]).status == "warning"


def test_the_real_database_gives_the_limits_that_iw_shows_for_the_us():
    path = Path("/lib/firmware/regulatory.db")
    if not path.exists():
        pytest.skip("needs the package wireless-regdb")
    rules = fetch_rules(Holding(path.read_bytes()), "US")
    found = [rule_for(rules, channel) for channel in (36, 52, 100, 149)]
    assert [(rule.max_power_dbm, rule.radar) for rule in found] == [
        (23, False),
        (24, True),
        (24, True),
        (30, False),
    ]
