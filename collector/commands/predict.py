from collections import Counter
from pathlib import Path
from typing import Annotated

import pandas as pd

from collector import terminal
from collector.commands import model_options, options
from collector.commands.model_options import option
from collector.errors import InputError
from collector.files.fits import read_fit
from collector.files.floor_plans import read_floor_plan
from collector.tables import read_points
from fitting.errors import FitError
from fitting.prediction.answers import Prediction, predict_points
from fitting.wording import counted, number

_MOST_WARNINGS = 8


def command(
    fit: model_options.FitFile = None,
    model: model_options.ModelName = None,
    distance: Annotated[float | None, option("--distance", "M", "The distance from the AP.")] = None,
    walls: model_options.Walls = None,
    wall: model_options.WallsByType = None,
    floors: model_options.Floors = None,
    x: Annotated[float | None, option("--x", "M", "The point's x, from the AP or on the floor plan.")] = None,
    y: Annotated[float | None, option("--y", "M", "The point's y.")] = None,
    floor: Annotated[
        int | None, option("--floor", "N", "The point's floor, as the floor plan numbers it.")
    ] = None,
    rssi: Annotated[float | None, option("--rssi", "DBM", "Give the rates at this RSSI.")] = None,
    points: Annotated[Path | None, option("--points", "FILE", "A table with a point in each row.")] = None,
    floor_plan: options.FloorPlan = None,
    bandwidth: options.Bandwidth = None,
    tx_power: options.TxPower = None,
    frequency: options.Frequency = None,
    gain: Annotated[
        float | None, option("--gain", "DB", "Antenna gains less cable losses; else the survey's.")
    ] = None,
    column: options.Columns = None,
    as_json: options.Json = False,
) -> None:
    """Predict loss, RSSI, MCS and spatial streams at a distance, at an RSSI, or for a table of points."""
    ways = (points is not None, rssi is not None, (distance, x, y) != (None, None, None))
    if sum(ways) != 1:
        raise InputError("Give one of --distance M (or --x and --y), --rssi DBM and --points FILE.")
    given = {
        **{"distance_m": distance, "x_m": x, "y_m": y, "rssi_dbm": rssi, "floor": floor},
        **{"walls": walls, "floors": floors},
        **{"bandwidth_mhz": bandwidth, "tx_power_dbm": tx_power, "frequency_mhz": frequency, "gain_db": gain},
        **{f"walls_{material}": count for material, count in model_options.wall_counts(wall).items()},
    }
    table = pd.DataFrame(index=[1])
    if points:
        table = read_points(points, options.column_map(column), warn=terminal.warn)
    for name, value in given.items():
        if value is not None:
            table[name] = table[name].fillna(value) if name in table else value
    fitted = read_fit(fit) if fit else None
    plan = read_floor_plan(floor_plan) if floor_plan else None
    try:
        predictions = predict_points(table, fit=fitted, model=model, floor_plan=plan)
    except FitError as error:
        raise InputError(f"{points}: {error}" if points else str(error)) from None

    if as_json:
        terminal.print_json([prediction.to_json() for prediction in predictions])
    elif points:
        _print_table(predictions)
    else:
        _print_one(predictions[0], "published" if fitted is None else "fitted")
    if fitted and fitted.simulated:
        terminal.note("The fit is of a simulated survey.")
    _warn(predictions)


def _interval(point: Prediction) -> str:
    return "" if point.rssi_low_dbm is None else f"{point.rssi_low_dbm:.1f} to {point.rssi_high_dbm:.1f}"


def _percent(probability: float | None) -> str:
    return "-" if probability is None else f"{100 * probability:.0f} %"


def _print_one(point: Prediction, parameters: str) -> None:
    setting = f"{point.bandwidth_mhz:g} MHz wide at {point.frequency_mhz:g} MHz, {point.tx_power_dbm:g} dBm"
    walls = "" if point.walls is None else f" and {counted(int(point.walls), 'wall')}"
    place = f"{point.model} ({parameters}) at {point.distance_m:.4g} m{walls}; " if point.model else ""
    terminal.say(f"{place}{setting}")
    terminal.say(f"Path loss  {point.path_loss_db:.2f} dB")
    terminal.say(
        f"RSSI       {point.rssi_dbm:.2f} dBm{f'  (90 %: {text})' if (text := _interval(point)) else ''}"
    )
    if point.no_link_probability is not None:
        terminal.say(f"No link    {_percent(point.no_link_probability)}")
    if point.phy_rate_mbps is not None:
        terminal.say(f"PHY rate   {point.phy_rate_mbps:.0f} Mbit/s expected")
    if point.rates:
        terminal.say(f"Rate       MCS {point.mcs}, {counted(point.rates[0].nss, 'spatial stream')}\n")
        likely = [rate for rate in point.rates if rate.probability >= 0.01]
        terminal.table(
            ("MCS", "NSS", "probability"),
            [(str(rate.mcs), str(rate.nss), _percent(rate.probability)) for rate in likely],
            left=0,
        )


def _print_table(predictions: list[Prediction]) -> None:
    terminal.table(
        ("point", "model", "m", "loss dB", "RSSI dBm", "90 %", "MCS", "NSS", "Mbit/s", "no link"),
        [
            (
                f"{point.location or position}{' *' if point.extrapolated else ''}",
                point.model or "-",
                *(number(value, 1) for value in (point.distance_m, point.path_loss_db, point.rssi_dbm)),
                _interval(point),
                *(number(value, 0) for value in (point.mcs, point.nss, point.phy_rate_mbps)),
                _percent(point.no_link_probability),
            )
            for position, point in enumerate(predictions, 1)
        ],
        left=2,
    )
    if any(point.extrapolated for point in predictions):
        terminal.say("* extrapolated")


def _warn(predictions: list[Prediction]) -> None:
    warnings = Counter(warning for point in predictions for warning in point.warnings)
    for warning, count in warnings.most_common(_MOST_WARNINGS):
        terminal.warn(warning if len(predictions) == 1 else f"{counted(count, 'point')}: {warning}")
    if len(warnings) > _MOST_WARNINGS:
        terminal.warn(f"{len(warnings) - _MOST_WARNINGS} more; --json gives each point's own.")
