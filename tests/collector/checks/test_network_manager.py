import pytest

from collector.checks.network_manager import check_network_manager
from drivers.equipment.protocols import Completed
from drivers.errors import EquipmentError

BSSID, UUID = "02:00:00:00:00:0a", "7b1c5e0e-1111-4222-8333-944455556666"


class Nmcli:
    def __init__(self, station=f"connected:{UUID}", second="unmanaged:", bssid=BSSID, channel=0, again="yes"):
        self.devices = f"wlan0:{station}\nwlan1:{second}\nAA:BB:CC:DD:EE:FF:disconnected:\nlo:unmanaged:\n"
        self.profile = (
            f"802-11-wireless.bssid:{bssid}\n802-11-wireless.channel:{channel}\n"
            f"connection.autoconnect:{again}\n"
        )
        self.answer = None

    def run(self, argv):
        return self.answer or Completed(0, self.profile if argv[-1] == UUID else self.devices, "")


def check(nmcli, channels=(36,)):
    return check_network_manager(nmcli, "wlan0", "wlan1", BSSID, channels)


@pytest.mark.parametrize(
    ("nmcli", "status", "cure"),
    [
        (Nmcli(), "ok", None),
        (Nmcli(channel=36), "ok", None),
        (Nmcli(station="unmanaged:", bssid=""), "ok", None),
        (Nmcli(station="disconnected:"), "skipped", None),
        (Nmcli(bssid=""), "warning", f"nmcli connection modify {UUID} wifi.bssid {BSSID} &&"),
        (Nmcli(channel=44), "failed", "wifi.channel ''"),
        (Nmcli(bssid="", again="no"), "failed", f"wifi.bssid {BSSID} connection.autoconnect yes &&"),
        (Nmcli(second="disconnected:"), "failed", "nmcli device set wlan1 managed no"),
    ],
)
def test_each_harmful_setting_gets_the_command_that_mends_it(nmcli, status, cure):
    finding = check(nmcli)
    assert finding.status == status
    assert cure in finding.cure if cure else finding.cure is None


def test_a_channel_lock_fails_a_sweep_of_several_channels():
    assert check(Nmcli(channel=36), channels=(36, 44)).status == "failed"


@pytest.mark.parametrize(
    ("code", "complaint"),
    [
        (127, "not found"),
        (8, "Error: NetworkManager is not running."),
        (1, "Could not create NMClient object"),
    ],
)
def test_a_laptop_without_network_manager_passes(code, complaint):
    nmcli = Nmcli()
    nmcli.answer = Completed(code, "", complaint)
    assert check(nmcli).status == "ok"


def test_any_other_failure_of_nmcli_is_not_taken_for_a_pass():
    nmcli = Nmcli()
    nmcli.answer = Completed(3, "", "Error: Timeout expired.")
    with pytest.raises(EquipmentError, match="Timeout expired"):
        check(nmcli)
