from collections.abc import Iterable
from itertools import product
from typing import Annotated

from collector import terminal
from collector.commands import model_options, options
from collector.commands.given_fit import given_fit
from collector.commands.model_options import option
from collector.errors import InputError
from fitting.planning.budget.curve import Propagation
from fitting.planning.budget.link import Budget, Link, McsBudget, link_budget
from fitting.planning.budget.radio import band_frequency_mhz, widths_mhz
from fitting.wording import number


def command(
    fit: model_options.FitFile = None,
    model: model_options.ModelName = None,
    preset: model_options.Preset = None,
    band: Annotated[list[str] | None, option("--band", "GHZ", "2.4, 5, 5.2, 5.5 or 6. Repeatable.")] = None,
    frequency: Annotated[
        list[float] | None, option("--frequency", "MHZ", "Else the survey's, or 5180. Repeatable.")
    ] = None,
    bandwidth: Annotated[list[int] | None, option("--bandwidth", "MHZ", "Else 20. Repeatable.")] = None,
    antennas: Annotated[
        list[str] | None, option("--antennas", "TxR:S", "1x1, 2x2:1, 2x2:2, ... Repeatable.")
    ] = None,
    range_m: Annotated[
        list[float] | None, option("--range", "M", "Fix the range, and find the power. Repeatable.")
    ] = None,
    area: Annotated[
        float | None, option("--area", "M2", "The area to cover: gives APs and radiated power.")
    ] = None,
    tx_power: Annotated[
        float | None, option("--tx-power", "DBM", "Else the survey's, or the EIRP limit's.")
    ] = None,
    mcs: Annotated[int, option("--mcs", "N", "The MCS at which several links are compared.")] = 0,
    phy: Annotated[
        str | None, option("--phy", "NAME", "ht, vht, he or eht; else the survey's or the band's.")
    ] = None,
    coverage: Annotated[
        float, option("--coverage", "PERCENT", "Of the places at the range's edge.")
    ] = Link.coverage_percent,
    fading_margin: Annotated[
        float, option("--fading-margin", "DB", "For fading over time.")
    ] = Link.fading_margin_db,
    sigma: Annotated[
        float | None, option("--sigma", "DB", "The shadowing's deviation; else the model's.")
    ] = None,
    gain: Annotated[
        float | None, option("--gain", "DB", "Antenna gains less cable losses; else the survey's.")
    ] = None,
    ap_gain: Annotated[
        float | None, option("--ap-gain", "DBI", "What counts in the EIRP; else half of --gain.")
    ] = None,
    eirp_limit: Annotated[float | None, option("--eirp-limit", "DBM", "Else Europe's for the band.")] = None,
    walls: model_options.Walls = None,
    wall: model_options.WallsByType = None,
    walls_per_m: model_options.WallsPerMetre = None,
    floors: model_options.Floors = None,
    floor_plan: options.FloorPlan = None,
    ap_at: model_options.ApAt = None,
    as_json: options.Json = False,
) -> None:
    """Work out a link budget: each MCS's range, the APs for an area, radiated power and the best PHY rate.

    Repeat --band, --bandwidth, --antennas or --range to compare every combination.
    """
    fitted = given_fit(fit) if fit else None
    propagation = Propagation(
        fit=fitted,
        model=model,
        preset=preset,
        walls=walls,
        walls_by_type=model_options.wall_counts(wall),
        walls_per_m=walls_per_m,
        floors=floors or 0,
        floor_plan=model_options.placed_plan(floor_plan, ap_at, fitted),
    )
    frequencies = [*map(band_frequency_mhz, band or ()), *(frequency or ())] or [propagation.frequency_mhz]
    asked = list(product(frequencies, bandwidth or [20]))
    # 80 MHz beside 2.4 and 5 GHz means at 5 GHz. A width that no band has is left in, to be refused.
    possible = {width for mhz, width in asked if width in widths_mhz(mhz)}
    channels = [(mhz, width) for mhz, width in asked if width in widths_mhz(mhz) or width not in possible]
    ranges_m: Iterable[float | None] = range_m or [None]
    budgets = [
        link_budget(
            propagation,
            Link(
                frequency_mhz=mhz,
                bandwidth_mhz=width,
                antennas=configuration,
                phy=phy,
                tx_power_dbm=tx_power,
                range_m=fixed_m,
                area_m2=area,
                coverage_percent=coverage,
                fading_margin_db=fading_margin,
                sigma_db=sigma,
                gain_db=gain,
                ap_gain_dbi=ap_gain,
                eirp_limit_dbm=eirp_limit,
            ),
        )
        for (mhz, width), configuration, fixed_m in product(channels, antennas or ["1x1"], ranges_m)
    ]
    if not any(rate.mcs == mcs for budget in budgets for rate in budget.rates):
        raise InputError(
            f"--mcs {mcs}: no link here has it. Give a lower one, or --phy he (to 11) or eht (to 13)."
        )

    if as_json:
        terminal.print_json([budget.to_json() for budget in budgets])
    elif len(budgets) == 1:
        _print_one(budgets[0])
    else:
        _print_comparison(budgets, mcs)
    if mcs and len(budgets) == 1 and not as_json:
        terminal.warn("--mcs is not used: it picks the MCS at which several links are compared.")
    if ap_at and not floor_plan:
        terminal.warn("--ap-at is not used: it places the AP on --floor-plan FILE.")
    if propagation.fit and propagation.fit.simulated:
        terminal.note("The fit is of a simulated survey.")
    for warning in dict.fromkeys(warning for budget in budgets for warning in budget.warnings):
        terminal.warn(warning)


def _print_one(budget: Budget) -> None:
    limit = "" if budget.eirp_limit_dbm is None else f" (EIRP limit {budget.eirp_limit_dbm:g} dBm)"
    terminal.say(
        f"{budget.model} at {budget.frequency_mhz:g} MHz, {budget.bandwidth_mhz} MHz wide, {budget.antennas} "
        f"{budget.phy.upper()}, up to {budget.max_tx_power_dbm:g} dBm{limit}"
    )
    terminal.say(f"{_margins(budget)}\n")
    terminal.table(
        ("MCS", "Mbit/s", "needs dBm", "shadowing dB", *_headers(budget)),
        [
            (
                str(rate.mcs),
                number(rate.phy_rate_mbps, 1),
                number(rate.sensitivity_dbm, 0),
                number(rate.shadowing_margin_db, 1),
                *_cells(budget, rate),
            )
            for rate in budget.rates
        ],
        left=0,
    )
    _print_legend(budget.rates)
    where = "" if budget.range_m is None else f" at {budget.range_m:g} m"
    best = (
        "none"
        if budget.best_mcs is None
        else f"{budget.best_phy_rate_mbps:.1f} Mbit/s (MCS {budget.best_mcs})"
    )
    terminal.say(f"\nBest PHY rate{where}: {best}")


def _print_comparison(budgets: list[Budget], mcs: int) -> None:
    shown = [(budget, rate) for budget in budgets for rate in budget.rates if rate.mcs == mcs]
    first = _radiated(shown[0][1])
    terminal.say(f"{budgets[0].model} at MCS {mcs}. {_margins(budgets[0])}\n")
    terminal.table(
        ("MHz", "wide", "antennas", "Mbit/s", *_headers(budgets[0]), "power", "best Mbit/s"),
        [
            (
                f"{budget.frequency_mhz:g}",
                str(budget.bandwidth_mhz),
                f"{budget.antennas} {budget.phy.upper()}",
                number(rate.phy_rate_mbps, 1),
                *_cells(budget, rate),
                f"x{own / first:.2f}" if first and (own := _radiated(rate)) else "-",
                number(budget.best_phy_rate_mbps, 1),
            )
            for budget, rate in shown
        ],
        left=0,
    )
    _print_legend([rate for _, rate in shown])
    terminal.say("power: the total radiated over a large area, against the first row's")
    if len(shown) < len(budgets):
        terminal.say(f"Links that have no MCS {mcs} are left out.")


def _radiated(rate: McsBudget) -> float | None:
    """In proportion to the total over any area."""
    return None if rate.range_m is None else 10 ** (min(rate.tx_power_dbm, 300) / 10) / rate.range_m**2


def _margins(budget: Budget) -> str:
    area = "" if budget.area_m2 is None else f", {budget.area_m2:,.0f} m2"
    return (
        f"{budget.coverage_percent:g} % coverage, {budget.fading_margin_db:g} dB for fading, "
        f"{budget.gain_db:g} dB of antenna gain{area}"
    )


def _headers(budget: Budget) -> tuple[str, ...]:
    return ("TX dBm", "range m", *(() if budget.area_m2 is None else ("APs", "total mW")))


def _cells(budget: Budget, rate: McsBudget) -> tuple[str, ...]:
    power = f"{'!' if rate.range_m and not rate.possible else ''}{number(rate.tx_power_dbm, 1)}"
    reach = f"{'*' if rate.extrapolated else ''}{number(rate.range_m, 1)}"
    if budget.area_m2 is None:
        return power, reach
    total_mw = rate.whole_radiated_mw
    total = "-" if total_mw is None else f"{total_mw:,.0f}" if total_mw >= 100 else f"{total_mw:.3g}"
    return power, reach, number(rate.whole_access_points, 0), total


def _print_legend(rates: Iterable[McsBudget]) -> None:
    for rate_has, legend in (
        (lambda rate: rate.range_m is None, "- does not reach 1 m"),
        (lambda rate: rate.range_m and not rate.possible, "! more power than is allowed"),
        (lambda rate: rate.extrapolated, "* outside the distances that were measured"),
    ):
        if any(map(rate_has, rates)):
            terminal.say(legend)
