from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Annotated, Any

import pandas as pd

from collector import tables, terminal
from collector.commands import model_options, options
from collector.commands.given_fit import given_fit
from collector.commands.model_options import option
from collector.errors import InputError
from collector.files.atomic import refuse_overwriting
from collector.tables.plain_points import read_plain_points
from collector.terminal.predictions import print_prediction, print_predictions
from fitting.errors import FitError
from fitting.prediction.answers import answer

_MOST_WARNINGS = 10
_Numbers = list[float] | None
_Counts = list[int] | None
_Names = list[str] | None


def command(
    fit: model_options.FitFile = None,
    model: model_options.ModelName = None,
    distance: Annotated[_Numbers, option("--distance", "M", "The distance from the AP.")] = None,
    walls: Annotated[_Counts, option("--walls", "N", "The walls crossed.")] = None,
    wall: model_options.WallsByType = None,
    floors: Annotated[_Counts, option("--floors", "N", "The floors crossed.")] = None,
    x: Annotated[_Numbers, option("--x", "M", "The point's x, in the survey's or the plan's terms.")] = None,
    y: Annotated[_Numbers, option("--y", "M", "The point's y.")] = None,
    floor: Annotated[_Counts, option("--floor", "N", "The point's floor, by its number.")] = None,
    rssi: Annotated[_Numbers, option("--rssi", "DBM", "Give the rates at this RSSI.")] = None,
    points: Annotated[Path | None, option("--points", "FILE", "A table with a point in each row.")] = None,
    ap: Annotated[_Names, option("--ap", "NAME", "The AP, by name or BSSID; else the strongest.")] = None,
    aps: Annotated[Path | None, option("--aps", "FILE", "A table of APs to add, or to move.")] = None,
    ap_at: model_options.ApAt = None,
    floor_plan: options.FloorPlan = None,
    bandwidth: Annotated[_Counts, option("--bandwidth", "MHZ", "Else the survey's narrowest, or 20.")] = None,
    phy: Annotated[_Names, option("--phy", "NAME", "ht, vht, he or eht; else the survey's.")] = None,
    tx_power: Annotated[_Numbers, option("--tx-power", "DBM", "Else the survey's, or 23.")] = None,
    frequency: Annotated[_Numbers, option("--frequency", "MHZ", "Else the survey's, or 5180.")] = None,
    gain: Annotated[
        _Numbers, option("--gain", "DB", "Antenna gains less cable losses; else the survey's.")
    ] = None,
    column: options.Columns = None,
    output: Annotated[Path | None, model_options.output("Write a table: .csv or .parquet.")] = None,
    as_json: options.Json = False,
) -> None:
    """Predict loss, RSSI, MCS and spatial streams at a distance, at an RSSI, or for a table of points.

    Repeat an option of the point for several points: --distance 5 --distance 10.
    """
    if sum((points is not None, bool(rssi), bool(distance or x or y))) != 1:
        raise InputError("Give one of --distance M (or --x and --y), --rssi DBM and --points FILE.")
    if output:
        from collector.sources.frames.output import format_of

        format_of(output)
        refuse_overwriting(output, [fit, points, aps, floor_plan])
    given = {
        **{"distance_m": distance, "x_m": x, "y_m": y, "rssi_dbm": rssi, "floor": floor, "ap": ap},
        **{"walls": walls, "floors": floors, "phy": phy},
        **{"bandwidth_mhz": bandwidth, "tx_power_dbm": tx_power, "frequency_mhz": frequency, "gain_db": gain},
        **{f"walls_{material}": [count] for material, count in model_options.wall_counts(wall).items()},
    }
    fitted = given_fit(fit) if fit else None
    plan = model_options.placed_plan(floor_plan, ap_at, fitted)
    changes = tables.read_aps(aps, warn=terminal.warn) if aps else ()
    with terminal.progress("Predicting"):
        table = _table(points, options.column_map(column), {k: v for k, v in given.items() if v})
        try:
            answers = answer(table, fit=fitted, model=model, floor_plan=plan, aps=changes)
        except FitError as error:
            raise InputError(f"{points}: {error}" if points else str(error)) from None
        if output:
            _write(answers.table, output)

    if as_json:
        terminal.print_json([prediction.to_json() for prediction in answers.predictions()])
    elif output:
        terminal.note(f"Predictions written to {output}: {len(table):,}")
    elif points or len(table) > 1:
        print_predictions(answers.table)
    else:
        print_prediction(answers.predictions()[0], "published" if fitted is None else "fitted")
    if fitted and fitted.extent.most_walls and not (model or as_json):
        _tell_of_usual_walls(answers.table)
    if fitted and fitted.simulated:
        terminal.note("The fit is of a simulated survey.")
    terminal.warn_of(answers.warnings(), _MOST_WARNINGS, "--json gives each point's own")


def _tell_of_usual_walls(answers: pd.DataFrame) -> None:
    if (answers["model"].notna() & answers["walls"].isna()).any():
        terminal.note("With no walls given, the answer is for as many as the survey met at that distance.")


def _table(
    points: Path | None, columns: Mapping[str, str], given: Mapping[str, Sequence[Any]]
) -> pd.DataFrame:
    """The options are the points, or fill the gaps in a file of them."""
    for name, values in given.items():
        if any(value != value for value in values):
            raise InputError(f"{_flag(name)} is not a number. Give one, or leave it out.")
    count = 1 if points else max(map(len, given.values()))
    if uneven := [name for name, values in given.items() if len(values) not in (1, count)]:
        cure = "a column of the table" if points else f"once for each of the {count} points"
        raise InputError(
            f"{_flag(uneven[0])} is given {len(given[uneven[0]])} times. Give it once, or {cure}."
        )
    if not points:
        if columns:
            terminal.warn("--column is not used: it maps the headers of --points FILE.")
        rows = {name: list(values) * (count // len(values)) for name, values in given.items()}
        return pd.DataFrame(rows, index=range(1, count + 1))
    table = None if columns else read_plain_points(points)
    if table is None:
        table = tables.read_points(points, columns, warn=terminal.warn)
    for name, (value,) in given.items():
        stated = table[name].notna() & (table[name] != "") if name in table else pd.Series(False, table.index)
        if stated.all():
            terminal.warn(f"{_flag(name)} is not used: every row of {points} gives its own {name}.")
        table[name] = table[name].where(stated, value) if stated.any() else value
    return table


def _flag(name: str) -> str:
    if name.startswith("walls_"):
        return "--wall"
    return "--" + "-".join(word for word in name.split("_") if word not in ("m", "db", "dbm", "mhz"))


def _write(table: pd.DataFrame, output: Path) -> None:
    import pyarrow as pa

    from collector.sources.frames.output import write_file

    text = ("location", "ap", "model", "phy")
    columns = {
        str(name): pa.array(
            column.round(6) if column.dtype == float else column,
            pa.string() if name in text else None,
            from_pandas=True,
        )
        for name, column in table.items()
    }
    write_file([pa.table(columns)], output)
