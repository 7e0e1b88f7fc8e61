"""`tmb-survey frames`."""

import sys
from itertools import takewhile
from pathlib import Path
from typing import Annotated

import typer

from collector import terminal
from collector.commands import options
from collector.errors import InputError
from collector.files.atomic import refuse_overwriting
from collector.files.pipes import reader_left
from collector.sources.frames.batches import Datagrams, FrameRequest, read_tables
from collector.sources.frames.output import CSV, format_of, write_csv, write_file
from collector.tables.dialect import Dialect
from drivers.frames import format_address, parse_address


def command(
    sources: options.Sources,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="FILE", help="A .csv or .parquet file; else CSV is printed."),
    ] = None,
    bssid: Annotated[
        str | None, typer.Option(metavar="MAC", help="Only frames sent by this address.")
    ] = None,
    station: Annotated[
        str | None, typer.Option(metavar="MAC", help="Only frames sent to this address.")
    ] = None,
    datagram_bytes: Annotated[
        int | None,
        typer.Option(
            metavar="BYTES",
            min=1,
            max=65507,
            help="With --bssid and --station: only a capture's frames that carry UDP datagrams this long.",
        ),
    ] = None,
    ap: options.Ap = None,
    ssid: options.Ssid = None,
    exclude: options.Exclude = None,
    silent_runs: Annotated[
        bool, typer.Option("--silent-runs", help="Add a row with no signal for each silent run of a survey.")
    ] = False,
    redecode: options.Redecode = False,
    locations: options.Locations = None,
    bandwidth: options.Bandwidth = None,
    tx_power: options.TxPower = None,
    frequency: options.Frequency = None,
    column: options.Columns = None,
    sheet: options.Sheet = None,
    encoding: options.Encoding = None,
    not_heard: options.NotHeard = None,
    unsigned_rssi: options.UnsignedRssi = False,
    m_per_unit: options.MPerUnit = None,
) -> None:
    """Write one row for each frame. The SOURCE - is a capture on standard input."""
    as_csv = format_of(output) == CSV
    refuse_overwriting(output, [*sources, locations])
    link = _link(transmitter=bssid, receiver=station)
    if datagram_bytes and len(link) < 2:
        raise InputError(
            "--datagram-bytes picks the test's frames on one link. Give --bssid and --station too."
        )
    supplied = _supplied(bandwidth, tx_power, frequency)
    only = Datagrams(link["transmitter"], link["receiver"], datagram_bytes) if datagram_bytes else None
    columns = options.column_map(column)

    reading = FrameRequest(
        terminal.warn,
        columns,
        redecode,
        only,
        exact_time=as_csv,
        by_location=bool(locations or exclude),
        silent_runs=silent_runs,
        dialect=Dialect(sheet, encoding, not_heard, unsigned_rssi, m_per_unit),
    )
    tables = read_tables(sources, reading)
    if link or supplied or locations or ap or ssid or exclude:
        from collector.sources.frames import refining

        tables = refining.between(tables, link, terminal.warn) if link else tables
        tables = refining.of_sender(tables, "ap", ap) if ap else tables
        tables = refining.of_sender(tables, "ssid", ssid) if ssid else tables
        tables = refining.without(tables, exclude) if exclude else tables
        tables = refining.located(tables, locations, columns, terminal.warn) if locations else tables
        tables = (refining.filled(table, supplied) for table in tables)
    if output:
        terminal.note(f"Frames written to {output}: {write_file(tables, output):,}")
    else:
        try:
            write_csv(takewhile(lambda _: not reader_left(), tables), sys.stdout.buffer)
            sys.stdout.buffer.flush()
        except BrokenPipeError:
            raise BrokenPipeError from None  # with its errno, typer would turn `| head` into a failure


def _link(**addresses: str | None) -> dict[str, str]:
    try:
        return {
            name: format_address(parse_address(text)) for name, text in addresses.items() if text is not None
        }
    except ValueError as error:
        raise InputError(str(error)) from None


def _supplied(bandwidth: int | None, tx_power: float | None, frequency: float | None) -> dict[str, float]:
    if bandwidth is None and tx_power is None and frequency is None:
        return {}
    from collector.sources.settings import check_options

    check_options({"bandwidth_mhz": bandwidth, "tx_power_dbm": tx_power, "frequency_mhz": frequency})
    # The bandwidth is the run's: a frame in an 80 MHz run may itself be narrower.
    values = {"run_bandwidth_mhz": bandwidth, "tx_power_dbm": tx_power, "frequency_mhz": frequency}
    return {name: value for name, value in values.items() if value is not None}
