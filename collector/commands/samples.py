from typing import Annotated

import typer

from collector import terminal
from fitting.statistics.sample_size import power_of, samples_needed


def command(
    effect: Annotated[float, typer.Option(help="The difference to detect, divided by sigma.")],
    power: Annotated[float, typer.Option(help="The chance of detecting it: 0.8, or 80 per cent.")] = 0.8,
    alpha: Annotated[float, typer.Option(help="The chance of a false alarm.")] = 0.05,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON.")] = False,
) -> None:
    """Work out how many independent samples tell two conditions apart (two-sided t test)."""
    power = power / 100 if power > 1 else power
    samples = samples_needed(effect, power, alpha)
    reached = power_of(samples, effect, alpha)
    if as_json:
        terminal.print_json({"samples": samples, "effect": effect, "alpha": alpha, "power": reached})
        return
    terminal.say(
        f"{samples} samples in each of the two groups detect an effect of {effect:g} sigma with a power of "
        f"{100 * reached:.1f} % at alpha {alpha:g}."
    )
    terminal.say("Count locations or well-separated spots: the packets of one run are not independent.")
