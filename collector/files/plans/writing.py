"""A plan as our own TOML."""

import json
from collections.abc import Mapping
from dataclasses import replace
from itertools import count
from pathlib import Path
from typing import Any

from collector.files.atomic import replacing, write_text
from collector.files.owner import give_back
from collector.files.plans import pictures
from fitting.floorplan.drawing import OPENING, Drawing, Picture
from fitting.floorplan.plan_file import from_document, to_document


def write_floor_plan(plan: Drawing, path: Path) -> None:
    """As TOML, with its pictures beside it. A file that holds another picture is never replaced."""
    from_document(to_document(plan, False), str(path))
    if path.is_dir() or not path.parent.is_dir():
        write_text(path, "")  # which refuses, before any picture is written
    stored = tuple(_stored(picture, path.parent) for picture in plan.pictures)
    write_text(path, floor_plan_toml(replace(plan, pictures=stored)))
    give_back(path)


def _stored(picture: Picture, folder: Path) -> Picture:
    def holds_it(path: Path) -> bool:
        return path.is_file() and path.stat().st_size == len(data) and path.read_bytes() == data

    data = picture.data or b""
    if not data or holds_it(folder / picture.file.replace("\\", "/")):
        return picture
    first = folder / pictures.file_name(picture.file, data)
    paths = (first.with_stem(f"{first.stem}-{n}") if n > 1 else first for n in count(1))
    path = next(each for each in paths if holds_it(each) or not (each.exists() or each.is_symlink()))
    if not path.exists():
        with replacing(path) as scratch:
            scratch.write_bytes(data)
        give_back(path)
    return replace(picture, file=path.name)


def floor_plan_toml(plan: Drawing) -> str:
    def keys(table: Mapping[str, Any]) -> list[str]:
        given = {key: value for key, value in table.items() if value != ""}
        if given.get("material") == OPENING:
            del given["thickness_m"]
        return [f"{key if key.isascii() else _toml(key)} = {_toml(value)}" for key, value in given.items()]

    document = to_document(plan, False)
    lines = keys({key: value for key, value in document.items() if not isinstance(value, dict | list)})
    for key, value in document.items():
        if isinstance(value, dict) and value:
            lines += ["", f"[{key}]", *keys(value)]
        elif isinstance(value, list):
            lines += [line for table in value for line in ("", f"[[{key}]]", *keys(table))]
    return "\n".join([*lines, ""])


def _toml(value: object) -> str:
    """JSON spells numbers, lists and text as TOML does, but for one character."""
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")
