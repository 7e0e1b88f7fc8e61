"""An OpenWrt AP: its firmware, its state, and what its country allows. Nothing here changes it."""

from collections.abc import Sequence

from collector.checks.findings import Finding, failed, from_message, ok, together, warning
from drivers.equipment.protocols import Shell
from drivers.equipment.setting import Setting
from drivers.openwrt.inspection import Facts
from drivers.openwrt.regulatory_db import fetch_rules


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
    own = facts.limits.country
    rules = fetch_rules(shell, country or own or "00")
    moved = country not in (None, own)
    if moved and rules == []:
        return failed(f"The AP's regulatory database has no country {country}.", "Correct ap.country.")
    limits = facts.limits.in_country(country, rules)
    obstacles = (*limits.channel_obstacles(settings), *limits.power_obstacles(settings))
    problems = [from_message(each, "Change the sweep.") for each in obstacles]
    if moved and rules is None:
        problems.append(
            warning(
                f"The AP is in country {own} and has no database that tells what {country} allows.",
                f"Set {country} on the AP itself to check now. `collect` reads each setting back anyway.",
            )
        )
    if not limits.phy.channels:
        unknown = "The AP's `iw` does not list its channels, so its limits are not known."
        problems.append(warning(unknown, "None is needed: `collect` reads each setting back."))
    detail = f"Country {limits.country} allows every channel, width and power swept."
    if any(each.needs_radar_check for each in settings):
        detail += " On the radar channels each restart waits for a minute or more."
    return together(problems, ok(detail))
