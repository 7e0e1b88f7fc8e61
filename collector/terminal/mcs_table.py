"""The MCS table, for reading in a terminal."""

from collector import terminal
from fitting.estimation.result import Fit
from fitting.rates.table import in_order
from fitting.wording import setting_name

_MOST_SETTINGS = 9  # the paper's, which fill 80 columns


def print_mcs_table(fit: Fit, *, everything: bool) -> None:
    """One table for each bandwidth would repeat the bands, so the settings stand side by side."""
    cells, phys = fit.mcs_table, fit.rate_counts.phys
    if not cells:
        return
    text = {
        (cell.rssi_low_dbm, cell.phy or fit.rate_counts.phy, cell.bandwidth_mhz, cell.tx_power_dbm): (
            f"{cell.mcs}/{cell.nss} {100 * cell.share:3.0f}"
        )
        for cell in cells
    }
    settings = sorted({key[1:] for key in text}, key=lambda each: (phys.index(each[0]), in_order(each[1:])))
    part = ""
    if len(settings) > _MOST_SETTINGS and not everything:
        settings = list({setting[:2]: setting for setting in settings}.values())
        part = ", at the highest power"
    phy = "" if len(phys) > 1 else f"{phys[0].upper()}{' (assumed)' * fit.rate_counts.phy_assumed} "
    terminal.say(f"\nCommonest {phy}MCS/streams, and its share of the packets in %{part}", style="bold")
    bands = sorted({(cell.rssi_low_dbm, cell.rssi_high_dbm) for cell in cells}, reverse=True)
    headers = [
        f"{name.upper()}\n" * (len(phys) > 1) + setting_name(mhz, dbm, "\n") for name, mhz, dbm in settings
    ]
    terminal.table(
        ("RSSI\ndBm", *headers),
        [(f"{low}..{high}", *(text.get((low, *setting), "") for setting in settings)) for low, high in bands],
    )
