"""Fits on disk."""

import json
from os import PathLike
from pathlib import Path

from collector.errors import InputError
from collector.files.atomic import write_text
from collector.files.text import read_text
from fitting.errors import FitError
from fitting.estimation.result import Fit


def read_fit(path: str | PathLike[str]) -> Fit:
    """A fit that `fit -o` or `write_fit` saved."""
    path = Path(path)
    if path.is_dir():
        raise InputError(f"{path} is a folder, not a fit. Make one with: tmb-survey fit {path} -o fit.json")
    try:
        return Fit.from_json(json.loads(read_text(path)))
    except (json.JSONDecodeError, RecursionError) as error:
        raise InputError(f"{path} is not JSON ({error}). Make a fit with `tmb-survey fit -o`.") from None
    except FitError as error:
        raise InputError(f"{path}: {error}") from None


def write_fit(fit: Fit, path: str | PathLike[str]) -> None:
    write_text(Path(path), json.dumps(fit.to_json(), allow_nan=False) + "\n")
