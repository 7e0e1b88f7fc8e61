"""One second of the survey's own traffic, and what the monitor heard of it."""

import time
from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import dataclass

import numpy as np

from collector.checks.findings import Finding, failed, from_message, ok, together, warning
from collector.measuring.samples import Samples
from drivers.equipment.protocols import FrameSource, Load, RawFrame, TrafficReport, TrafficSource
from drivers.equipment.setting import Setting
from drivers.frames import Frames, count_datagrams, decode_raw, select_test_frames

_POLL_S = 0.1
_ENOUGH = 0.8
_OTHER_ADAPTER = "Capture with another adapter, as capture.second_adapter."


@dataclass(frozen=True)
class Heard:
    all_frames: int
    test_frames: Frames
    datagrams: int
    dropped: int
    fault: str | None
    method: str = "monitor"
    samples: Frames | None = None
    raw: Sequence[RawFrame] = ()  # of any link


def send(traffic: TrafficSource, load: Load) -> TrafficReport:
    with traffic.flowing(load) as flow:
        while (report := flow.poll()) is None:
            time.sleep(_POLL_S)
    return report


def send_and_listen(
    traffic: TrafficSource,
    load: Load,
    source: FrameSource,
    setting: Setting,
    bssid: str,
    method: str = "monitor",
) -> tuple[TrafficReport, Heard]:
    station, size = source.station, load.datagram_bytes
    raw: list[RawFrame] = []
    report, samples = None, Samples(load, setting.frequency_mhz)
    with ExitStack() as stack:
        listener = stack.enter_context(source.listening(setting)) if method != "station" else None
        poller = stack.enter_context(source.polling(setting)) if method != "monitor" else None
        flow = stack.enter_context(traffic.flowing(load))
        while report is None:
            # Asked first, so that one more read follows the end of the traffic.
            report = flow.poll()
            samples.add(poller.read(_POLL_S) if poller else [], bssid)
            raw += listener.read(0 if poller else _POLL_S) if listener else []
        ours = select_test_frames(decode_raw(raw), bssid=bssid, station=station, datagram_bytes=size)
        datagrams = count_datagrams(ours, datagram_bytes=size)
        dropped, fault = (listener.dropped(), listener.fault()) if listener else (0, None)
        return report, Heard(len(raw), ours, datagrams, dropped, fault, method, samples.frames(station), raw)


def check_server(report: TrafficReport, host: str) -> Finding:
    if report.error and not report.received:
        return check_traffic(report)
    return ok(f"The server at {host} answers.")


def check_traffic(report: TrafficReport) -> Finding:
    if report.error:
        return from_message(report.error, "Restart the iperf3 server, and try again near the AP.")
    detail = f"{report.received} of {report.sent} datagrams arrived."
    if not report.received:
        return failed(detail, "Let UDP from traffic.port through the firewalls at both ends.")
    if report.received < _ENOUGH * (report.sent or 0):
        return warning(detail, "Run the check near the AP. If the loss stays, lower traffic.rate_mbps.")
    return ok(detail)


def bypassed(interface: str) -> Finding:
    return failed(
        f"The traffic arrived, but not through {interface}.",
        "Unplug the laptop's network cable, stop any VPN, and set traffic.server to a host wired to the AP.",
    )


def check_capture(heard: Heard, received: int) -> Finding:
    if heard.method == "station":
        return _check_samples(heard.samples, received)
    finding = _check_monitor(heard, received)
    if heard.method == "auto" and np.isnan(heard.test_frames.rssi_dbm).all():
        polled = _check_samples(heard.samples, received)
        if polled.status != "failed":
            instead = f"The survey would poll the connected link (the station method): {polled.detail}"
            return warning(
                f"{finding.detail} {instead}", f"For every frame instead: {_OTHER_ADAPTER.lower()}"
            )
    return finding


def _check_samples(samples: Frames | None, received: int) -> Finding:
    if samples is None or not len(samples):
        return failed(
            f"The link showed none of the test's {received} datagrams.", "Check again, near the AP."
        )
    rssi_dbm = samples.rssi_dbm[~np.isnan(samples.rssi_dbm)]
    if not len(rssi_dbm):
        return failed("The driver gives the link no signal strength.", "Use another adapter.")
    detail = f"{len(samples)} samples at {rssi_dbm.mean():.0f} dBm{_commonest_rate(samples)}."
    if np.isnan(samples.mcs).all():
        cure = "Turn WMM on and MLO off on the AP. If it stays, only another adapter can give one."
        return warning(f"{detail} None has an MCS, so there would be no MCS table.", cure)
    return ok(detail)


def _check_monitor(heard: Heard, received: int) -> Finding:
    frames = heard.test_frames
    if heard.fault:
        return failed(f"The monitor is out of order: {heard.fault}.", "Mend that, and check again.")
    if not len(frames):
        return failed(
            f"The monitor heard {heard.all_frames} frames, but none of the test's {received} datagrams.",
            f"{_OTHER_ADAPTER} It needs as many antennas as the one that is connected.",
        )
    rssi_dbm = frames.rssi_dbm[~np.isnan(frames.rssi_dbm)]
    if not len(rssi_dbm):
        return failed(f"None of the {len(frames)} data frames carries a signal strength.", _OTHER_ADAPTER)
    if rssi_dbm.min() == rssi_dbm.max() and not -100 < rssi_dbm[0] < -10:
        cure = f"Move a few metres from the AP, and check again. If it stays: {_OTHER_ADAPTER.lower()}"
        return failed(f"Every frame claims {rssi_dbm[0]:g} dBm, which no receiver can measure.", cure)
    detail = f"{heard.datagrams} datagrams heard at {rssi_dbm.mean():.0f} dBm{_commonest_rate(frames)}."
    return together(_flaws(heard, received, len(rssi_dbm)), ok(detail))


def _flaws(heard: Heard, received: int, with_signal: int) -> list[Finding]:
    frames, flaws = heard.test_frames, []
    if heard.datagrams < _ENOUGH * received:
        detail = f"The monitor heard only {heard.datagrams} of the {received} datagrams that arrived."
        flaws.append(warning(detail, _OTHER_ADAPTER))
    if with_signal < _ENOUGH * len(frames):
        detail = f"Only {with_signal} of {len(frames)} data frames carry a signal strength."
        flaws.append(warning(detail, _OTHER_ADAPTER))
    if heard.dropped:
        flaws.append(warning(f"The kernel dropped {heard.dropped} frames.", "Close other programs."))
    if np.isnan(frames.mcs).all():
        cure = f"Turn on 802.11n or later and WMM on the AP, and use AES, not TKIP. {_OTHER_ADAPTER}"
        flaws.append(warning("No frame carries an MCS, so there would be no MCS table.", cure))
    return flaws


def _commonest_rate(frames: Frames) -> str:
    rated = frames.take(~np.isnan(frames.mcs + frames.nss + frames.bandwidth_mhz))
    if not len(rated):
        return ""
    rates, counts = np.unique([rated.mcs, rated.nss, rated.bandwidth_mhz], axis=1, return_counts=True)
    mcs, nss, bandwidth_mhz = rates[:, counts.argmax()]
    return f", most with MCS {mcs:g}, NSS {nss:g}, {bandwidth_mhz:g} MHz"
