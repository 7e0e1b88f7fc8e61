"""The checks of a real bench, and what each hands on to the later ones."""

from contextlib import ExitStack, closing, suppress
from dataclasses import replace

from collector.campaign import Campaign
from collector.campaign.schema import Login
from collector.checks import access_point, laptop, traffic
from collector.checks.findings import Checklist, ok
from collector.checks.network_manager import check_network_manager
from collector.measuring.bench import open_shell, server_host
from collector.measuring.method import wanted_method
from drivers.equipment.protocols import Ask, Shell, TrafficReport
from drivers.errors import EquipmentError
from drivers.iperf3.client import Iperf3, TrafficTimeouts, find_client
from drivers.iperf3.server import RemoteServer, serving
from drivers.monitor import adapters, changes, system
from drivers.monitor.interfaces import Association, NoMonitor
from drivers.monitor.laptop import Laptop, monitoring
from drivers.monitor.netlink import Netlink
from drivers.networkmanager.bus import Bus
from drivers.openwrt.inspection import inspect, raw_replies

_DRIVER = "Look in `dmesg` for a fault of the Wi-Fi driver."
# Enough to tell a lossy link from a sound one, at the slowest rate that a campaign allows.
_LEAST_DATAGRAMS = 20


class EquipmentChecks:
    def __init__(self, campaign: Campaign, checklist: Checklist, ask: Ask | None, undoing: ExitStack) -> None:
        self._campaign = campaign
        self._checks = checklist
        self._ask = ask
        self._undoing = undoing
        self._interface = campaign.capture.interface or ""
        self._method = wanted_method(campaign)
        self._adapter = None if self._method == "station" else campaign.capture.second_adapter
        self._band = campaign.settings[0].band
        self._links: list[Association] = []
        self._interface_found = False
        self._in_use = False
        self._link: Association | None = None
        self._ap_shell: Shell | None = None
        self._ap_bssid: str | None = None
        self._laptop: Laptop | None = None
        self._server: RemoteServer | None = None

    def run(self) -> None:
        self._checks.add("privileges", laptop.check_privileges(self._method))
        self._check_adapters()
        self._check_access_point()
        self._check_link()
        self._check_monitor()
        with self._checks.trying("iperf3-client", "Install iperf3."):
            path, version = find_client()
            self._checks.add("iperf3-client", ok(f"{path} is version {version}."))
        self._start_server()
        self._check_traffic()

    def _check_adapters(self) -> None:
        with self._checks.trying("adapter", _DRIVER), closing(Netlink()) as netlink:
            station, _ = adapters.in_their_roles(netlink, self._interface, None)
            self._interface_found, self._links = True, netlink.links(station)
            self._link = laptop.surveyed_link(self._links, self._band)
            used = [each for each in adapters.in_their_roles(netlink, self._interface, self._adapter) if each]
            self._in_use = any(changes.is_claimed(each.phy) for each in used)
            abilities = {each.name: netlink.abilities(each) for each in used}
            self._checks.add(
                "adapter", laptop.check_adapters(abilities, self._campaign.settings, self._method)
            )

    def _check_access_point(self) -> None:
        checks, ap = self._checks, self._campaign.ap
        if ap.kind == "manual":
            checks.skip("The AP is set by hand.", "ssh", "firmware", "regulatory")
            return
        with checks.trying("ssh", "Join the AP's network, and check ap.host and ap.port."):
            shell = self._open(ap, "ap")
            checks.add("ssh", access_point.check_login(shell))
            self._ap_shell = shell
        if not self._ap_shell:
            checks.skip("Needs ssh.", "firmware", "regulatory")
            return
        if checks.specimens:
            with suppress(EquipmentError):  # the firmware check will say why
                checks.specimens.ap_replies = raw_replies(shell)
        facts = None
        with checks.trying("firmware", "Check again, near the AP."):
            bssid = self._link.bssid if self._link else None
            facts = inspect(shell, ap.radio, bssid, band=self._band)
            self._ap_bssid, self._in_use = facts.radio.bssid, self._in_use or facts.leased
            checks.add("firmware", access_point.check_firmware(facts))
        if facts is None:
            checks.skip("Needs firmware.", "regulatory")
            return
        with checks.trying("regulatory", "Check again, near the AP."):
            finding = access_point.check_regulatory(shell, facts, ap.country, self._campaign.settings)
            checks.add("regulatory", finding)

    def _check_link(self) -> None:
        if not self._interface_found:
            self._checks.skip("Needs adapter.", "link", "scans")
            return
        self._checks.add("link", laptop.check_link(self._interface, self._links, self._ap_bssid, self._band))
        bssid = self._ap_bssid or (self._link.bssid if self._link else None)
        with self._checks.trying("scans", "Restart NetworkManager."), closing(Bus()) as bus:
            finding = check_network_manager(
                bus, self._interface, self._adapter, bssid, self._campaign.settings
            )
            self._checks.add("scans", finding)

    def _check_monitor(self) -> None:
        if not self._interface_found or not self._checks.passed("privileges"):
            self._checks.skip(f"Needs {'privileges' if self._interface_found else 'adapter'}.", "monitor")
            return
        with self._checks.trying("monitor", _DRIVER):
            try:
                ready = monitoring(self._interface, self._adapter, self._method)
                self._laptop = self._undoing.enter_context(ready)
            except NoMonitor as error:
                self._checks.add("monitor", laptop.no_monitor(str(error), self._method))
            else:
                self._checks.add("monitor", laptop.check_monitor(self._laptop))

    def _start_server(self) -> None:
        checks, campaign, name = self._checks, self._campaign, "iperf3-server"
        on_ap = campaign.traffic.start == "ap"
        if campaign.server_login is None or self._in_use:
            return
        if on_ap and campaign.ap.kind == "openwrt" and not self._ap_shell:
            checks.skip("Needs ssh.", name)
            return
        section = "ap" if on_ap else "traffic.ssh"
        with checks.trying(name, f"Check that the host is on, and the login under [{section}]."):
            shell = (on_ap and self._ap_shell) or self._open(campaign.server_login, section)
            # Apart, so that a host that is out of reach is not also asked to stop the server.
            access_point.check_login(shell)
            self._server = self._undoing.enter_context(serving(shell, campaign.traffic.port))
            checks.add(name, ok(f"Version {self._server.version} started on {shell.name}."))

    def _check_traffic(self) -> None:
        """One second of traffic answers for a server that was running, for the link and for the monitor."""
        checks, campaign, last = self._checks, self._campaign, ("iperf3-server", "traffic", "capture")
        if self._in_use:
            checks.skip("It would disturb another collector.", *last)
        elif not checks.passed("iperf3-client"):
            checks.skip("Needs iperf3-client.", *last)
        elif campaign.server_login and not self._server:
            checks.skip("Needs iperf3-server.", *last)
        else:
            packets_before = system.packets_received(self._interface)
            report, heard = self._try_traffic()
            if checks.specimens and heard and self._link:
                checks.specimens.frames, checks.specimens.bssid = list(heard.raw), self._link.bssid
            packets = system.packets_received(self._interface) - packets_before
            if not self._server:
                checks.add("iperf3-server", traffic.check_server(report, server_host(campaign)))
            received = report.received or 0
            if not checks.passed("iperf3-server"):
                checks.skip("Needs iperf3-server.", "traffic")
            # A driver may merge packets before it counts them, so only a far lower count proves a detour.
            elif self._link and packets < received // 10:
                checks.add("traffic", traffic.bypassed(self._interface))
                received = 0
            else:
                checks.add("traffic", traffic.check_traffic(report))
            if heard and received:
                checks.add("capture", traffic.check_capture(heard, received))
            checks.skip(f"Needs {'traffic' if heard else 'link' if self._laptop else 'monitor'}.", "capture")

    def _try_traffic(self) -> tuple[TrafficReport, traffic.Heard | None]:
        campaign = self._campaign
        rate_mbps = max(campaign.load.rate_mbps, _LEAST_DATAGRAMS * campaign.load.datagram_bytes * 8 / 1e6)
        load = replace(campaign.load, duration_s=1, rate_mbps=rate_mbps)
        source = Iperf3(server_host(campaign), campaign.traffic.port, patience=TrafficTimeouts(retry_s=2))
        if self._laptop and self._link and (setting := laptop.on_air(self._link)):
            with self._checks.trying("capture", _DRIVER):
                return traffic.send_and_listen(
                    source, load, self._laptop, setting, self._link.bssid, self._laptop.method
                )
        return traffic.send(source, load), None

    def _open(self, login: Login, section: str) -> Shell:
        return self._undoing.enter_context(closing(open_shell(login, section, self._ask)))
