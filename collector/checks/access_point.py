"""An OpenWrt AP: its firmware, its state, and what its country allows. Nothing here changes it."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby

from collector.checks.findings import Finding, failed, from_message, ok, together, warning
from collector.checks.regulatory_db import Rule, fetch_rules, rule_for
from drivers.equipment.protocols import Shell
from drivers.equipment.setting import Setting, needs_radar_check
from drivers.openwrt.inspection import Facts
from drivers.openwrt.iw import Channel

_CHANNELS = (*range(36, 65, 4), *range(100, 145, 4), *range(149, 178, 4))


def check_login(shell: Shell) -> Finding:
    shell.run(["true"])
    return ok(f"Logged in as {shell.name}, and its host key is the one expected.")


def check_firmware(facts: Facts) -> Finding:
    problems = [from_message(each, "Upgrade the AP if a run fails.", "warning") for each in facts.cautions]
    if facts.hazard:
        problems.append(from_message(facts.hazard, "Run `uci commit` or `uci revert` on the AP."))
    if facts.leased:
        problems.append(
            failed(
                "A collector holds the AP, or one that was cut off has left it changed.",
                "Let it finish, or run `tmb-survey restore` with this campaign.",
            )
        )
    board = f" on {facts.model}" if facts.model else ""
    return together(problems, ok(f"{facts.firmware}{board}; {facts.radio.name} is at {facts.radio.on_air}."))


def check_regulatory(shell: Shell, facts: Facts, country: str | None, settings: Sequence[Setting]) -> Finding:
    """`country` is the campaign's, which `collect` would put in force."""
    rules = fetch_rules(shell, country or facts.country or "00")
    if country and country != facts.global_country:
        if rules is None:
            return warning(
                f"The AP is in country {facts.country} and has no database that tells what {country} allows.",
                f"Set {country} on the AP itself to check now. `collect` reads each setting back anyway.",
            )
        if not rules:
            return failed(f"The AP's regulatory database has no country {country}.", "Correct ap.country.")
        facts = _moved(facts, country, rules)
    problems = [from_message(each, "Change the sweep.") for each in _obstacles(facts, rules or [], settings)]
    detail = f"Country {facts.country} allows every channel, width and power swept."
    if any(needs_radar_check(each.channel, each.bandwidth_mhz) for each in settings):
        detail += " On the radar channels each restart waits for a minute or more."
    if not facts.phy.channels:
        unknown = "The AP's `iw` does not list its channels, so its limits are not known."
        problems.append(warning(unknown, "None is needed: `collect` reads each setting back."))
    return together(problems, ok(detail))


def _obstacles(facts: Facts, rules: list[Rule], settings: Sequence[Setting]) -> Iterator[str]:
    """For each channel, the narrowest width that is barred and the highest power."""
    for _, group in groupby(sorted(settings), lambda each: each.channel):
        here = list(group)
        widths = (facts.channel_obstacle(each) or _too_wide(each, rules, facts.country) for each in here)
        power = facts.power_obstacle(max(here, key=lambda each: each.tx_power_dbm))
        yield from filter(None, (next(filter(None, widths), None), power))


def _moved(facts: Facts, country: str, rules: list[Rule]) -> Facts:
    channels = {
        number: Channel(rule.max_power_dbm, rule.radar, rule.listen_only)
        for number in _CHANNELS
        if (rule := rule_for(rules, number))
    }
    # With no channel at all, `Facts` would take the limits for unknown.
    channels = channels or {_CHANNELS[0]: Channel(0, radar=False, listen_only=True)}
    return replace(facts, country=country, phy=replace(facts.phy, channels=channels))


def _too_wide(setting: Setting, rules: list[Rule], country: str | None) -> str | None:
    rule = rule_for(rules, setting.channel)
    if rule and rule.widest_mhz and setting.bandwidth_mhz > rule.widest_mhz:
        return (
            f"Country {country} allows {rule.widest_mhz:g} MHz on channel {setting.channel}, "
            f"not {setting.bandwidth_mhz}. Change sweep.bandwidths_mhz."
        )
    return None
