import getpass
import sys

from collector import terminal
from collector.campaign import load_campaign
from collector.commands.campaign_options import CampaignPath
from collector.commands.options import Json
from collector.errors import InputError
from collector.measuring.bench import repair_bench


def command(campaign_file: CampaignPath, as_json: Json = False) -> None:
    """Put the AP and the laptop back as they were, after a collector was killed or crashed."""
    campaign = load_campaign(campaign_file)
    done = repair_bench(campaign, ask=_ask if sys.stdin and sys.stdin.isatty() else None, tell=terminal.note)
    if campaign.ap.kind == "manual":
        terminal.note("The AP is a manual one: put it back to its own settings yourself.")
    if as_json:
        terminal.print_json({"format": 1, "restored": done})
        return
    for each in done:
        terminal.say(f"{each[0].upper()}{each[1:]}.")
    if not done:
        terminal.say("There was nothing to put back.")


def _ask(question: str, _secret: bool) -> str:
    """Only ever for a password or a passphrase."""
    try:
        return getpass.getpass(question)
    except EOFError:
        raise InputError(f"Nobody answered: {question.strip()} Set a key_file or a password_env.") from None
