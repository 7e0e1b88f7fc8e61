"""What is wrong with a campaign, as sentences that name the key and the cure.

Text from the file is not repeated, apart from names: a mistyped value may be a password.
"""

import re
import tomllib
from difflib import get_close_matches
from typing import Any, get_args

from pydantic import ValidationError

from collector.campaign.schema import CampaignFile, Section
from collector.files.text import Decoded

_SECRET = re.compile(r"^(pass(word|wd|phrase)?|pwd|pw|secret|psk|.*_pass(word)?)$", re.IGNORECASE)
_SYNONYMS = {"id": "location", "name": "location", "address": "host", "ip": "host", "key": "key_file"}


def syntax_mistake(error: tomllib.TOMLDecodeError, saved: Decoded) -> str:
    place = re.search(r"line (\d+)", str(error))
    lines = saved.text.split("\n")
    number = int(place[1]) if place else len(lines)
    line = lines[number - 1]
    if re.search("[\u2018\u2019\u201c\u201d\u201e]", line):
        cure = 'Replace the curly quotes with straight ones (")'
    elif re.search("[\u2212\u2013\u00a0]", line):
        cure = "Replace the typographic minus or space with a plain one"
    elif saved.guessed and not line.isascii():
        cure = "Save the file as UTF-8"
    elif line.startswith("```"):
        cure = "Remove the ``` lines that were pasted with it"
    elif "\\" in line:
        cure = "Write a path with / in place of \\"
    elif re.search(r"=\s*-?\d+,\d", line):
        cure = "Write a decimal point (2.5), and a list in brackets ([4, 10])"
    elif re.search("overwrite|twice", str(error)):
        cure = "The key or table is given twice: keep one"
    else:
        cure = 'Write key = value, with text in "quotes" and every bracket closed'
    return f"line {number} is not valid TOML. {cure}."


def key_mistakes(error: ValidationError, root: type[Section] = CampaignFile) -> list[str]:
    problems = error.errors()
    # A list whose only item is wrong is also reported as empty.
    sentences = {_key(problem["loc"]): _sentence(problem, root) for problem in reversed(problems)}
    return list(reversed(sentences.values()))


def _key(place: tuple[int | str, ...]) -> str:
    if place[:1] == ("locations",) and len(place) > 1:
        inner = _key(place[2:])
        return f"{inner + ' of ' if inner else ''}[[locations]] number {int(place[1]) + 1}"
    return ".".join(part for part in place if isinstance(part, str) and part != "wall_types")


def _sentence(problem: Any, root: type[Section]) -> str:
    key, table, wanted, name = _key(problem["loc"]), root, None, ""
    for name in (part for part in problem["loc"] if isinstance(part, str)):
        if field := table.model_fields.get(name):
            wanted, table = field.description, _table_in(field.annotation) or table
    if problem["type"] == "extra_forbidden":
        return f"{key} {_unknown(name, table)}."
    if problem["type"] == "missing":
        return f"{key} is missing. Give {wanted}."
    if problem["type"] == "value_error":
        return f"{key} {problem['ctx']['error']}."
    value = problem["input"]
    if "password" not in key and type(value) in (int, float):
        return f"{key} cannot be {value}. Give {wanted}."
    quotes = " A number has no quotes or unit." if problem["type"] in ("int_type", "float_type") else ""
    return f"{key} is not valid. Give {wanted}.{quotes if isinstance(value, str) else ''}"


def _table_in(annotation: Any) -> type[Section] | None:
    options = (annotation, *get_args(annotation))
    return next((each for each in options if isinstance(each, type) and issubclass(each, Section)), None)


def _unknown(name: str, table: type[Section]) -> str:
    if _SECRET.match(name):
        return (
            "must not be in a campaign, which gets copied and shared. Remove it; put the password in an "
            "environment variable and name that in password_env, or type it when asked"
        )
    known = [key for key in table.model_fields if key != "wall_types"]
    if name in CampaignFile.model_fields and name not in known:
        return "is in the wrong place. Move it above the first [table] of the file"
    close = get_close_matches(_SYNONYMS.get(name, name.lower()), known, 1, 0.7)
    close = close or [key for key in known if name.lower().rstrip("s") in key]
    homes = [
        key
        for key, field in CampaignFile.model_fields.items()
        if (inner := _table_in(field.annotation)) and name in inner.model_fields
    ]
    if homes and not close:
        return f"is in the wrong place. Move it under [{'] or ['.join(homes)}]"
    cure = f"The nearest is {close[0]}" if close else f"The keys here are {', '.join(known)}"
    return f"is not a known key. {cure}"
