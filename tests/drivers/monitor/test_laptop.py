import copy
import errno

import pytest

from drivers.equipment.protocols import ChannelSurvey
from drivers.equipment.setting import Setting
from drivers.errors import EquipmentError
from drivers.monitor.changes import AdapterInUse
from drivers.monitor.interfaces import Abilities, BandAbilities, NoWifi, Peer
from drivers.monitor.keeper import ProfileNote
from drivers.monitor.laptop import monitoring, rejoined, repair
from tests.drivers.monitor.kernel import BSSID, PHY, STATION, QuietCapture, installed

SETTING = Setting(36, 80, 23)
either_way = pytest.mark.parametrize("adapter", [None, "wlan1"])


@pytest.fixture
def kernel(monkeypatch):
    return installed(monkeypatch)


def crash(kernel, adapter):
    with monitoring("wlan0", adapter):
        left = copy.deepcopy(kernel.devices)
    kernel.devices = left


@either_way
def test_the_monitor_is_up_and_power_save_off_until_the_block_ends(kernel, adapter):
    before = kernel.state()
    with monitoring("wlan0", adapter) as laptop:
        monitor = kernel[laptop.monitor_name]
        assert (monitor.up, monitor.interface.phy) == (True, PHY + bool(adapter))
        assert not kernel["wlan0"].power_save
        assert (laptop.station, laptop.associated_bssid()) == (STATION, BSSID)
    assert kernel.state() == before


@either_way
def test_repair_undoes_a_crash_even_if_the_campaign_has_changed(kernel, adapter):
    before = kernel.state()
    crash(kernel, adapter)
    done = repair("renamed")
    assert kernel.state() == before
    assert "turned wlan0's power save back on" in done
    assert ("brought wlan1 back up" in done) == bool(adapter)
    assert repair("wlan0", adapter) == []


@either_way
def test_the_next_survey_ends_as_the_laptop_was_before_the_crash(kernel, adapter):
    before = kernel.state()
    crash(kernel, adapter)
    with monitoring("wlan0"):
        pass
    assert kernel.state() == before


@pytest.mark.parametrize("campaign", ["office.toml", "home.toml"])
def test_restoring_removes_the_note_of_any_campaigns_profile(kernel, campaign):
    ProfileNote(kernel, "wlan0", "office.toml").write("uuid")
    with rejoined("wlan0", campaign, print):
        pass
    assert kernel["wlan0"].alias == "mine"


def test_a_machine_without_wifi_needs_no_repair(monkeypatch):
    def no_wifi():
        raise NoWifi

    monkeypatch.setattr("drivers.monitor.laptop.Netlink", no_wifi)
    assert repair("wlan0") == []


def test_a_live_collector_is_never_disturbed(kernel):
    with monitoring("wlan0"):
        during = kernel.state()
        with pytest.raises(AdapterInUse, match="Another tmb-survey is using wlan0"), monitoring("wlan0"):
            pass
        with pytest.raises(AdapterInUse):
            repair("wlan0")
        assert repair("wlan1") == []
        assert kernel.state() == during


def test_a_second_adapter_is_tuned_for_each_run(kernel):
    with monitoring("wlan0", "wlan1") as laptop:
        kernel["wlan1"].up = True
        for setting, tuned in [(SETTING, (5180, 80, 5210)), (Setting(48, 40, 4), (5240, 40, 5230))]:
            with laptop.listening(setting):
                monitor = kernel[laptop.monitor_name].interface
                assert (monitor.frequency_mhz, monitor.bandwidth_mhz, kernel.centre_mhz) == tuned


def test_the_users_own_monitor_is_used_and_kept(kernel):
    kernel.change("wlan1", mode="monitor")
    kernel["wlan1"].up = False
    before = kernel.state()
    with monitoring("wlan0", "wlan1") as laptop:
        assert (laptop.monitor_name, kernel["wlan1"].up) == ("wlan1", True)
    assert kernel.state() == before


def test_power_save_is_turned_off_again_after_a_reconnection(kernel):
    with monitoring("wlan0") as laptop:
        kernel["wlan0"].power_save = True
        with laptop.listening(SETTING):
            assert not kernel["wlan0"].power_save


def test_a_renamed_monitor_is_still_used_and_removed(kernel):
    before = kernel.state()
    with monitoring("wlan0") as laptop:
        kernel.change(laptop.monitor_name, name="wlx0200")
        with laptop.listening(SETTING):
            assert laptop.monitor_name == "wlx0200"
    assert kernel.state() == before


def test_an_adapter_plugged_in_again_serves_the_next_run(kernel):
    with monitoring("wlan0", "wlan1") as laptop:
        with laptop.listening(SETTING) as listener:
            kernel.unplug(PHY + 1)
            assert "unplugged" in listener.fault()
        with (
            pytest.raises(EquipmentError, match="no Wi-Fi interface named 'wlan1'"),
            laptop.listening(SETTING),
        ):
            pass
        kernel.plug_in("wlan1", PHY + 2)
        with laptop.listening(SETTING) as listener:
            assert listener.fault() is None
            assert not kernel["wlan0"].power_save
    assert [each.name for each in kernel.interfaces()] == ["wlan0", "wlan1"]
    assert kernel["wlan0"].power_save


@pytest.mark.parametrize(
    ("mishap", "words"),
    [
        (lambda kernel, monitor: setattr(kernel["wlan0"], "peer", None), None),
        (lambda kernel, monitor: setattr(kernel[monitor], "up", False), "flight mode"),
        (lambda kernel, monitor: setattr(kernel["wlan1"], "up", True), "wlan1 managed no"),
        (lambda kernel, monitor: kernel.change(monitor, bandwidth_mhz=20), "retuned"),
        (lambda kernel, monitor: kernel.change("wlan0", frequency_mhz=2412), "connected on 2412 MHz"),
    ],
)
def test_a_monitor_that_cannot_have_heard_is_at_fault_but_a_lost_link_is_not(kernel, mishap, words):
    with monitoring("wlan0", "wlan1") as laptop, laptop.listening(SETTING) as listener:
        mishap(kernel, laptop.monitor_name)
        fault = listener.fault()
    assert words in fault if words else fault is None


def test_a_monitor_that_hears_nothing_of_a_busy_link_is_at_fault(kernel, monkeypatch):
    counts = iter([100, 185])
    monkeypatch.setattr("drivers.monitor.system.packets_received", lambda name: next(counts))
    with monitoring("wlan0") as laptop, laptop.listening(SETTING) as listener:
        assert "received 85 packets" in listener.fault()


def test_a_monitor_without_radiotap_is_refused(kernel, monkeypatch):
    monkeypatch.setattr(QuietCapture, "is_radiotap", False)
    with pytest.raises(EquipmentError, match="radiotap"), monitoring("wlan0"):
        pass


@pytest.mark.parametrize(
    ("mishap", "interface", "adapter", "words"),
    [
        (lambda kernel: None, "eth0", None, "one of: wlan0, wlan1"),
        (lambda kernel: None, "wlan0", "wlan0", "same adapter"),
        (lambda kernel: kernel.change("wlan0", mode="monitor"), "wlan0", None, "not in managed mode"),
        (lambda kernel: setattr(kernel["wlan1"], "peer", Peer(BSSID)), "wlan0", "wlan1", "cut that link"),
        (lambda kernel: kernel.refuses.update(add_monitor=errno.EOPNOTSUPP), "wlan0", "wlan1", "`iw list`"),
        (lambda kernel: setattr(kernel, "add_monitor", lambda *_: None), "wlan0", None, "made no monitor"),
    ],
)
def test_a_refusal_gives_the_cure_and_changes_nothing(kernel, mishap, interface, adapter, words):
    mishap(kernel)
    before = kernel.state()
    with pytest.raises(EquipmentError, match=words), monitoring(interface, adapter):
        pass
    assert kernel.state() == before


def test_one_failed_undo_does_not_stop_the_others(kernel):
    with pytest.raises(EquipmentError, match="tmb-survey restore"), monitoring("wlan0"):
        kernel.refuses["delete"] = errno.EIO
    assert kernel["wlan0"].power_save


def test_a_link_counts_only_with_an_address_and_as_described(kernel):
    with monitoring("wlan0") as laptop:
        assert laptop.wait_for_link(0, BSSID, 5180, 80).address == "192.0.2.10"
        assert laptop.wait_for_link(0, "02:00:00:00:00:01") is None
        assert laptop.wait_for_link(0, bandwidth_mhz=40) is None
        kernel.address = None
        assert laptop.wait_for_link(0) is None


def as_a_user(kernel):
    kernel.refuses.update(
        dict.fromkeys(["add_monitor", "set_power_save", "edit_alias", "set_up"], errno.EPERM)
    )


@pytest.mark.parametrize(
    ("mishap", "why"),
    [
        (lambda kernel, patch: kernel.refuses.update(add_monitor=errno.EOPNOTSUPP), "not supported"),
        (lambda kernel, patch: as_a_user(kernel), "not permitted"),
        (lambda kernel, patch: patch.setattr(QuietCapture, "is_radiotap", False), "no radiotap"),
    ],
)
@either_way
def test_auto_falls_back_to_the_station_and_leaves_no_monitor(kernel, monkeypatch, mishap, why, adapter):
    mishap(kernel, monkeypatch)
    before = kernel.state()
    with monitoring("wlan0", adapter, "auto") as laptop:
        assert (laptop.method, laptop.monitor_name) == ("station", None)
        assert why in laptop.no_monitor
        assert kernel.state()[1:] == before[1:]
    assert kernel.state() == before


def test_the_station_method_needs_no_privilege(kernel, monkeypatch):
    as_a_user(kernel)
    counts = iter([1000, 2500])
    monkeypatch.setattr("drivers.monitor.system.bytes_received", lambda name: next(counts))
    with monitoring("wlan0", "unplugged", "station") as laptop, laptop.polling(SETTING) as poller:
        polls = poller.read(0) + poller.read(0)
        assert (poller.fault(), laptop.power_save_stays_on) == (None, True)
    assert [(each.bssid, each.rx_bytes, each.rssi_dbm) for each in polls] == [
        (BSSID, 1000, -50),
        (BSSID, 2500, -50),
    ]


@pytest.mark.parametrize(
    ("setting", "words"),
    [
        (Setting(36, 20, 4), "no 5 GHz radio. Set sweep.band = 2.4,"),
        (Setting(13, 20, 4), "may not use channel 13 .* iw reg set"),
        (Setting(6, 40, 4), "at most 20 MHz .* sweep.bandwidths_mhz"),
        (Setting(6, 20, 4, phy="he"), "cannot receive he .* sweep.phy to ht,"),
    ],
)
def test_a_sweep_that_the_adapter_cannot_receive_is_refused_with_the_cure(kernel, setting, words):
    kernel.can = Abilities(True, {2.4: BandAbilities(frozenset(range(2412, 2463, 5)), {"ht": 20})})
    with pytest.raises(EquipmentError, match=words), monitoring("wlan0", settings=[setting]):
        pass
    with monitoring("wlan0", settings=[Setting(6, 20, 4, phy="ht")]) as laptop:
        assert laptop.method == "monitor"


def test_the_survey_is_of_the_settings_channel_or_none(kernel):
    kernel.surveys = [ChannelSurvey(5200, 9, 1), ChannelSurvey(5180, 100, 20, -95)]
    with monitoring("wlan0") as laptop:
        assert laptop.channel_survey(SETTING) == ChannelSurvey(5180, 100, 20, -95)
        assert laptop.channel_survey(Setting(44, 20, 4)) is None
        kernel.refuses["channel_surveys"] = errno.EOPNOTSUPP
        assert laptop.channel_survey(SETTING) is None
