"""Which method measures a survey's runs. One survey has one, since two need not agree to the decibel."""

from typing import Literal

from collector.campaign import Campaign
from collector.errors import InputError
from drivers.equipment.protocols import Method


def wanted_method(campaign: Campaign, held: Method | None = None) -> Method | Literal["auto"]:
    """`held` is the method of the survey's heard runs, once it has any."""
    asked = campaign.capture.method
    if asked == "scan":
        raise InputError(f"{campaign.path}: a scan sends no traffic, and has no bench to open.")
    if held and asked not in ("auto", held):
        raise InputError(
            f"{campaign.path}: capture.method is {asked}, but this survey was begun with the {held} method. "
            'Set it to "auto", or give a new --survey.'
        )
    return held or asked


def fallen_back(why: str) -> str:
    return f"There is no monitor, so this survey polls the connected link (the station method). {why}"


def needs_monitor(why: str, held: Method | None) -> str:
    if held:
        return f"{why} This survey was begun with a monitor; to go on without one, give a new --survey."
    return f'{why} Or set capture.method = "station", which needs no monitor and no root.'
