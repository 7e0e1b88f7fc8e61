"""What `--fit` is given: a saved fit, or something to fit first."""

from pathlib import Path

from collector import terminal
from collector.errors import InputError
from collector.files.fits import read_fit
from fitting.errors import FitError
from fitting.estimation.result import Fit


def given_fit(path: Path) -> Fit:
    """A survey, a campaign or any other source is fitted as `fit` would with no options."""
    try:
        return read_fit(path)
    except InputError:
        if not path.exists() or not _is_source(path):
            raise
    from collector.commands.fit_options import FitRequest

    cure = f"tmb-survey fit {path} -o fit.json"
    try:
        fitted = FitRequest(sources=[path]).fulfil(None)[1]
    except (InputError, FitError) as error:
        raise InputError(
            f"--fit {path}: that is not a fit, and cannot be fitted as it is. {error}\n"
            f"Make the fit first, with any options that it needs: {cure}"
        ) from None
    terminal.note(f"{path} is no saved fit, so it was fitted first. To do that only once: {cure}")
    for warning in fitted.warnings:
        if warning not in fitted.doubts:  # those come with every answer
            terminal.warn(warning)
    return fitted


def _is_source(path: Path) -> bool:
    """JSON that no format claims is a fit that is damaged, and is best refused as one."""
    from collector.sources.formats import format_of
    from collector.sources.formats.definition import Head

    if not path.is_file():
        return path.is_dir()
    head = Head(path)
    if found := format_of(head):
        return bool(found.frames or found.rows)
    return not head.is_empty and not head.text.lstrip().startswith("{")
