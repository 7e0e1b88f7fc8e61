"""Predictions, for reading in a terminal."""

import pandas as pd

from collector import terminal
from fitting.prediction.answers import Prediction
from fitting.wording import counted, number


def print_prediction(point: Prediction, parameters: str) -> None:
    """`parameters` is `published` or `fitted`."""
    power = "" if point.tx_power_dbm is None else f", {point.tx_power_dbm:g} dBm"
    setting = f"{point.bandwidth_mhz:g} MHz wide at {point.frequency_mhz:g} MHz{power}"
    terminal.say(f"{point.model} ({parameters}) {_way(point)}; {setting}" if point.model else setting)
    if point.path_loss_db is not None:
        terminal.say(f"Path loss  {point.path_loss_db:.2f} dB")
    interval = _interval(point.rssi_low_dbm, point.rssi_high_dbm)
    terminal.say(f"RSSI       {point.rssi_dbm:.2f} dBm{f'  (90 %: {interval})' if interval else ''}")
    if point.no_link_probability is not None:
        terminal.say(f"No link    {_percent(point.no_link_probability)}")
    if point.phy_rate_mbps is not None:
        terminal.say(f"PHY rate   {point.phy_rate_mbps:.0f} Mbit/s expected")
    if point.rates:
        streams = counted(point.rates[0].nss, "spatial stream")
        terminal.say(f"Rate       {(point.phy or '').upper()} MCS {point.mcs}, {streams}\n")
        likely = [rate for rate in point.rates if rate.probability >= 0.01]
        terminal.table(
            ("MCS", "NSS", "probability"),
            [(str(rate.mcs), str(rate.nss), _percent(rate.probability)) for rate in likely],
            left=0,
        )


def print_predictions(table: pd.DataFrame) -> None:
    """Of `Answers.table`. A column that is empty all the way down is left out."""

    def numbers(name: str, digits: int) -> list[str]:
        return [number(value, digits) for value in table[name].astype(float).tolist()]

    def texts(name: str) -> list[str]:
        return table[name].fillna("-").tolist()

    names = zip(table["location"].fillna("").tolist(), table["extrapolated"].tolist(), strict=True)
    left = {
        "point": [f"{name or row}{' *' * beyond}" for row, (name, beyond) in enumerate(names, 1)],
        "AP": texts("ap"),
        "model": texts("model"),
    }
    right = {
        "m": numbers("distance_m", 1),
        "loss dB": numbers("path_loss_db", 1),
        "RSSI dBm": numbers("rssi_dbm", 1),
        "90 %": list(map(_interval, table["rssi_low_dbm"].tolist(), table["rssi_high_dbm"].tolist())),
        **({"PHY": texts("phy")} if table["phy"].nunique() > 1 else {}),
        "MCS": numbers("mcs", 0),
        "NSS": numbers("nss", 0),
        "Mbit/s": numbers("phy_rate_mbps", 0),
        "no link": list(map(_percent, table["no_link_probability"].tolist())),
    }
    shown = {header: cells for header, cells in (left | right).items() if {*cells} - {"-", ""}}
    terminal.table(list(shown), zip(*shown.values(), strict=True), left=len(shown.keys() & left.keys()))
    if table["extrapolated"].any():
        terminal.say("* extrapolated")


def _way(point: Prediction) -> str:
    counts = [] if point.walls is None else [counted(int(point.walls), "wall")]
    counts += [counted(int(point.floors), "floor")] if point.floors else []
    through = f" {'and' if len(counts) == 1 else 'through'} {' and '.join(counts)}" if counts else ""
    return f"at {point.distance_m:.4g} m{through}{f' from {point.ap}' if point.ap else ''}"


def _interval(low_dbm: float | None, high_dbm: float | None) -> str:
    return "" if pd.isna(low_dbm) else f"{low_dbm:.1f} to {high_dbm:.1f}"


def _percent(probability: float) -> str:
    return "-" if pd.isna(probability) else f"{100 * probability:.0f} %"
