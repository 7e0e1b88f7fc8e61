import pytest

from drivers.monitor.privileges import missing_capabilities
from drivers.monitor.system import packets_received, versions


@pytest.mark.parametrize(
    ("effective", "missing"),
    [
        ("0000000000003000", []),
        ("00000000a80425fb", ["CAP_NET_ADMIN"]),  # root in a default Docker container
        ("0000000000000000", ["CAP_NET_ADMIN", "CAP_NET_RAW"]),
    ],
)
def test_only_effective_capabilities_count(tmp_path, effective, missing):
    (tmp_path / "status").write_text(f"CapPrm:\t000001ffffffffff\nCapEff:\t{effective}\n")
    assert missing_capabilities(tmp_path / "status") == missing


def test_the_driver_is_named_with_its_version_if_it_has_one(tmp_path):
    (tmp_path / "88XXau" / "module").mkdir(parents=True)
    (tmp_path / "wlan0" / "device").mkdir(parents=True)
    (tmp_path / "wlan0" / "device" / "driver").symlink_to(tmp_path / "88XXau")
    assert versions("wlan0", tmp_path)["wifi_driver"] == "88XXau"
    (tmp_path / "88XXau" / "module" / "version").write_text("v5.6\n")
    assert versions("wlan0", tmp_path)["wifi_driver"] == "88XXau v5.6"
    assert versions("wlan9", tmp_path)["wifi_driver"] == "unknown"


def test_received_packets_are_the_second_counter(tmp_path):
    (tmp_path / "dev").write_text("Inter-| Receive\n wlan01: 1 2 0\n wlan0:12345678901 850 0 0\n")
    assert packets_received("wlan0", tmp_path / "dev") == 850
