"""The few keys of a campaign file that the page's form shows. The others, and all comments, are kept."""

import re
from collections.abc import Mapping
from typing import Any

import tomlkit

from collector.errors import InputError
from collector.page.forms import Equipment

_TABLES = {
    "scan": {"interface": "capture", "ssids": "capture"},
    "sweep": {
        **{"interface": "capture", "name": "ap", "host": "ap", "user": "ap"},
        **{"server": "traffic", "duration_s": "traffic"},
        **dict.fromkeys(("band", "channels", "bandwidths_mhz", "tx_power_dbm"), "sweep"),
    },
}
_OF_REAL_EQUIPMENT = ("interface", "host", "user", "server")
_LISTS = ("channels", "bandwidths_mhz", "tx_power_dbm")


def fields_of(document: Mapping[str, Any]) -> dict[str, str]:
    def shown(value: Any) -> str:
        if isinstance(value, list):
            return ", ".join(str(each).replace(",", "\\,") for each in value)
        return str(value).replace(",", "\\,")

    tables = _TABLES["scan"] | _TABLES["sweep"]
    fields = {key: shown(document.get(table, {}).get(key, "")) for key, table in tables.items()}
    band = re.match(r"2\.4|6", fields["band"])
    return fields | {"band": band[0] if band else "5", "name": str(document.get("ap", {}).get("name", ""))}


def fill(document: tomlkit.TOMLDocument, form: Equipment, *, simulated: bool) -> None:
    """Writes the fields that the user has changed. An empty one takes its default."""
    before = fields_of(document.unwrap())
    for key, table in _TABLES[form.method].items():
        text = form.fields.get(key, before[key]).strip()
        if text != before[key] and not (simulated and key in _OF_REAL_EQUIPMENT):
            put(document, table, key, _value(key, text) if text else None)
    if form.method == "scan" or document.get("capture", {}).get("method") == "scan":
        put(document, "capture", "method", "scan" if form.method == "scan" else None)
    if simulated:
        _simulate(document, form.method)
    elif form.method == "sweep":
        traffic = document.get("traffic", {})
        if "server" not in traffic:
            put(document, "traffic", "start", "ap")
        elif traffic.get("start") == "ap" and traffic["server"] != before["server"]:
            put(document, "traffic", "start", None)


def _simulate(document: tomlkit.TOMLDocument, method: str) -> None:
    """An AP that the simulated building does not have is swept as the simulated office's is."""
    from drivers.simulated.building import APS

    in_building = document.get("ap", {}).get("name") in [each.name for each in APS]
    put(document, "ap", "kind", "simulated")
    put(document, "simulation", "site", "building" if in_building and method == "sweep" else None)


def put(document: tomlkit.TOMLDocument, table: str, key: str, value: Any) -> None:
    """None removes the key."""
    if value is not None:
        document.setdefault(table, tomlkit.table())[key] = value
    elif key in (keys := document.get(table, {})):
        del keys[key]


def _value(key: str, text: str) -> Any:
    if key == "ssids":
        names = (name.strip().replace("\\,", ",") for name in re.split(r"(?<!\\),", text))
        return [name for name in names if name]
    if key in _LISTS:
        return [_number(key, word) for word in re.split(r"[\s,;]+", text) if word]
    return _number(key, text) if key in ("band", "duration_s") else text


def _number(key: str, word: str) -> float:
    if not re.fullmatch(r"-?[0-9]{1,9}(\.[0-9]+)?", word):
        raise InputError(f"{key} holds {word!r}. Give numbers alone, with commas between them.")
    return float(word) if "." in word else int(word)
