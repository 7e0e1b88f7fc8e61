"""The rest of a fit, for reading in a terminal: every model and AP."""

from collections import defaultdict

from collector import terminal
from fitting.estimation.result import Fit
from fitting.models import catalogue
from fitting.wording import counted, number, parameter


def print_details(fit: Fit) -> None:
    if fit.best:
        _print_model(fit, fit.best, f"Parameters of {fit.best}")
    if "tmb" in fit.models and fit.best != "tmb":
        _print_model(fit, "tmb", "TMB, by the paper's method")
    if "site" in fit.models and fit.best != "site":
        _print_model(fit, "site", "site, which also counts silent runs and each setting's own offset")
    if "log-normal" in fit.models:
        _print_log_normal(fit)
    if fit.models and not fit.is_building:
        _print_ranking(fit)
    _print_skipped(fit)


def print_aps(fit: Fit, most: int | None) -> None:
    """Those heard at most locations first."""
    aps = sorted(fit.aps, key=lambda ap: -ap.locations_heard)[:most]
    columns = {
        "AP": [ap.ap or "-" for ap in aps],
        **({"SSID": [ap.ssid for ap in aps]} if any(ap.ssid for ap in aps) else {}),
        "x m": [number(ap.x_m, 1) for ap in aps],
        "y m": [number(ap.y_m, 1) for ap in aps],
        "floor": [str(ap.floor) for ap in aps],
        "position": [
            "given"
            if ap.position_radius_m is None
            else f"{'outside, ' * ap.outside}within {ap.position_radius_m:.1f} m"
            for ap in aps
        ],
        "heard at": [str(ap.locations_heard) for ap in aps],
    }
    terminal.say()
    terminal.table(list(columns), zip(*columns.values(), strict=True), left=1 + ("SSID" in columns))
    if len(aps) < len(fit.aps):
        terminal.say(f"and {len(fit.aps) - len(aps)} more")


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
