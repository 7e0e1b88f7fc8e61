"""The checks of a scan campaign: one scan, and whether it hears the networks to keep."""

from collections.abc import Sequence
from difflib import get_close_matches

from collector.campaign import Campaign
from collector.checks.findings import Checklist, Finding, failed, ok, warning
from collector.measuring.scan_bench import joined_ssid, open_scan_bench
from drivers.equipment.scanning import Scan
from drivers.equipment.setting import channel_at
from drivers.equipment.ssid import EVERY_SSID
from fitting.wording import counted, listed


def check_scan(campaign: Campaign, checklist: Checklist) -> None:
    with (
        checklist.trying("scan", "See that Wi-Fi is switched on, and check capture.interface."),
        open_scan_bench(campaign) as bench,
    ):
        began_s = bench.clock.monotonic()
        scan = bench.scanner.scan(lambda: None)
        checklist.add("scan", _scan(scan, bench.clock.monotonic() - began_s, bench.scanner.name))
        with checklist.trying("networks", "List them in capture.ssids."):
            ssids = campaign.ssids or [joined_ssid(campaign, bench.scanner)]
            checklist.add("networks", _networks(scan, ssids))
    checklist.skip("There was no scan.", "networks")


def _scan(scan: Scan, took_s: float, scanner: str) -> Finding:
    detail = f"{scanner} heard {counted(len(scan.heard), 'BSSID')} in {took_s:.0f} s"
    if not scan.heard:
        return failed(f"{detail}.", "Go near an AP, and see that the adapter's antennas are connected.")
    if scan.cut_short:
        return warning(
            f"{detail}, and was cut short. APs above {max(scan.frequencies_mhz or [0])} MHz may be missed.",
            'Disconnect from the network and list it in capture.ssids, or use `sudo "$(which tmb-survey)"`.',
        )
    bands = sorted({channel_at(each.frequency_mhz)[0] for each in scan.heard})
    return ok(f"{detail}, at {' and '.join(f'{band:g}' for band in bands)} GHz.")


def _networks(scan: Scan, ssids: Sequence[str]) -> Finding:
    kept = [each for each in scan.heard if each.ssid in ssids or EVERY_SSID in ssids]
    in_range = sorted({each.ssid for each in scan.heard})
    if unheard := [ssid for ssid in ssids if ssid not in (*in_range, EVERY_SSID)]:
        by_lower_case = {ssid.lower(): ssid for ssid in in_range}
        close = get_close_matches(unheard[0].lower(), by_lower_case, 1, 0.8)
        cure = f"The nearest name in range is {by_lower_case[close[0]]!r}." if close else "Or go nearer."
        return (warning if kept else failed)(
            f"Nothing was heard of {listed([repr(each) for each in unheard])}.",
            f"Check the spelling in capture.ssids. {cure}",
        )
    which = "every network" if EVERY_SSID in ssids else listed([repr(each) for each in ssids])
    strongest = f", the strongest at {max(each.rssi_dbm for each in kept):.0f} dBm" if kept else ""
    return ok(f"The survey keeps {which}: {counted(len(kept), 'BSSID')} here{strongest}.")
