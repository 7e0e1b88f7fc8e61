"""What a file's name, such as `Pos7/20Mhz10dBmpos7.txt`, says of its run."""

import re
from pathlib import Path

from collector.tables.columns import COLUMNS
from collector.tables.headers import LENGTH_IN_TEXT, length_m
from collector.tables.problems import Warn

Said = dict[str, str | float]

_MHZ = re.compile(r"(?<![0-9])([0-9]{1,4}) ?mhz|(?<![a-z])(?:v?ht|he|eht|bw)(20|40|80|160|320)(?![0-9])")
_POWER = re.compile(r"(-?)(?<![0-9])([0-9]{1,2}(?:\.[0-9]+)?) ?dbm")
_CHANNEL = re.compile(r"(?:(?<![a-z])|(?<=dbm)|(?<=mhz))ch(?:an|annel)?[-_ ]?([0-9]{1,3})(?![0-9])")
_POSITION = re.compile(
    r"(?:(?<![a-z])|(?<=dbm)|(?<=mhz))(?:position|pos|location|loc)[-_ ]?"
    # `7`, `B2`, `7a`; or a letter that stands apart, as in `pos_a` and `posA` but not in `positions`.
    r"([a-z]?[0-9]+(?:[a-z](?![a-z]))?|(?:(?<=[-_ ])[a-z]|(?-i:(?<=[a-z])[A-Z]))(?![a-z]))",
    re.IGNORECASE,
)


def read_name(path: Path, warn: Warn) -> Said:
    """The folder's name gives what the file's does not."""
    own, folder = _said(path.name, path, warn), _said(path.absolute().parent.name, path, warn)
    for name in own.keys() & folder.keys():
        if str(own[name]).lstrip("0") != str(folder[name]).lstrip("0"):
            mine, theirs = (str(said[name]).removesuffix(".0") for said in (own, folder))
            warn(
                f"{path}: its name gives {name} {mine} and its folder's gives {theirs}; {mine} is used. "
                "If that is wrong, rename the file or list it in a table of runs."
            )
    return folder | own


def names_a_run(path: Path) -> bool:
    return bool(_said(path.name, path, lambda message: None).keys() - {"frequency_mhz"})


def _said(name: str, path: Path, warn: Warn) -> Said:
    said: Said = {}
    if position := _POSITION.search(name):
        said["location"] = position[1]
        name = f"{name[: position.start()]}_{name[position.end() :]}"
    name = name.lower()
    name = re.sub(r"(?<![a-z])(d|dist|distance)(?=[0-9])", " ", name)
    numbers = [
        (column, float(match[1] or match[2]))
        for match in _MHZ.finditer(name)
        for column in ("bandwidth_mhz", "frequency_mhz")
    ]
    lengths = list(LENGTH_IN_TEXT.finditer(name))
    if len(set(map(length_m, lengths))) > 1:
        warn(f"{path}: the name holds several lengths, so gives no distance. List it in a table of runs.")
    elif lengths:
        # `1_5m` may be 1.5 m, or the first run at 5 m.
        if re.search(r"(?<![^\W_])[0-9]_$", name[: lengths[0].start()]) and len(lengths[0][1]) == 1:
            warn(f"{path}: the name is read as {lengths[0][0]}. If it has a decimal, write it with a point.")
        said["distance_m"] = length_m(lengths[0])
    if channel := _CHANNEL.search(name):
        numbers.append(("channel", float(channel[1])))
    if power := _POWER.search(name):
        numbers.append(("tx_power_dbm", _signed(power, path, warn)))
    return said | {column: value for column, value in numbers if COLUMNS[column].allows(value)}


def _signed(power: re.Match[str], path: Path, warn: Warn) -> float:
    """A hyphen is a minus sign where something else already separates: `20MHz_-3dBm`."""
    before, after, dbm = power.string[: power.start()], power.string[power.end() :], float(power[2])
    if power[1] and not before[-1:].isalnum():
        return -dbm
    if power[1] and "-" not in before + after:
        warn(f"{path}: the name is read as {dbm:g} dBm. If it means -{dbm:g} dBm, write _-{dbm:g}dBm.")
    return dbm
