"""What a path means where a survey is wanted: a campaign stands for its survey, a folder for those in it."""

import os
import re
import tomllib
from collections.abc import Iterator, Sequence
from pathlib import Path

from collector.errors import InputError
from collector.files.packed import MEGABYTE
from collector.files.text import decode
from collector.tables.problems import Warn, listed

_OF_A_CAMPAIGN = re.compile(r"^\s*\[(sweep|traffic|capture|\[locations\])\]|^\s*locations\s*=", re.MULTILINE)
_DEEPEST = 4


def meant(paths: Sequence[Path], warn: Warn) -> list[Path]:
    """The sources that the paths stand for."""
    found = []
    for path in paths:
        surveys = list(_surveys_in(path)) if path.is_dir() else []
        if surveys and surveys != [path]:
            names = listed([survey.relative_to(path) for survey in surveys])
            together = "are fitted together. To keep them apart, give one" if surveys[1:] else "is read"
            warn(
                f"{path}: the survey{'s' * len(surveys[1:2])} in it, {names}, {together}. Its other files "
                "are not read."
            )
        found += surveys or [survey_meant(path)]
    return found


def survey_meant(path: Path) -> Path:
    """A campaign's survey folder, or else the path itself."""
    content = _campaign(path)
    if content is None:
        return path
    from collector.survey import is_survey

    named = content.get("survey")
    default = Path("surveys", path.stem)
    if isinstance(named, str):
        folders = [path.parent / Path(named.replace("\\", "/")).expanduser()]
    else:
        folders = [default, path.parent / default]  # `collect` may have been run from the campaign's folder
    for folder in folders:
        if folder.is_dir() and is_survey(folder):
            return folder
    raise InputError(
        f"{path} is a campaign, and its survey {folders[0]} is not there. Measure it with `tmb-survey "
        f"collect {path}`; or, if you collected it with --survey, give that folder."
    )


def _campaign(path: Path) -> dict[str, object] | None:
    """Only its `survey` counts, so a campaign whose plan or key file has gone still leads to its survey."""
    if not path.is_file() or path.stat().st_size > 4 * MEGABYTE:
        return None
    try:
        text = decode(path.read_bytes(), str(path)).text
        return tomllib.loads(text) if _OF_A_CAMPAIGN.search(text) else None
    except InputError:
        return None
    except (tomllib.TOMLDecodeError, RecursionError):
        from collector.campaign.campaign_file import load_campaign

        return {"survey": str(load_campaign(path).survey.absolute())}  # it says what is wrong


def _surveys_in(folder: Path, depth: int = 0) -> Iterator[Path]:
    from collector.survey import is_survey

    if is_survey(folder):
        yield folder
    elif depth < _DEEPEST:
        with os.scandir(folder) as entries:
            names = sorted(each.name for each in entries if each.is_dir() and each.name[0] != ".")
        for name in names:
            yield from _surveys_in(folder / name, depth + 1)
