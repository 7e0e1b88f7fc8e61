from pathlib import Path
from typing import Annotated

import typer

from collector import terminal
from collector.commands import coverage_options, options
from collector.commands.given_fit import given_fit
from collector.commands.model_options import option
from collector.errors import InputError
from collector.files.atomic import refuse_overwriting
from collector.tables import read_points, write_csv
from fitting.planning.coverage.assessment import coverage
from fitting.planning.coverage.result import Coverage, interval, percent
from fitting.wording import counted, number, setting_name

_MOST_GAPS = 8


def command(
    fit: Annotated[Path, option("--fit", "FILE", "A saved fit, or a survey.")],
    min_rssi: coverage_options.MinRssi = None,
    min_rate: coverage_options.MinRate = None,
    second_ap: coverage_options.SecondAp = None,
    area: coverage_options.Area = None,
    points: Annotated[Path | None, option("--points", "FILE", "A table of points, as the floor.")] = None,
    floor: Annotated[list[int] | None, option("--floor", "N", "Count only this floor. Repeatable.")] = None,
    aps: Annotated[Path | None, option("--aps", "FILE", "A table of APs to add, or to move.")] = None,
    ap: Annotated[list[str] | None, option("--ap", "NAME", "Count only this AP. Repeatable.")] = None,
    ssid: Annotated[
        list[str] | None, option("--ssid", "NAME", "Count only this network. Repeatable.")
    ] = None,
    add: coverage_options.Add = None,
    target: coverage_options.Target = None,
    candidates: coverage_options.Candidates = None,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="FILE", help="Save the new APs as CSV, for --aps."),
    ] = None,
    tx_power: Annotated[float | None, option("--tx-power", "DBM", "The APs' power; else as predict.")] = None,
    bandwidth: Annotated[int | None, option("--bandwidth", "MHZ", "The bandwidth; else as predict.")] = None,
    column: options.Columns = None,
    as_json: options.Json = False,
) -> None:
    """Show the share of the floor that is covered, with its interval and its gaps, and where to add APs."""
    if output and add is None and target is None:
        raise InputError("-o saves the APs that are added. Add some, with --add N or --target SHARE.")
    if output and output.suffix.lower() not in (".csv", ".txt", ""):
        raise InputError(f"-o {output}: the APs are saved as CSV. Name it {output.with_suffix('.csv')}.")
    if column and not points:
        raise InputError("--column maps a header of the table of points. Add --points FILE.")
    refuse_overwriting(output, [fit, points, aps, candidates])
    fitted = given_fit(fit)
    with terminal.progress("Working out the coverage"):
        found = coverage(
            fitted,
            min_rssi_dbm=min_rssi,
            min_rate_mbps=min_rate,
            second_ap_dbm=second_ap,
            area=coverage_options.corners(area),
            points=read_points(points, options.column_map(column), warn=terminal.warn) if points else None,
            floors=floor or (),
            aps=coverage_options.aps_in(aps) or (),
            only=[*(ap or ()), *(ssid or ())],
            add=add or 0,
            target=target,
            candidates=coverage_options.aps_in(candidates),
            tx_power_dbm=tx_power,
            bandwidth_mhz=bandwidth,
        )
    if output:
        write_csv(found.added_table(), output)
    if as_json:
        terminal.print_json(found.to_json())
    else:
        _print(found)
    if fitted.simulated:
        terminal.note("The fit is of a simulated survey.")
    for warning in found.warnings:
        terminal.warn(warning)
    if output:
        terminal.note(f"Wrote {counted(len(found.added), 'AP')} to {output}.")


def _print(found: Coverage) -> None:
    terminal.say(found.verdict, style="bold")
    setting = setting_name(found.setting.get("bandwidth_mhz"), found.setting.get("tx_power_dbm"))
    at = f" The signal is that at {setting}." if found.setting else ""
    terminal.say(f"The floor is {found.area.basis}: {found.area_m2:,.0f} m².{at}")
    if len(found.floors) > 1:
        terminal.say()
        terminal.table(
            ("Floor", "Area (m²)", "Covered", "90 % interval"),
            [(str(on.floor), f"{on.area_m2:,.0f}", percent(on.share), interval(on)) for on in found.floors],
        )
    terminal.say()
    _print_gaps(found)
    if found.added:
        terminal.say()
        _print_added(found)
    elif found.target_met:
        terminal.say(f"The target of {percent(found.target or 0)} is met with no new AP.")


def _print_gaps(found: Coverage) -> None:
    if not found.gaps:
        terminal.say("No gap: every place is more likely covered than not.")
        return
    terminal.table(
        ("Gap", "x (m)", "y (m)", "Floor", "Area (m²)", "Strongest (dBm)"),
        [
            (str(n), f"{g.x_m:.1f}", f"{g.y_m:.1f}", str(g.floor), f"{g.area_m2:,.0f}", number(g.rssi_dbm, 0))
            for n, g in enumerate(found.gaps[:_MOST_GAPS], 1)
        ],
    )
    if rest := found.gaps[_MOST_GAPS:]:
        terminal.say(
            f"And {counted(len(rest), 'smaller gap')}, {sum(g.area_m2 for g in rest):,.0f} m² in all."
        )


def _print_added(found: Coverage) -> None:
    terminal.table(
        ("New AP", "x (m)", "y (m)", "Floor", "Channel", "Gain (points)", "Then covered", "90 % interval"),
        [
            (
                *(new.ap.ap, f"{new.ap.x_m:.1f}", f"{new.ap.y_m:.1f}", str(new.ap.floor), str(new.channel)),
                *(f"{100 * new.gain:+.1f}", percent(new.share), interval(new)),
            )
            for new in found.added
        ],
    )
    if found.target_met:
        terminal.say(
            f"The target of {percent(found.target or 0)} takes {counted(len(found.added), 'new AP')}."
        )
