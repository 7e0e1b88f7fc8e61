"""The names in a survey folder, and its manifest."""

import json
import os
from dataclasses import dataclass
from pathlib import Path

from collector.errors import InputError

FORMAT = 2  # the newest. A survey stays in format 1 for as long as that can hold it
KIND = "tmb-survey"

MANIFEST = "manifest.json"
AGENDA = "campaign.json"
CORRECTIONS = "corrections.json"
FIT = "fit.json"
REPORT = "report.html"

# Only `runs` is data, so that one glob reads exactly what a fit uses.
RUNS = "runs"
FAILED = "failed"
SUPERSEDED = "superseded"
DAMAGED = "damaged"

RECORD = "run.json"
FRAMES = "frames.parquet"
CAPTURE = "capture.pcap"


@dataclass(frozen=True)
class Manifest:
    simulated: bool
    format: int


def is_survey(path: Path | str) -> bool:
    """True for a damaged survey too, so that its reader gets to say what is wrong."""
    path = Path(path)
    if not (path / MANIFEST).is_file():
        return (path / AGENDA).is_file() and (path / RUNS).is_dir()
    with (path / MANIFEST).open("rb") as manifest:
        return KIND.encode() in manifest.read(4096) or (path / RUNS).is_dir()


def read_manifest(folder: Path) -> Manifest:
    if not is_survey(folder):
        state = "is not a survey folder" if folder.exists() else "does not exist"
        raise InputError(f"{folder} {state}. Give a folder that `collect`, `daemon` or `demo` has written.")
    try:
        content = json.loads((folder / MANIFEST).read_bytes())
        refuse_newer(folder, content)
        if content["format"] in (1, FORMAT) and isinstance(content["simulated"], bool):
            return Manifest(content["simulated"], content["format"])
    except InputError:
        raise
    except (FileNotFoundError, ValueError, KeyError, TypeError, RecursionError):
        pass
    example = json.dumps({"format": FORMAT, "kind": KIND, "simulated": False})
    raise InputError(
        f"{folder / MANIFEST} is damaged or missing. The runs do not depend on it: write {example} into it, "
        "with true for a simulated survey."
    )


def refuse_newer(where: Path, content: object) -> None:
    found = content.get("format") if isinstance(content, dict) else None
    if isinstance(found, int) and found > FORMAT:
        raise InputError(
            f"{where} has survey format {found}, newer than the format {FORMAT} that this release reads. "
            "Upgrade tmb-survey."
        )


def run_names(shelf: Path) -> list[str]:
    """The run folders in `runs`, `failed` or another such folder, in a fixed order."""
    if not shelf.is_dir():
        return []
    with os.scandir(shelf) as entries:
        return sorted(entry.name for entry in entries if entry.is_dir() and not entry.name.startswith("."))
