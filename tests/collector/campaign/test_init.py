import pytest

from collector.campaign import load_campaign
from collector.campaign.examples import TEMPLATES
from collector.measuring import detection
from tests.drivers.monitor.kernel import Kernel


def test_init_writes_a_commented_campaign_that_loads(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert cli("init").code == 0
    assert len(load_campaign("campaign.toml").settings) == 9
    assert (tmp_path / "campaign.toml").read_text().startswith("# ")


def test_init_never_overwrites(cli, tmp_path):
    (tmp_path / "mine.toml").write_text("mine")
    done = cli("init", tmp_path / "mine.toml")
    assert (done.code, (tmp_path / "mine.toml").read_text()) == (2, "mine")


def test_init_has_a_template_for_each_kind_of_campaign(cli, tmp_path):
    assert cli("init", tmp_path / "time.toml", "--template", "paper-time").code == 0
    assert load_campaign(tmp_path / "time.toml").load.duration_s == 600
    assert "Choose from archer-c7, quick" in cli("init", tmp_path / "x.toml", "--template", "slow").err


@pytest.mark.parametrize("template", TEMPLATES)
def test_every_template_is_a_campaign_as_written(cli, tmp_path, template):
    done = cli("init", tmp_path / "mine.toml", "--template", template)
    campaign = load_campaign(tmp_path / "mine.toml")
    assert (campaign.simulated, campaign.scanning) == ("simulated" in template, "scan" in template)
    assert ("sudo" in done.err) == (not campaign.simulated and not campaign.scanning)


@pytest.fixture
def laptop(tmp_path, monkeypatch):
    """wlan0 is connected; the preferred route is a cable's. Any socket that is opened fails the test."""
    kernel, routes = Kernel(), tmp_path / "route"
    routes.write_text(
        "Iface\tDestination\tGateway\tFlags\tRefCnt\tUse\tMetric\tMask\n"
        "eth0\t00000000\t016433C6\t0003\t0\t0\t100\t00000000\n"
        "wlan0\t000200C0\t00000000\t0001\t0\t0\t600\t00FFFFFF\n"
        "wlan0\t00000000\tFE0200C0\t0003\t0\t0\t600\t00000000\n"
    )
    for name, value in {"Netlink": lambda: kernel, "ROUTES": routes, "home": lambda: tmp_path}.items():
        monkeypatch.setattr(f"collector.measuring.detection.{name}", value)
    monkeypatch.setattr("socket.socket", lambda *_: pytest.fail("opened a socket"))
    monkeypatch.chdir(tmp_path)
    return kernel


@pytest.mark.parametrize(
    ("frequency_mhz", "band", "channel", "widths", "highest_dbm"),
    [
        (5220, 5, 44, {20, 40, 80}, 23),
        (5825, 5, 165, {20}, 23),
        (2462, 2.4, 11, {20, 40}, 20),
        (6135, 6, 37, {20, 40, 80}, 23),
    ],
)
def test_detect_fills_in_the_link_and_its_gateway(
    cli, laptop, frequency_mhz, band, channel, widths, highest_dbm
):
    laptop.change("wlan0", frequency_mhz=frequency_mhz)
    laptop.plug_in("a-spare", 7)
    assert "That is the gateway" in " ".join(cli("init", "--detect").err.split())
    campaign = load_campaign("campaign.toml")
    assert (campaign.capture.interface, campaign.ap.host) == ("wlan0", "192.0.2.254")
    assert (campaign.traffic.server, campaign.traffic.start) == ("192.0.2.254", "ap")
    assert {each.carrier for each in campaign.settings} == {(band, channel, width) for width in widths}
    assert max(campaign.sweep.tx_power_dbm) == highest_dbm


@pytest.mark.parametrize("template", [each for each in TEMPLATES if "simulated" not in each])
def test_detect_serves_every_template_of_real_equipment(cli, laptop, template):
    laptop.change("wlan0", frequency_mhz=2412)
    laptop.change("wlan0", name="wlp3s0")
    detection.ROUTES.write_text(detection.ROUTES.read_text().replace("wlan0", "wlp3s0"))
    assert cli("init", "--detect", "--template", template).code == 0
    campaign = load_campaign("campaign.toml")
    assert campaign.capture.interface == "wlp3s0"
    if template != "scan":
        assert campaign.sweep.channels == ((1, 2, 3) if template == "paper-frequency" else (1,))


def test_detect_names_the_ap_as_ssh_knows_it(cli, laptop, tmp_path):
    (tmp_path / ".ssh").mkdir()
    (tmp_path / ".ssh/config").write_text("Host attic\n  HostName 192.0.2.254\n")
    cli("init", "--detect")
    assert load_campaign("campaign.toml").ap.host == "attic"


def test_without_a_gateway_no_ap_is_made_up(cli, laptop):
    detection.ROUTES.write_text("Iface\n")
    assert cli("init", "--detect").code == 0
    assert "ap.host is missing" in cli("collect", "campaign.toml", "--dry-run").err


def test_without_a_link_nothing_is_written(cli, laptop, tmp_path):
    laptop["wlan0"].peer = None
    done = cli("init", "--detect")
    assert (done.code, "Join the AP" in done.err, (tmp_path / "campaign.toml").exists()) == (1, True, False)
    assert cli("init", "--detect", "--template", "simulated").code == 2
