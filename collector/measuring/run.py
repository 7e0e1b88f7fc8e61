"""One run: put a setting on air, send traffic down the link, and keep the frames that arrive."""

from collections.abc import Callable, Mapping
from contextlib import ExitStack
from dataclasses import dataclass
from typing import Literal

from collector.measuring.occupancy import busy_warning, combined
from collector.measuring.reception import Reception, mean_rssi_dbm
from collector.measuring.run_warnings import run_warnings
from drivers.equipment.protocols import (
    Bench,
    Flow,
    Lease,
    LinkSample,
    Load,
    Method,
    Occupancy,
    RawFrame,
    ReadBack,
    SettingRefused,
)
from drivers.equipment.setting import Setting
from drivers.errors import EquipmentError
from drivers.frames import Frames, count_datagrams

_START_AND_END_S = 1  # iperf3's exchanges before and after the traffic; a working link renews the lease
_ENOUGH_SILENCE_S = 10  # the paper's whole run
_CLEAR_SIGNAL_DBM = -75  # far above the weakest signal that carries data
_UNKNOWN = Occupancy()


@dataclass(frozen=True)
class RunProgress:
    stage: Literal["setting", "listening", "confirming"]
    left_s: float
    packets: int = 0
    rssi_dbm: float | None = None


@dataclass(frozen=True)
class Measurement:
    outcome: Literal["heard", "silent", "failed"]
    reason: str | None
    time_s: float
    reported: ReadBack | None
    bssid: str | None
    station: str | None
    # With the station method, a row is a sample. A failed run's are not known to be the setting's.
    frames: Frames
    sent: int | None
    received: int | None
    captured: int
    dropped: int | None
    warnings: tuple[str, ...]
    refused: bool  # the AP will not radiate the setting, so trying again cannot help
    method: Method = "monitor"
    ap_occupancy: Occupancy = _UNKNOWN
    laptop_occupancy: Occupancy = _UNKNOWN

    @property
    def occupancy(self) -> Occupancy:
        return combined(self.ap_occupancy, self.laptop_occupancy)

    @property
    def mean_rssi_dbm(self) -> float | None:
        return mean_rssi_dbm(self.frames)


def measure(
    bench: Bench,
    setting: Setting,
    load: Load,
    on_progress: Callable[[RunProgress], None] | None = None,
    *,
    earlier: Mapping[Setting, float] | None = None,
    held: Method | None = None,
) -> Measurement:
    """Trouble with the equipment is a failed run, never an exception.

    `earlier` holds the mean RSSI of other runs at this place, to notice a power step that does not show.
    `held` is the method of the survey's heard runs, once it has any.
    """
    show = on_progress or (lambda progress: None)
    heard = Reception(load, setting, held or bench.method)
    at_ap = at_laptop = _UNKNOWN
    time_s, reported, refused = bench.clock.time(), None, False
    try:
        show(RunProgress("setting", load.duration_s))
        with bench.access_point.applied(setting, load.duration_s + _START_AND_END_S) as lease:
            time_s = bench.clock.time()
            heard.bssid, heard.station = lease.bssid, bench.frames.station
            at_laptop = _receive(bench, lease, setting, heard, show)
            show(RunProgress("confirming", 0, *heard.so_far()))
            reported, at_ap = lease.read_back(), lease.occupancy()
            if not reported.matches(setting):
                raise SettingRefused(f"The AP was on {reported}, not {setting}. Change the sweep.", reported)
            failure = _failure(heard, lease.link_up)
    except SettingRefused as error:
        failure, reported, refused = str(error), error.read_back, True
    except EquipmentError as error:
        failure = str(error)

    frames = heard.frames()
    sampled = heard.method == "station"
    captured = len(frames) if sampled else count_datagrams(frames, datagram_bytes=load.datagram_bytes)
    warnings = [*run_warnings(heard, captured, setting, earlier or {}, failed=bool(failure))]
    if not failure:
        warnings += busy_warning(combined(at_ap, at_laptop), setting)
    return Measurement(
        outcome="failed" if failure else "heard" if len(frames) else "silent",
        reason=failure,
        time_s=time_s,
        reported=reported,
        bssid=heard.bssid,
        station=heard.station,
        frames=frames,
        sent=heard.traffic.sent if heard.traffic else None,
        received=heard.traffic.received if heard.traffic else None,
        captured=captured,
        dropped=heard.dropped,
        warnings=tuple(warnings),
        refused=refused,
        method=heard.method,
        ap_occupancy=at_ap,
        laptop_occupancy=at_laptop,
    )


def _receive(
    bench: Bench, lease: Lease, setting: Setting, heard: Reception, show: Callable[[RunProgress], None]
) -> Occupancy:
    """Fills `heard` by the method that it asks for. Returns the channel as the laptop found it."""
    source = bench.frames
    with ExitStack() as stack:
        listener = stack.enter_context(source.listening(setting)) if heard.asked != "station" else None
        poller = stack.enter_context(source.polling(setting)) if heard.asked != "monitor" else None

        def read(wait_s: float) -> tuple[list[RawFrame], list[LinkSample]]:
            polls = poller.read(wait_s) if poller else []
            return listener.read(0 if poller else wait_s) if listener else [], polls

        before = source.channel_survey(setting)
        _listen(bench, lease, read, heard, show)
        if poller and heard.method == "station":
            heard.fault = poller.fault()
        elif listener:
            heard.dropped, heard.fault = listener.dropped(), listener.fault()
        heard.associated = source.associated_bssid()
        after = source.channel_survey(setting)
    return after.since(before) if after else _UNKNOWN


def _listen(
    bench: Bench,
    lease: Lease,
    read: Callable[[float], tuple[list[RawFrame], list[LinkSample]]],
    heard: Reception,
    show: Callable[[RunProgress], None],
) -> None:
    """Until the traffic ends; if none arrives, for as long as it would have lasted."""
    clock, load = bench.clock, heard.load
    began = clock.monotonic()
    end = began + load.duration_s
    flow: Flow | None = None
    with ExitStack() as traffic:
        while True:
            if flow is None and bench.frames.associated_bssid() == lease.bssid:
                heard.station = bench.frames.station  # NetworkManager changes it while there is no link
                flow = traffic.enter_context(bench.traffic.flowing(load))
                end = clock.monotonic() + load.duration_s
            heard.traffic = flow.poll() if flow else None
            left_s = end - clock.monotonic()
            ended = heard.traffic is not None and (not heard.traffic.error or heard.so_far()[0] > 0)
            over = ended or (left_s <= 0 and (flow is None or heard.traffic is not None))
            raw, polls = read(0 if over else min(max(left_s, 0.05), 0.5))
            # Asked after the read, so that every frame kept arrived while the setting was surely on air.
            if not lease.held():
                heard.cut_short = True
                return
            heard.listened_s = clock.monotonic() - began
            heard.samples.add(polls, lease.bssid if flow else None)
            if heard.add(raw):
                show(RunProgress("listening", max(end - clock.monotonic(), 0), *heard.so_far()))
            if over:
                return


def _failure(heard: Reception, link_up: bool) -> str | None:
    """Why a run whose setting was on air is not data. Silence is data only if nothing else explains it."""
    frames, traffic = heard.frames(), heard.traffic
    sampled = heard.method == "station"
    if len(frames):
        if mean_rssi_dbm(frames) is None:
            which = "The driver gives the link" if sampled else "The frames carry"
            return f"{which} no signal strength. Use another adapter as capture.second_adapter."
        return None
    if heard.fault:
        return f"The {'adapter' if sampled else 'monitor'} was not working: {heard.fault}."
    if heard.roamed_to:
        return f"The laptop left the AP for {heard.roamed_to}. Lock its profile to the BSSID {heard.bssid}."
    if traffic and traffic.received:
        missed = "the link showed" if sampled else "the monitor heard"
        return (
            f"iperf3 received {traffic.received} datagrams, but {missed} none of them from the AP. "
            "See that the traffic takes the Wi-Fi link, and run `tmb-survey check`."
        )
    if heard.dropped:
        return f"Nothing was heard, but the kernel dropped {heard.dropped} frames. Close other programs."
    if heard.cut_short and heard.listened_s < min(heard.load.duration_s, _ENOUGH_SILENCE_S):
        return f"The AP's lease ran out after {heard.listened_s:.0f} s of listening. Raise ap.lease_s."

    error = traffic.error if traffic else None
    beacon_dbm = heard.beacon_dbm
    if beacon_dbm is not None and beacon_dbm > _CLEAR_SIGNAL_DBM:
        cause = error or "See that the laptop joins the AP by itself, and that no firewall blocks UDP."
        return f"No traffic arrived, though the AP's beacons did, at {beacon_dbm:.0f} dBm. {cause}"
    all_lost = traffic is not None and bool(traffic.sent) and not error
    if all_lost or not link_up or heard.associated is None:
        return None
    return error or "iperf3 sent nothing, though the link was up. Run `tmb-survey check`."
