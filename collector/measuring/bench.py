"""The equipment that a campaign names, set up and put back. Only a real bench imports SSH and netlink."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager
from dataclasses import replace

from collector.campaign import Campaign
from collector.campaign.schema import Login
from collector.errors import InputError, SystemFailure
from collector.measuring.method import fallen_back, needs_monitor, wanted_method
from collector.measuring.scan_bench import simulated_ap
from drivers.equipment.protocols import AccessPoint, Ask, Bench, Method, Shell, Station, Tell
from drivers.errors import EquipmentError


def _nobody(message: str) -> None:
    pass


@contextmanager
def open_bench(
    campaign: Campaign, *, ask: Ask | None = None, tell: Tell = _nobody, held: Method | None = None
) -> Iterator[Bench]:
    """Repairs what a crash left, claims the equipment, and undoes everything when the block ends.

    Without `ask` it never prompts. `held` is the method of the survey's heard runs, once it has any.
    """
    method = wanted_method(campaign, held)
    if campaign.simulated:
        from drivers.simulated import simulated_bench

        simulated = simulated_bench(
            campaign.simulation.seed, gain_db=campaign.gain_db, swept=simulated_ap(campaign)
        )
        yield replace(simulated, method="monitor" if method == "auto" else method)
        return

    interface = _interface(campaign)
    if campaign.ap.kind == "manual" and ask is None and len(campaign.settings) > 1:
        raise InputError(
            f"{campaign.path}: a manual AP needs someone to change its settings. "
            "Run `collect` with prompts, or sweep only the setting that it is on."
        )
    from drivers.iperf3.client import Iperf3, find_client
    from drivers.iperf3.server import serving
    from drivers.monitor.interfaces import NoMonitor
    from drivers.monitor.laptop import monitoring

    find_client()
    with ExitStack() as stack:
        ap_shell, server_shell = _shells(campaign, ask, stack)
        adapter, settings = campaign.capture.second_adapter, campaign.settings
        ready = monitoring(interface, adapter, method, settings=settings, campaign=_name(campaign), tell=tell)
        try:
            laptop = stack.enter_context(ready)
        except NoMonitor as error:
            raise EquipmentError(needs_monitor(str(error), held)) from error
        if laptop.no_monitor:
            tell(fallen_back(laptop.no_monitor))
        access_point, versions = _access_point(campaign, ap_shell, laptop, ask, tell, stack)
        traffic = campaign.traffic
        server = stack.enter_context(serving(server_shell, traffic.port)) if server_shell else None
        # Before the server is stopped: that may need the link, which a low power may have cut.
        stack.callback(access_point.rest)
        iperf3 = Iperf3(
            server_host(campaign),
            traffic.port,
            server=server,
            link_up=lambda: laptop.associated_bssid() is not None,
        )
        versions |= {**laptop.versions, "iperf3": iperf3.version}
        yield Bench(access_point, iperf3, laptop, time, versions, method=laptop.method)


def repair_bench(campaign: Campaign, *, ask: Ask | None = None, tell: Tell = _nobody) -> list[str]:
    """Undoes what a dead collector left, and says what. If one end fails, the others are still put back."""
    if campaign.simulated or campaign.scanning:
        return []
    interface = _interface(campaign)
    from drivers.iperf3.server import stop_server
    from drivers.monitor import changes, laptop
    from drivers.openwrt import tenancy
    from drivers.openwrt.repair import repair

    done: list[str] = []
    failures: list[str] = []

    def attempt(step: Callable[[], list[str]]) -> None:
        try:
            done.extend(step())
        except (changes.AdapterInUse, tenancy.ApInUse):
            raise  # not a crash: what is there belongs to a live collector
        except (EquipmentError, InputError) as error:
            failures.append(str(error))

    def far_ends() -> list[str]:
        with ExitStack() as stack:
            ap_shell, server_shell = _shells(campaign, ask, stack)
            if ap_shell:
                attempt(
                    lambda: repair(
                        ap_shell, campaign.ap.radio, campaign.ap.lease_s, tell, band=campaign.settings[0].band
                    )
                )
            return stop_server(server_shell, campaign.traffic.port) if server_shell else []

    attempt(lambda: laptop.repair(interface, campaign.capture.second_adapter))
    with laptop.rejoined(interface, _name(campaign), tell):
        attempt(far_ends)
    if failures:
        raise EquipmentError("\n".join([*dict.fromkeys(failures), *(f"Even so, {each}." for each in done)]))
    return done


def open_shell(login: Login, section: str, ask: Ask | None = None) -> Shell:
    from collector.measuring import logins

    return logins.open_shell(login, section, ask)


def server_host(campaign: Campaign) -> str:
    """Where the laptop's iperf3 connects."""
    login = campaign.server_login
    host = campaign.traffic.server or (login.host if login else None)
    if host is None:
        raise InputError(f"{campaign.path}: traffic.server is missing. Give the host that runs `iperf3 -s`.")
    if login is None:
        return host
    from collector.measuring import logins

    return logins.address(host)


def _name(campaign: Campaign) -> str:
    return str(campaign.path.resolve())


def _interface(campaign: Campaign) -> str:
    if not sys.platform.startswith("linux"):
        raise SystemFailure("A real bench needs Linux, for its Wi-Fi stack. Fitting works anywhere.")
    if campaign.capture.interface is None:
        raise InputError(f"{campaign.path}: capture.interface is missing. Give one that `iw dev` lists.")
    return campaign.capture.interface


def _shells(campaign: Campaign, ask: Ask | None, stack: ExitStack) -> tuple[Shell | None, Shell | None]:
    """For an OpenWrt AP, and for the host on which iperf3 is to be started."""

    def opened(login: Login, section: str) -> Shell:
        return stack.enter_context(closing(open_shell(login, section, ask)))

    ap = opened(campaign.ap, "ap") if campaign.ap.kind == "openwrt" else None
    if campaign.traffic.start == "ap":
        return ap, ap or opened(campaign.ap, "ap")
    return ap, opened(campaign.server_login, "traffic.ssh") if campaign.server_login else None


def _access_point(
    campaign: Campaign, shell: Shell | None, station: Station, ask: Ask | None, tell: Tell, stack: ExitStack
) -> tuple[AccessPoint, dict[str, str]]:
    from drivers.manual.access_point import ManualAp
    from drivers.openwrt.access_point import openwrt

    if shell is None:
        manual = ManualAp(station, ask, tell)
        stack.callback(manual.restore)
        station.wait_for_link(0, station.associated_bssid())
        return manual, {"firmware": "manual"}
    ap = campaign.ap
    router = stack.enter_context(
        openwrt(
            shell,
            station,
            band=campaign.settings[0].band,
            radio=ap.radio,
            country=ap.country,
            lease_s=ap.lease_s,
            tell=tell,
        )
    )
    for repair in router.repaired:
        tell(f"An earlier collector was cut off: {repair}.")
    station.wait_for_link(0, router.facts.radio.bssid)  # now the laptop knows which AP to keep to
    router.admit(campaign.settings)
    return router, {"firmware": router.facts.firmware, "ap_model": router.facts.model}
