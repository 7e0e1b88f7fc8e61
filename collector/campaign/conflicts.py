"""Keys of a campaign that are each valid, but not together, and keys that its method has no use for."""

from collections.abc import Iterator

from collector.campaign.schema import CampaignFile, Login
from drivers.equipment.protocols import Load
from drivers.equipment.setting import sweep_mistakes
from fitting.wording import listed

MAX_DATAGRAMS = 1_000_000  # a run's frames are held in memory until it ends
_USED_BY_A_SCAN = {
    "ap": {"kind"},
    "traffic": set(),
    "capture": {"method", "interface", "ssids", "scans", "antenna_gain_dbi", "cable_loss_db"},
    "sweep": {"repeats", "spots", "seed", "retries"},
}


def conflicts(file: CampaignFile) -> Iterator[str]:
    if file.ap.kind == "simulated":
        yield from _simulation_conflicts(file)
    elif "simulation" in file.model_fields_set:
        yield (
            f'[simulation] is given, but ap.kind is "{file.ap.kind}". '
            'Remove it, or set ap.kind = "simulated".'
        )
    if "center" in file.sweep.spots:
        yield 'sweep.spots: the location itself is spelt "centre". Use that.'
    if file.capture.method == "scan":
        return
    if file.ap.kind != "simulated":
        yield from _equipment_conflicts(file)
    yield from _sweep_conflicts(file)
    traffic = file.traffic
    datagrams = Load(traffic.duration_s, traffic.rate_mbps, traffic.datagram_bytes).datagrams
    if not 1 <= datagrams <= MAX_DATAGRAMS:
        yield (
            f"traffic makes {datagrams:,} datagrams a run, and the range is 1 to {MAX_DATAGRAMS:,}. "
            "Change traffic.duration_s or traffic.rate_mbps."
        )


def unused_keys(file: CampaignFile) -> Iterator[str]:
    """A warning, so that one campaign can be switched between a sweep and a scan."""
    method = file.capture.method
    if method == "scan":
        unused = [
            f"{table}.{key}"
            for table, used in _USED_BY_A_SCAN.items()
            for key in sorted(getattr(file, table).model_fields_set - used)
        ]
    else:
        unused = [f"capture.{key}" for key in sorted(file.capture.model_fields_set & {"ssids", "scans"})]
    if unused:
        yield f'With capture.method = "{method}" these keys are not used: {listed(unused, 20)}.'


def _simulation_conflicts(file: CampaignFile) -> Iterator[str]:
    simulation = file.simulation
    if file.site == "office":
        if file.capture.method == "scan":
            yield 'simulation.site: the office has nothing to scan. Remove the key, or give "building".'
        for key in sorted(simulation.model_fields_set & {"walls", "switched_off"}):
            yield f'simulation.{key} changes the simulated building. Set simulation.site = "building".'
        return
    from drivers.simulated.building import APS

    names = [each.name for each in APS]
    swept = [file.ap.name] if file.ap.name and file.capture.method != "scan" else []
    for key, given in (("ap.name", swept), ("simulation.switched_off", simulation.switched_off)):
        for name in given:
            if name not in names:
                yield f"{key}: the simulated building has no AP {name!r}. Choose from {', '.join(names)}."


def _sweep_conflicts(file: CampaignFile) -> Iterator[str]:
    sweep = file.swept
    # Before there was a key for the band, a manual AP's channel said which it was.
    by_number = sweep.band is None and file.ap.kind == "manual"
    bands = {channel: 2.4 if by_number and channel <= 13 else sweep.band or 5 for channel in sweep.channels}
    for band in dict.fromkeys(bands.values()):
        channels = [channel for channel in bands if bands[channel] == band]
        yield from sweep_mistakes(band, channels, sweep.bandwidths_mhz, sweep.phy)
    if file.ap.kind == "openwrt" and 0 in sweep.tx_power_dbm:
        yield "sweep.tx_power_dbm cannot hold 0, which OpenWrt may read as full power. Use 1 or more."


def _equipment_conflicts(file: CampaignFile) -> Iterator[str]:
    ap, traffic, capture = file.ap, file.traffic, file.capture
    if not ap.host and (ap.kind == "openwrt" or traffic.start == "ap"):
        yield "ap.host is missing. Give the address of your AP."
    if not traffic.server and traffic.start != "ap":
        yield 'traffic.server is missing. Give the address of the iperf3 server, or set traffic.start = "ap".'
    if traffic.ssh and traffic.start != "ssh":
        yield '[traffic.ssh] is given but not used. Set traffic.start = "ssh", or remove it.'
    if traffic.start == "ssh" and not traffic.ssh:
        yield 'traffic.start is "ssh", but there is no login. Add [traffic.ssh] with the user on that host.'
    if not capture.interface:
        yield "capture.interface is missing. Give the Wi-Fi interface that is joined to the AP; see `iw dev`."
    elif capture.interface == capture.second_adapter:
        yield "capture.second_adapter is the same as capture.interface. Name another adapter, or remove it."
    ssh_host = (traffic.ssh or Login()).host
    for key, host in (
        ("ap.host", ap.host),
        ("traffic.server", traffic.server),
        ("traffic.ssh.host", ssh_host),
    ):
        if host and host.count(":") == 1:
            yield f"{key} holds a port. Give the address alone, and the port in the key `port`."
