"""The campaigns of `configs/`, which a wheel carries inside this package."""

import json
import re
from collections.abc import Callable
from pathlib import Path

from collector.errors import InputError
from collector.files.atomic import write_text
from collector.files.owner import give_back

TEMPLATES = (
    *("archer-c7", "quick", "scan", "daemon", "simulated", "simulated-scan"),
    *("paper-time", "paper-space", "paper-frequency"),
)
_NAMED_FILE = re.compile(r'^(?:floor_plan|locations) = "(\w+(-[\w.]+))"', re.MULTILINE)


def example(name: str) -> Path:
    package = Path(__file__).parents[1]
    shipped = package / "configs" / name
    return shipped if shipped.is_file() else package.parent / "configs" / name


def is_example(path: Path) -> bool:
    """Whether it is a copy inside the installed package, which nobody edits."""
    return Path(__file__).resolve().parents[1] in path.resolve().parents


def write_example(template: str, file: Path, edit: Callable[[str], str] = str) -> list[Path]:
    """Writes the campaign, and beside it the plan and the table that it names. Returns them all."""
    if template not in TEMPLATES:
        raise InputError(f"There is no template {template!r}. Choose from {', '.join(TEMPLATES)}.")
    texts = {file: edit(example(f"{template}.toml").read_text(encoding="utf-8"))}
    for shipped, ending in _NAMED_FILE.findall(texts[file]):
        beside = file.parent / (file.stem + ending)
        texts[file] = texts[file].replace(f'"{shipped}"', json.dumps(beside.name, ensure_ascii=False))
        texts[beside] = example(shipped).read_text(encoding="utf-8")
    for path in texts:
        if path.is_file():
            raise InputError(
                f"{path} exists already, and would be lost. Give another name, or delete it first."
            )
    for path, text in texts.items():
        write_text(path, text)
        if path.is_file():
            give_back(path)
    return list(texts)
