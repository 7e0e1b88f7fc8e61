"""One sitting of a survey, from taking the folder and the bench to giving them back."""

from collections.abc import Sequence
from pathlib import Path

from collector import terminal
from collector.campaign import Campaign
from collector.errors import InputError
from collector.guide.display import displaying
from collector.guide.route import route
from collector.guide.walk import Walk
from collector.measuring.sitting import Sitting, open_sitting
from collector.measuring.stopping import stopping
from collector.survey import layout
from collector.survey.progress import Failure, Progress
from collector.survey.record import RunKey
from collector.survey.resuming import progress_of
from collector.survey.space import free_mb
from fitting.wording import counted


def collect(
    campaign: Campaign,
    folder: Path,
    *,
    only: Sequence[str] = (),
    prompt: bool = False,
    redo: bool = False,
    each_run: bool = True,
) -> tuple[Progress, dict[RunKey, Failure]]:
    """Measures what the survey lacks. Also returns the runs that were tried and are still failed.

    A signal raises `Stopped`, once the AP and the laptop are back as they were.
    """
    if not layout.is_survey(folder):  # so that a mistake leaves no folder behind
        _route(campaign, progress_of(campaign, folder)[0], only, prompt)
    with stopping() as stopper, open_sitting(campaign, folder) as sitting:
        progress = sitting.progress
        names = _route(campaign, progress, only, prompt)
        _introduce(sitting, [name for name in names if redo or progress.missing(name)], prompt)
        # Even with nothing to measure, the bench is opened: that repairs it after a crash.
        with (
            displaying(progress.agenda.run_s, each_run=each_run) as display,
            sitting.equipped(
                display, stopper, ask=display.ask if prompt else None, tell=display.tell
            ) as visits,
            stopper.then_shielded(),
        ):
            walk = Walk(sitting, visits, names, redo=redo)
            if prompt:
                walk.guided()
            else:
                walk.unprompted()
        stopper.check()
    failed = {
        key: why for key, why in progress.failed().items() if key.location in walk.visited and not key.round
    }
    return progress, failed


def _route(campaign: Campaign, progress: Progress, only: Sequence[str], prompt: bool) -> list[str]:
    names = route(campaign, progress.agenda, only)
    if not names and not prompt:
        raise InputError(f"{campaign.path}: locations is empty. Add [[locations]], or leave out --no-prompt.")
    return names


def _introduce(sitting: Sitting, names: list[str], prompt: bool) -> None:
    campaign, folder, progress = sitting.campaign, sitting.store.folder, sitting.progress
    stored = sum(1 for _ in progress.results())
    kind = "simulated survey" if campaign.simulated else "survey"
    left = f"{counted(len(names), 'location')} to measure" if names else "nothing left to measure"
    start = (
        f"Resuming the {kind} in {folder}: {counted(stored, 'run')} stored,"
        if stored
        else f"New {kind} in {folder}:"
    )
    terminal.note(f"{start} {left}.")
    for caution in sitting.cautions():
        terminal.warn(caution)
    if (free := free_mb(folder)) < campaign.daemon.min_free_mb:
        terminal.warn(
            f"The disk has only {free:,.0f} MB free. If it fills, the survey stops and can be resumed."
        )
    if not prompt and not campaign.simulated and (len(names) > 1 or len(campaign.sweep.spots) > 1):
        terminal.warn(
            "--no-prompt leaves no time to move the laptop, so every place is measured where it stands now. "
            "Unless something else moves it, press Ctrl-C and use --location NAME."
        )
