"""A fit, for reading in a terminal."""

from collections import defaultdict

from collector import terminal
from fitting.estimation.result import Fit
from fitting.models import catalogue
from fitting.rates.table import McsCell, in_order
from fitting.wording import counted, number, parameter, setting_name


def print_fit(fit: Fit) -> None:
    data = fit.data
    failed = f", {data['failed_runs']:,} failed and left out" if data.get("failed_runs") else ""
    terminal.say(
        f"{'Simulated survey: ' if fit.simulated else ''}{counted(data['locations'], 'location')}, "
        f"{counted(data['runs'], 'run')} ({data['silent_runs']:,} silent{failed}), "
        f"{counted(data['packets'], 'packet')}, {fit.extent.band} band"
    )
    if "tmb" in fit.models:
        _print_model(fit, "tmb", "TMB, by the paper's method")
    if fit.best:
        _print_model(fit, fit.best, f"Model to use: {fit.best}")
        if (first := next(iter(fit.models))) != fit.best and fit.models[first].held_out_rmse_db is not None:
            terminal.say(f"  {first} ranks first below, but does not predict a run clearly better.")
    if "site" in fit.models and fit.best != "site":
        _print_model(fit, "site", "site, which also counts silent runs and each setting's own offset")
    if "log-normal" in fit.models:
        _print_log_normal(fit)
    if fit.models:
        _print_ranking(fit)
    _print_skipped(fit)
    if fit.mcs_table:
        _print_mcs_table(fit.mcs_table)
    for warning in fit.warnings:
        terminal.warn(warning)


def _heading(text: str) -> None:
    terminal.say()
    terminal.say(text, style="bold")


def _print_model(fit: Fit, name: str, title: str) -> None:
    model = fit.models[name]
    _heading(title)
    for key, value in model.parameters.items():
        ends = [parameter(key, end) for end in model.intervals.get(key, ())]
        interval = f"  (90 %: {' to '.join(ends)})" if ends else ""
        terminal.say(f"  {key:<22}{parameter(key, value):>8}{interval}")
    for key, why in model.undetermined.items():
        terminal.say(f"  {key:<22}not determined: {why}")
    for note in model.notes:
        if note not in fit.warnings:
            terminal.say(f"  {note}")


def _print_log_normal(fit: Fit) -> None:
    model = fit.models["log-normal"]
    parameters, statistics = model.parameters, model.statistics
    if not statistics:
        return
    _heading(f"Log-normal, by least squares on {counted(statistics['samples'], 'sample')}")
    terminal.say(
        f"  L0 {parameters['l0_db']:.2f} dB (standard error {statistics['l0_se_db']:.2f}), "
        f"gamma {parameters['gamma']:.3f} ({statistics['gamma_se']:.3f}), "
        f"sigma {parameters['sigma_db']:.2f} dB, R2 {number(statistics['r2'], 3)}"
    )
    if statistics["breakpoint_m"] is not None:
        terminal.say(
            f"  The line meets free space at {statistics['breakpoint_m']:.2f} m, "
            f"{statistics['breakpoint_loss_db']:.1f} dB."
        )
    for verdict in dict.fromkeys(check["verdict"] for check in statistics["checks"].values()):
        terminal.say(f"  {verdict}")


def _print_ranking(fit: Fit) -> None:
    _heading("Error in a location's mean, dB (= no worse than the first, within noise)")
    rows = [
        (f"{name}{' =' if model.tied_with_best and rank else ''}", *map(number, model.errors_db))
        for rank, (name, model) in enumerate(fit.models.items())
    ]
    terminal.table(
        ("model", "held-out RMS", "in-sample RMS", "mean", "max", "held-out RMS\nof one run"), rows
    )


def _print_skipped(fit: Fit) -> None:
    by_reason = defaultdict(list)
    for name, reason in fit.skipped.items():
        by_reason[reason].append(name)
    if by_reason:
        _heading("Not fitted")
    for reason, names in by_reason.items():
        which = "every model" if len(names) == len(catalogue()) else ", ".join(names)
        terminal.say(f"  {which}: {reason}")


def _print_mcs_table(cells: tuple[McsCell, ...]) -> None:
    """One table for each bandwidth would repeat the bands, so the settings stand side by side."""
    _heading("Commonest MCS/streams, and its share of the packets in %")
    settings = sorted({(cell.bandwidth_mhz, cell.tx_power_dbm) for cell in cells}, key=in_order)
    text = {
        (cell.rssi_low_dbm, cell.bandwidth_mhz, cell.tx_power_dbm): (
            f"{cell.mcs}/{cell.nss} {100 * cell.share:3.0f}"
        )
        for cell in cells
    }
    bands = sorted({(cell.rssi_low_dbm, cell.rssi_high_dbm) for cell in cells}, reverse=True)
    terminal.table(
        ("RSSI\ndBm", *(setting_name(*setting, "\n") for setting in settings)),
        [(f"{low}..{high}", *(text.get((low, *setting), "") for setting in settings)) for low, high in bands],
    )
