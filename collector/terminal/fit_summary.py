"""A fit on one screen: the answer, the building in words, the paper's parameters, and the rates."""

import re
from collections import Counter
from collections.abc import Iterator

from collector import terminal
from collector.terminal.fit_details import print_aps, print_details
from collector.terminal.mcs_table import print_mcs_table
from fitting.errors import FitError
from fitting.estimation.comparison import ModelFit
from fitting.estimation.doubts.trend import voids_the_fit
from fitting.estimation.result import Fit
from fitting.wording import counted, listed, parameter

_USUAL_DBM = -67.0  # what voice and video are commonly planned for
_MOST_MODELS, _MOST_APS, _MOST_WARNINGS, _MOST_FILES, _MOST_MATERIALS = 4, 6, 8, 3, 4
_MOST_APS_TO_COVER = 30  # more take longer than the fit, and are mostly the neighbours'
_OBSTACLE = re.compile(r"(?:k|wall)(?:_(.+))?_db")
_METHODS = {
    "monitor": "monitor (every frame)",
    "station": "station (the link's signal, polled)",
    "scan": "scan (beacons)",
}


def print_fit(fit: Fit, *, everything: bool = False) -> None:
    for line in _data(fit, everything):
        terminal.say(line)
    if fit.models:
        terminal.say()
        with terminal.progress("Working out the coverage"):
            answer = _answer(fit)
        if answer:
            terminal.say(answer, style="bold")
        if fit.doubts and not voids_the_fit(fit.doubts):
            terminal.say("Some of the data is in doubt, and all of this rests on it: see the first warning.")
        for line in (*_in_words(fit), *_tmb(fit), *_ranking(fit)):
            terminal.say(line)
    if fit.is_building:
        print_aps(fit, None if everything else _MOST_APS)
    if everything:
        print_details(fit)
    else:
        terminal.say(_left_out(fit))
    most = len(fit.warnings) if everything else _MOST_WARNINGS
    terminal.warn_of(fit.warnings, most, "`fit --all` and the JSON have them all")
    print_mcs_table(fit, everything=everything)


def _data(fit: Fit, everything: bool) -> Iterator[str]:
    data = fit.data
    if fit.is_building:
        size = (
            f"{counted(data['aps'], 'AP')}, {counted(data['links'], 'link')} ({data['silent_links']:,} silent"
        )
    else:
        size = f"{counted(data['runs'], 'run')} ({data['silent_runs']:,} silent"
    failed = f", {counted(data['failed_runs'], 'run')} failed and left out" if data.get("failed_runs") else ""
    packets = "" if fit.is_building else f", {counted(data['packets'], 'packet')}"
    yield (
        f"{'Simulated survey: ' if fit.simulated else ''}{counted(data['locations'], 'location')}, "
        f"{size}{failed}){packets}, {fit.extent.band} band"
    )
    if fit.methods:
        yield f"Measured by {' and '.join(_METHODS.get(method, method) for method in fit.methods)}"
    accounts = fit.columns if everything else fit.columns[:_MOST_FILES]
    for account in accounts:
        unread = f" Not read: {account.unread_text}." if account.unread else ""
        yield f"Columns of {account.file}: {account.read_text}.{unread}"
    if others := fit.columns[len(accounts) :]:
        unread = listed(list(dict.fromkeys(repr(header) for each in others for header in each.unread)), 12)
        yield f"--all gives the columns of {len(others)} more." + f" Not read there: {unread}." * bool(unread)


def _answer(fit: Fit) -> str | None:
    """The share covered where there is a map, and else how far the signal reaches."""
    if voids_the_fit(fit.doubts):
        return "This fit should not be used: see the first warning."
    if len(fit.locations) >= 5 and len(fit.aps) <= _MOST_APS_TO_COVER:
        from fitting.planning.coverage.assessment import coverage

        try:
            return coverage(fit).verdict
        except FitError:  # the locations enclose no floor
            pass
    from fitting.planning.budget.ranges import reach

    found = reach(fit, _USUAL_DBM)
    if found is None:
        return None
    whose = "A usual AP's signal" if fit.is_building else f"At {found.tx_power_dbm:g} dBm the signal"
    if found.typical_m is None:
        return f"{whose} is below {_USUAL_DBM:g} dBm even at 1 m."
    if found.typical_m > found.farthest_m:
        return f"{whose} is mostly above {_USUAL_DBM:g} dBm as far as was measured, {found.farthest_m:.3g} m."
    sure = f" ({found.sure_m:.2g} m at nine places in ten)" if found.sure_m else ""
    return f"{whose} reaches {_USUAL_DBM:g} dBm out to about {found.typical_m:.0f} m{sure}."


def _amplifies(model: ModelFit, name: str) -> bool:
    """Whether the parameter is a wall's or a floor's loss, and may be below zero."""
    is_obstacle = name == "floor_db" or _OBSTACLE.fullmatch(name) is not None
    return is_obstacle and min(model.parameters[name], *model.intervals.get(name, (0.0,))) < -1e-6


def _telling(fit: Fit) -> str | None:
    """The model whose parameters describe the building: the one to use, unless its walls may amplify."""
    names = [name for name in dict.fromkeys((fit.best, "site", "log-normal")) if name in fit.models]
    sloped = [str(name) for name in names if "gamma" in fit.models[str(name)].parameters and name != "tmb"]
    sound = [
        name
        for name in sloped
        if not any(_amplifies(fit.models[name], key) for key in fit.models[name].parameters)
    ]
    # The walls that `site` is sure of say more than a line with none.
    return next((name for name in sloped if name in sound or name in ("site", "building")), None)


def _in_words(fit: Fit) -> Iterator[str]:
    if (name := _telling(fit)) is None:
        return
    model = fit.models[name]

    def line(words: str, key: str, unit: str = "dB", times: float = 1.0, after: str = "") -> Iterator[str]:
        if key in model.parameters and _amplifies(model, key):
            yield f"  {words:<24}not told from 0 by this survey"
        elif key in model.parameters:
            ends = " to ".join(f"{times * end:z.1f}" for end in model.intervals.get(key, ()))
            value = f"{times * model.parameters[key]:z5.1f} {unit}"
            yield f"  {words:<24}{value}{f'  (90 %: {ends})' if ends else ''}{after}"

    yield "The building, for a usual AP:" if fit.is_building else f"The building, by the model {name}:"
    yield from line("Signal at 1 m", "rssi_1m_dbm", "dBm")
    yield from line("Loss at 1 m", "l0_db")
    yield from line(
        "Ten times the distance", "gamma", times=10, after=f", gamma {model.parameters['gamma']:.2f}"
    )
    walls = {key: match[1] for key in model.parameters if (match := _OBSTACLE.fullmatch(key))}
    typed = [key for key in walls if walls[key]]
    for key in (typed or list(walls))[:_MOST_MATERIALS]:
        yield from line(f"A wall of {walls[key].replace('_', ' ')} " if walls[key] else "A wall", key)
    yield from line("A floor", "floor_db")
    yield from line("Scatter between places", "sigma_db")


def _tmb(fit: Fit) -> Iterator[str]:
    if "tmb" not in fit.models:
        if "tmb" in fit.skipped:
            yield f"TMB, the paper's method, {fit.skipped['tmb']}."
        return
    model = fit.models["tmb"]
    forms = {"l0_db": "L0 {} dB", "gamma": "gamma {}", "k_db": "k {} dB", "walls_per_m": "{} walls/m"}
    values = [forms[key].format(parameter(key, value)) for key, value in model.parameters.items()]
    yield f"TMB, by the paper's method: {', '.join(values)}"
    if "k_db" in model.undetermined:
        yield f"  k is not determined: {model.undetermined['k_db']}."
    elif "k_db" in model.intervals and _amplifies(model, "k_db"):
        yield "  Its k is poorly known (90 %: {:z.1f} to {:z.1f} dB).".format(*model.intervals["k_db"])


def _ranking(fit: Fit) -> Iterator[str]:
    errors_db = {name: m.held_out_rmse_db for name, m in fit.models.items() if m.held_out_rmse_db is not None}
    if fit.is_building:
        yield from (
            f"Error at places left out (held-out RMS): {error_db:.1f} dB" for error_db in errors_db.values()
        )
        return
    if errors_db:
        shown = [
            name
            for rank, name in enumerate(errors_db)
            if rank < _MOST_MODELS - 1 or name in (fit.best, "tmb")
        ]
        yield f"Least held-out RMS error, dB: {', '.join(f'{name} {errors_db[name]:.1f}' for name in shown)}"
    if fit.best:
        first = next(iter(errors_db), fit.best)
        yield f"Model to use: {fit.best}" + (
            f"; {first} does not predict a run clearly better" * (first != fit.best)
        )


def _left_out(fit: Fit) -> str:
    if fit.is_building:
        return "--all gives every AP and parameter."
    if not fit.models:
        return f"No model is fitted: each {next(iter(fit.skipped.values()), 'was left out')}."
    more = f"--all gives {'the model' if len(fit.models) == 1 else f'all {len(fit.models)} models'} in full"
    if not fit.skipped:
        return f"{more}."
    (reason, count), *_ = Counter(fit.skipped.values()).most_common(1)
    why = "each" if count == len(fit.skipped) else "one"
    return f"{more}, and {len(fit.skipped)} not fitted: {why} {reason.partition(' (')[0]}."
